package host

import (
	"cmp"
	"errors"
	"runtime"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// OpenDB returns a pool of four connections for each processor, and of 16 to 40
// in all. It connects on first use, and GORM's own log is off, since
// that prints users' values.
func OpenDB(databaseURL string) (*gorm.DB, error) { return openDB(databaseURL, false) }

// OpenDB is the function OpenDB. With a DirectURL it takes databaseURL for a pooler's, and prepares
// no statements there, unless that URL has a default_query_exec_mode.
func (e Env) OpenDB(databaseURL string) (*gorm.DB, error) {
	return openDB(databaseURL, e.DirectURL != "")
}

func openDB(databaseURL string, pooled bool) (*gorm.DB, error) {
	config, err := pgx.ParseConfig(databaseURL)
	if err != nil {
		// pgx's error may quote the password.
		return nil, errors.New("the database URL is malformed; it looks like postgres://user:password@host:5432/database")
	}
	if pooled && !strings.Contains(databaseURL, "default_query_exec_mode") {
		config.DefaultQueryExecMode = pgx.QueryExecModeExec
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 10*time.Second)
	pool := stdlib.OpenDB(*config)
	size := min(max(16, 4*runtime.GOMAXPROCS(0)), 40)
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	pool.SetConnMaxIdleTime(10 * time.Minute)
	return gorm.Open(postgres.New(postgres.Config{Conn: pool}), &gorm.Config{Logger: logger.Discard, DisableAutomaticPing: true})
}
