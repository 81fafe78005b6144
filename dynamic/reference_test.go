package dynamic_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/modelbase"
)

func TestAReferenceComesWithItsLabelForThoseWhoMayReadIt(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	ticket := create(d.a, tickets, `{"subject":"Printer"}`)
	created := d.a.Post(comments, `{"ticket_id":"`+ticket+`"}`)
	path := fmt.Sprint(comments, "/", created.Record()["id"])
	for _, record := range []map[string]any{created.Record(), d.a.Get(path).Record(), d.a.Get(comments).Records()[0], d.a.Put(path, string(created.Data)).Record()} {
		require.Equal(t, map[string]any{"id": ticket, "label": "Printer"}, record["ticket"])
		require.Contains(t, record, "parent")
		require.Nil(t, record["parent"])
	}

	require.NoError(t, d.Grants.GrantRole(t.Context(), "reader", "comments.read"))
	require.NotContains(t, d.As(orgA, "reader").Get(path).Record(), "ticket")
}

func TestADeletedTargetTakesNoNewReferencesAndKeepsTheOld(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	ticket := create(d.a, tickets, `{"subject":"s"}`)
	body := `{"ticket_id":"` + ticket + `"}`
	old, other := create(d.a, comments, body), create(d.a, comments, `{}`)
	d.a.Delete(tickets + "/" + ticket).Expect(http.StatusOK)

	require.Equal(t, []string{"ticket_id:not_found"}, refused(d.a.Post(comments, body)))
	require.Equal(t, []string{"ticket_id:not_found"}, refused(d.a.Put(comments+"/"+other, body)))
	require.Nil(t, d.a.Put(comments+"/"+old, body).Record()["ticket"])
	d.a.Put(comments+"/"+ticket, body).Expect(http.StatusNotFound)
}

func TestAReferenceBlocksAHardDelete(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	parent := create(d.a, comments, `{}`)
	child := create(d.a, comments, `{"parent_id":%q}`, parent)
	require.Contains(t, d.a.Delete(comments+"/"+parent).Expect(http.StatusConflict).Message, `"comments" still refer`)
	d.a.Put(comments+"/"+child, `{"parent_id":""}`).Expect(http.StatusOK)
	d.a.Delete(comments + "/" + parent).Expect(http.StatusOK)
}

func TestAReferenceToAnotherAddonAndASerialKey(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.Install(`{"key":"time","name":"Time","version":"1.0.0","model_definitions":[{"table_name":"entries","org_scoped":true,"columns":[
		{"name":"id","type":"serial"}, {"name":"ticket","type":"uuid","ref":"addon_desk.tickets"}]}]}`, orgA)
	const entries = "/dynamic/entries"
	require.Equal(t, []string{"ticket:not_found"}, refused(d.a.Post(entries, `{"ticket":"`+create(d.b, tickets, `{"subject":"B"}`)+`"}`)))

	own := create(d.a, tickets, `{"subject":"A"}`)
	require.Equal(t, "1", create(d.a, entries, `{"id":77,"ticket":%q}`, own))
	require.Equal(t, map[string]any{"id": own, "label": "A"}, d.a.Get(entries + "/1").Record()["ticket_record"])
	d.a.Get(entries + "/99999999999").Expect(http.StatusNotFound)
	d.a.Get(entries + "/x").Expect(http.StatusBadRequest)
}

func TestOptions(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.JSONEq(t, `{"success":true,"data":[{"id":"résolu","value":"résolu","label":"Résolu","name":"Résolu"}],"meta":{"type":"static","count":1}}`,
		d.a.Get("/options/tickets?field=status&q=RESO").Body)
	require.Equal(t, []string{"open", "pending"}, column(d.a.Get("/options/tickets?field=status&limit=2"), "value"))

	create(d.a, tickets, `{"subject":"Zebra"}`)
	id := create(d.a, tickets, `{"subject":"Ant"}`)
	want := fmt.Sprintf(`{"success":true,"data":[{"id":%q,"value":%[1]q,"label":"Ant","name":"Ant"}],"meta":{"type":"dynamic","count":1}}`, id)
	require.JSONEq(t, want, d.a.Get("/options/tickets?field=id&limit=1").Body)
	require.JSONEq(t, want, d.a.Get("/options/comments?field=ticket_id&q=ant").Body)

	for _, params := range []string{"", "field=nope", "field=body", "field=id&limit=x", "field=id&q=%00"} {
		d.a.Get("/options/tickets?" + params).Expect(http.StatusBadRequest)
	}
	require.NoError(t, d.Grants.GrantRole(t.Context(), "reader", "comments.read"))
	reader := d.As(orgA, "reader")
	for _, path := range []string{"/options/comments?field=ticket_id", "/options/tickets?field=status", "/search/tickets", tickets + "/facets?field=status"} {
		require.Contains(t, reader.Get(path).Expect(http.StatusForbidden).Message, "tickets.read")
	}
}

func TestSearchRanksWordsInAnyOrder(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, body := range []string{
		`{"subject":"A jam","body":"paper"}`, `{"subject":"Big paper jam"}`, `{"subject":"A jam of páper"}`,
		`{"subject":"Paper jam again"}`, `{"subject":"paper jam"}`, `{"subject":"Paper only"}`,
	} {
		create(d.a, tickets, body)
	}
	require.Equal(t, []string{"paper jam", "Paper jam again", "Big paper jam", "A jam of páper", "A jam"}, column(d.a.Get("/search/tickets?q=paper+jam"), "label"))
	require.Len(t, d.a.Get("/search/tickets?search=JAM+paper").Records(), 5)
	require.Len(t, d.a.Get("/search/tickets?limit=4").Records(), 4)
	require.Empty(t, d.a.Get("/search/tickets?q=%25").Records())
}

func TestAHostsResolversReplaceTheDefaults(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.OptionsConfigResolver = func(_ context.Context, _ modelbase.AuthUser, model, field string) (config *dynamic.OptionsConfig, err error) {
		if model == "items" && field == "sku" {
			config = &dynamic.OptionsConfig{Model: "tickets", FilterBy: "status", SearchConfig: dynamic.SearchConfig{Value: "code"}}
		}
		return config, nil
	}
	cfg.App.SearchConfigResolver = func(context.Context, modelbase.AuthUser, string) (*dynamic.SearchConfig, error) {
		return &dynamic.SearchConfig{Columns: []string{"code"}, Label: "code", Description: "subject"}, nil
	}
	d := newDesk(t, cfg)
	create(d.a, tickets, `{"subject":"B-2 mentioned","code":"A-1"}`)
	create(d.a, tickets, `{"subject":"second","code":"B-2","status":"pending"}`)

	require.Equal(t, []string{"B-2"}, column(d.a.Get("/options/items?field=sku&filter_value=pending"), "value"))
	require.Len(t, d.a.Get("/options/tickets?field=status").Records(), 3)
	require.Equal(t, []string{"second"}, column(d.a.Get("/search/tickets?q=b-2"), "description"))
}

func TestFacetsCountAColumnsValues(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, status := range []string{"pending", "open", "pending"} {
		create(d.a, tickets, `{"subject":"s","status":%q,"body":""}`, status)
		create(d.a, items, `{"price":2.5,"extra":[1],"day":"2026-01-02"}`)
	}
	require.JSONEq(t, `[{"value":"pending","label":"Pending","count":2},{"value":"open","label":"Open","count":1}]`,
		string(d.a.Get("/data/tickets/facets?field=status").Data))
	require.Empty(t, d.a.Get(tickets+"/facets?field=body").Records())
	for field, want := range map[string]string{"price": "2.50", "extra": "[1]", "day": "2026-01-02", "active": "true"} {
		require.Equal(t, []string{want}, column(d.a.Get(items+"/facets?field="+field), "value"))
	}
	d.a.Get(tickets + "/facets?field=nope").Expect(http.StatusBadRequest)
}
