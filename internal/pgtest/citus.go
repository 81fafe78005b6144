package pgtest

import (
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

type node struct {
	Host   string
	Port   int
	Worker bool
}

// nodes returns those of the Citus cluster whose coordinator the tests were given, if it is one.
func nodes(t testing.TB, address string) []node {
	t.Helper()
	if address == "" {
		return nil
	}
	conn, err := pgx.Connect(t.Context(), address)
	must(t, err)
	defer func() { must(t, conn.Close(t.Context())) }()
	var citus bool
	if must(t, conn.QueryRow(t.Context(), `SELECT to_regclass('pg_dist_node') IS NOT NULL`).Scan(&citus)); !citus {
		return nil
	}
	rows, _ := conn.Query(t.Context(), `SELECT nodename, nodeport, groupid <> 0 FROM pg_dist_node ORDER BY groupid`) // the rows have the error
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[node])
	must(t, err)
	return all
}

// Citus reports whether the tests run on a Citus cluster.
func Citus(t testing.TB) bool {
	t.Helper()
	return len(nodes(t, os.Getenv(urlVariable))) > 0
}

// joinWorkers makes a new database a cluster like the given one, and returns its workers' URLs.
func joinWorkers(t testing.TB, given string, db Database, options []string) (workers []string) {
	t.Helper()
	const extension = "CREATE EXTENSION citus"
	joining := []string{extension}
	for _, n := range nodes(t, os.Getenv(urlVariable)) {
		place := "('" + n.Host + "', " + strconv.Itoa(n.Port) + ")"
		if !n.Worker {
			joining = append(joining, "SELECT citus_set_coordinator_host"+place)
			continue
		}
		address, err := url.Parse(given)
		must(t, err)
		address.Host = net.JoinHostPort(n.Host, strconv.Itoa(n.Port))
		workers, joining = append(workers, address.String()), append(joining, "SELECT citus_add_node"+place)
		Exec(t, address.String(), "CREATE DATABASE "+db.Name+" "+strings.Join(options, " "))
		address.Path = "/" + db.Name
		Exec(t, address.String(), extension)
	}
	if workers != nil {
		Exec(t, db.AdminURL, joining...)
	}
	return workers
}
