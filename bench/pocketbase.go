package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/pocketbase/dbx"
	"github.com/pocketbase/pocketbase/apis"
	"github.com/pocketbase/pocketbase/core"
	_ "github.com/pocketbase/pocketbase/migrations" // its own tables
	"github.com/pocketbase/pocketbase/tools/types"
	"github.com/valyala/fasthttp"
)

// PocketBase has the same rows, both B-tree indexes, a token for each tenant and a tenant rule. Its
// request log is off, and it is spared the soft deletes and the search index. Each tenant is an
// account, since a rule on any other field of the caller's costs it a join and a DISTINCT.

const recordsPath = "/api/collections/tickets/records"

// pocketBaseOperations are operations in its own words.
var pocketBaseOperations = []operation{
	{operations[0].name, fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, _ *rand.Rand) {
		request.SetRequestURI(recordsPath + "?perPage=25&sort=-created_at,-id")
	}},
	{operations[1].name, fasthttp.StatusOK, func(request *fasthttp.Request, t *tenant, random *rand.Rand) {
		request.SetRequestURI(recordsPath + "/" + t.tickets[random.IntN(len(t.tickets))])
	}},
	{operations[2].name, fasthttp.StatusOK, func(request *fasthttp.Request, t *tenant, random *rand.Rand) {
		post(request, recordsPath, `"organization_id":"`+t.id+`","status":"open",`, random)
	}},
}

func openPocketBase(folder string) (*core.BaseApp, error) {
	app := core.NewBaseApp(core.BaseAppConfig{DataDir: folder, DataMaxIdleConns: 2 * poolSize})
	err := app.Bootstrap()
	app.Settings().Logs.MaxDays = 0
	return app, err
}

func newPocketBase(_ context.Context, folder string) (func(net.Listener) error, error) {
	app, err := openPocketBase(folder)
	if err != nil {
		return nil, err
	}
	router, err := apis.NewRouter(app)
	if err != nil {
		return nil, err
	}
	mux, err := router.BuildMux()
	return (&http.Server{Handler: mux, ReadHeaderTimeout: time.Minute}).Serve, err
}

func ticketsCollection() *core.Collection {
	tickets, rule := core.NewBaseCollection("tickets"), "organization_id = @request.auth.id"
	tickets.ListRule, tickets.ViewRule, tickets.CreateRule = &rule, &rule, &rule
	tickets.Fields.Add(
		&core.TextField{Name: "organization_id", Required: true}, &core.TextField{Name: "subject", Required: true, Max: 200},
		&core.TextField{Name: "status", Required: true, Max: 24}, &core.TextField{Name: "priority", Max: 12}, &core.TextField{Name: "body"},
		&core.DateField{Name: "due_at"}, &core.AutodateField{Name: "created_at", OnCreate: true}, &core.AutodateField{Name: "updated_at", OnCreate: true, OnUpdate: true},
	)
	tickets.AddIndex("tickets_newest", false, "organization_id, created_at, id", "")
	tickets.AddIndex("tickets_subject", false, "organization_id, subject, id", "")
	return tickets
}

// loadPocketBase copies the tenants and their rows into a folder.
func loadPocketBase(ctx context.Context, folder, databaseURL string, from *dataset) (_ *dataset, err error) {
	app, err := openPocketBase(folder)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, app.ResetBootstrapState()) }()
	agents := core.NewAuthCollection("agents")
	if err := errors.Join(app.Save(agents), app.Save(ticketsCollection()), app.RunInTransaction(func(tx core.App) error { return copyTickets(ctx, databaseURL, tx.DB()) })); err != nil {
		return nil, err
	}
	data := &dataset{}
	for _, t := range from.tenants {
		agent := core.NewRecord(agents)
		agent.Id = accountOf(t.id)
		t.id = agent.Id
		agent.SetEmail(t.id + "@example.com")
		agent.SetRandomPassword()
		saveErr := app.Save(agent)
		t.tickets = nil
		t.authorization, err = agent.NewAuthToken()
		readErr := app.DB().Select("id").From("tickets").Where(dbx.HashExp{"organization_id": t.id}).Column(&t.tickets)
		if data.tenants = append(data.tenants, t); errors.Join(saveErr, err, readErr) != nil {
			return nil, errors.Join(saveErr, err, readErr)
		}
	}
	_, err = app.DB().NewQuery("ANALYZE").Execute()
	return data, err
}

// accountOf cuts a UUID to the 15 characters of a record's id.
func accountOf(org string) string { return strings.ReplaceAll(org, "-", "")[:15] }

func copyTickets(ctx context.Context, databaseURL string, to dbx.Builder) error {
	conn, err := pgx.Connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	var org, subject, status, priority, body string
	var due, created time.Time
	rows, _ := conn.Query(ctx, "SELECT organization_id::text, subject, status, priority, body, due_at, created_at FROM addon_bench.tickets ORDER BY created_at")
	_, err = pgx.ForEachRow(rows, []any{&org, &subject, &status, &priority, &body, &due, &created}, func() error {
		stamp := created.UTC().Format(types.DefaultDateLayout)
		_, err := to.Insert("tickets", dbx.Params{
			"id": core.GenerateDefaultRandomId(), "organization_id": accountOf(org), "subject": subject, "status": status, "priority": priority, "body": body,
			"due_at": due.UTC().Format(types.DefaultDateLayout), "created_at": stamp, "updated_at": stamp,
		}).Execute()
		return err
	})
	return errors.Join(err, conn.Close(ctx))
}

// checkSamePage makes sure that its rule selects the rows that the kernel does.
func checkSamePage(pocketBase, kernel rival) error {
	type row struct{ Subject, Body string }
	var page struct {
		Items, Data []row
		TotalItems  int
		Meta        struct{ Total int }
	}
	for _, r := range []rival{pocketBase, kernel} {
		c := newClient(r.server, 0, 0)
		err := c.call(r.data, r.operations[0])
		if c.CloseIdleConnections(); err == nil {
			err = json.Unmarshal(c.response.Body(), &page)
		}
		if err != nil {
			return err
		}
	}
	if len(page.Data) == 0 || !slices.Equal(page.Items, page.Data) || page.TotalItems != page.Meta.Total {
		return fmt.Errorf("PocketBase lists other rows than the kernel: %+v", page)
	}
	return nil
}
