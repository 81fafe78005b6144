package localpg_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/localpg"
)

func Example() {
	ctx := context.Background()
	server, err := localpg.Start(ctx, localpg.Config{}) // with no Dir, nothing is kept
	exampletest.Check(err)
	defer func() { exampletest.Check(server.Stop()) }()

	conn, err := pgx.Connect(ctx, server.URL)
	exampletest.Check(err)
	var encoding string
	exampletest.Check(errors.Join(conn.QueryRow(ctx, "SHOW server_encoding").Scan(&encoding), conn.Close(ctx)))
	fmt.Println(encoding)
	// Output: UTF8
}
