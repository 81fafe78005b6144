package sqlproxy_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/sqlproxy"
)

func Example() {
	proxy := sqlproxy.New(sqlproxy.Config{})
	_, done := exampletest.Helpdesk(host.AppConfig{SQLProxy: proxy})
	defer done()
	ctx, db := context.Background(), proxy.For(exampletest.Org, "helpdesk")

	_, err := db.Table("tickets").Insert(ctx, map[string]any{"subject": "No coffee"})
	exampletest.Check(err)
	result, err := db.Query(ctx, "SELECT status, count(*) FROM tickets WHERE urgent = $1 GROUP BY status", false)
	exampletest.Check(err)
	fmt.Println(result.Rows)

	_, err = db.Query(ctx, "SELECT set_config('app.current_org', $1, true)", uuid.NewString())
	fmt.Println(errors.Is(err, modelbase.ErrBadRequest))
	// Output:
	// [map[count:1 status:open]]
	// true
}
