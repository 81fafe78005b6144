// Package pgtest gives each test a database of its own on a real PostgreSQL.
package pgtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/localpg"
)

// Login is the kind of role that a test connects as.
type Login string

// The logins. All but Superuser own the database, with these attributes.
const (
	Superuser   Login = "SUPERUSER"
	RoleCreator Login = "CREATEROLE"
	PlainOwner  Login = "NOCREATEROLE"
	Bypasser    Login = "BYPASSRLS"
)

// Supported are the logins under which the kernel isolates tenants.
var Supported = []Login{Superuser, RoleCreator, PlainOwner}

const urlVariable = "METACORE_TEST_DATABASE_URL"

// server is shared by the process's tests, and stops when the process ends.
var server = sync.OnceValues(func() (*localpg.Server, error) {
	if address := os.Getenv(urlVariable); address != "" {
		return localpg.Ensure(context.Background(), address, "")
	}
	return localpg.Start(context.Background(), localpg.Config{Settings: map[string]string{
		"fsync": "off", "full_page_writes": "off", "max_connections": "300",
	}})
})

// Database is an empty database that is dropped, with its roles, after the test.
type Database struct {
	Name string
	// URL connects as the chosen login, AdminURL as a superuser.
	URL, AdminURL string
}

// New makes a database, skipping the test if there is no server. The options
// are those of CREATE DATABASE.
func New(t testing.TB, login Login, options ...string) Database {
	t.Helper()
	running, err := server()
	if err != nil {
		Unavailable(t, err)
	}
	address, err := url.Parse(running.URL)
	if err != nil || address.Scheme == "" {
		t.Fatal("METACORE_TEST_DATABASE_URL must be a postgres:// URL")
	}
	db := Database{Name: "metacore_test_" + strings.ToLower(rand.Text())}
	address.Path = "/" + db.Name
	db.AdminURL = address.String()
	if login != Superuser {
		password := rand.Text()
		Exec(t, running.URL, "CREATE ROLE "+db.Name+" LOGIN "+string(login)+" PASSWORD '"+password+"'")
		address.User = url.UserPassword(db.Name, password)
		options = append(options, "OWNER "+db.Name)
	}
	db.URL = address.String()
	Exec(t, running.URL, "CREATE DATABASE "+db.Name+" "+strings.Join(options, " "))
	workers := joinWorkers(t, running.URL, db, options)
	t.Cleanup(func() {
		for _, worker := range workers {
			Exec(t, worker, "DROP DATABASE "+db.Name+" WITH (FORCE)")
		}
		// The kernel's roles name their database in a comment.
		Exec(t, running.URL, "DROP DATABASE "+db.Name+" WITH (FORCE)", `DO $$ DECLARE name text; BEGIN
			FOR name IN SELECT rolname FROM pg_roles
				WHERE shobj_description(oid, 'pg_authid') LIKE '% `+db.Name+`' OR rolname LIKE '`+db.Name+`%' ORDER BY oid DESC
			LOOP EXECUTE format('DROP ROLE %I', name); END LOOP; END $$`)
	})
	return db
}

// With returns the database with one more parameter in its URL.
func (d Database) With(name, value string) Database {
	separator := "?"
	if strings.Contains(d.URL, "?") {
		separator = "&"
	}
	d.URL += separator + name + "=" + url.QueryEscape(value)
	return d
}

// Open returns a pool that is closed after the test.
func Open(t testing.TB, address string) *gorm.DB {
	t.Helper()
	db, err := host.OpenDB(address)
	must(t, err)
	t.Cleanup(func() {
		if err := Pool(t, db).Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

// Pool returns what lies under a GORM handle.
func Pool(t testing.TB, db *gorm.DB) *sql.DB {
	t.Helper()
	pool, err := db.DB()
	must(t, err)
	return pool
}

// Unavailable skips a test for want of a server or a program. In CI, which
// installs them all, it fails the test.
func Unavailable(t testing.TB, why error) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	OnSkip()
	t.Skip(why)
}

// OnSkip is called by Unavailable. Set it before tests start.
var OnSkip = func() {}

// Exec runs statements on a connection of their own.
func Exec(t testing.TB, address string, statements ...string) {
	t.Helper()
	ctx := context.WithoutCancel(t.Context()) // cleanups run after it ends
	conn, err := pgx.Connect(ctx, address)
	must(t, err)
	for _, statement := range statements {
		if _, err = conn.Exec(ctx, statement); err != nil {
			break
		}
	}
	must(t, errors.Join(err, conn.Close(ctx)))
}
