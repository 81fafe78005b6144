package xlsx_test

import (
	"fmt"
	"net/http"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/xlsx"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{Workbooks: xlsx.Format{}})
	defer done()
	owner := k.As(exampletest.Org, "owner")
	owner.Post("/dynamic/tickets", `{"subject":"No coffee"}`)

	workbook := owner.Get("/dynamic/tickets/export?format=xlsx").Expect(http.StatusOK)
	fmt.Println(workbook.Header.Get("Content-Type"))
	// Output: application/vnd.openxmlformats-officedocument.spreadsheetml.sheet
}
