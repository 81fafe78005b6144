package metadata_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/modelbase"
)

var orgA, orgB = uuid.New(), uuid.New()

const shop = `{"key":"shop","name":"Shop","version":"1.0.0","model_definitions":[
	{"table_name":"order_lines","org_scoped":true,"columns":[
		{"name":"name","type":"string","required":true}, {"name":"state","type":"string","enum":["in_stock"],"default":"in_stock"},
		{"name":"product_id","type":"uuid","ref":"products"}, {"name":"gift","type":"bool"}, {"name":"price","type":"decimal","label":"Each"},
		{"name":"notes","type":"text"}, {"name":"extra","type":"json"}]},
	{"table_name":"products","org_scoped":true,"columns":[{"name":"name","type":"string"},{"name":"size","type":"int"}],
		"table":{"view_type":"kanban","columns":[{"key":"size","searchable":false,"styleConfig":{"aggregate":"sum"}}]},
		"modal":{"title":"Product","fields":[{"key":"size","options":[{"value":1,"label":"S","when":{"field":"name"}}]}]}}]}`

func newShop(t *testing.T, cfg hosttest.Config) *hosttest.Kernel {
	t.Helper()
	t.Parallel()
	k := hosttest.New(t, cfg)
	k.Install(shop, orgA, orgB)
	return k
}

func TestMetadataIsDerivedWithoutHints(t *testing.T) {
	a := newShop(t, hosttest.Config{}).As(orgA)
	require.JSONEq(t, `{"canExport":true,"canImport":true,"title":"Order lines","enableCRUDActions":true,"searchColumns":["name","state","notes"],"columns":[
		{"key":"name","label":"Name","type":"text","sortable":true,"filterable":true},
		{"key":"state","label":"State","type":"badge","sortable":true,"filterable":true,"options":[{"value":"in_stock","label":"In stock"}]},
		{"key":"product_id","label":"Product","type":"relation","sortable":false,"ref":"products"},
		{"key":"gift","label":"Gift","type":"boolean","sortable":true,"filterable":true,"options":[{"value":"true","label":"Yes"},{"value":"false","label":"No"}]},
		{"key":"price","label":"Each","type":"number","sortable":true,"filterable":true},
		{"key":"notes","label":"Notes","type":"truncate-text","sortable":true},
		{"key":"created_at","label":"Created at","type":"datetime","sortable":true,"filterable":true}]}`, string(a.Get("/metadata/table/order_lines").Data))
	require.JSONEq(t, `{"title":"Order lines","fields":[
		{"key":"name","label":"Name","type":"text","required":true},
		{"key":"state","label":"State","type":"select","defaultValue":"in_stock","options":[{"value":"in_stock","label":"In stock"}]},
		{"key":"product_id","label":"Product","type":"dynamic_select","ref":"products"},
		{"key":"gift","label":"Gift","type":"boolean"}, {"key":"price","label":"Each","type":"decimal"},
		{"key":"notes","label":"Notes","type":"textarea"}]}`, string(a.Get("/metadata/modal/order_lines").Data))
}

func TestHintsPassThroughWithTheirGapsFilled(t *testing.T) {
	a := newShop(t, hosttest.Config{}).As(orgA)
	require.JSONEq(t, `{"canExport":true,"canImport":true,"title":"Products","view_type":"kanban","columns":[
		{"key":"size","label":"Size","type":"number","sortable":false,"searchable":false,"styleConfig":{"aggregate":"sum"}}]}`,
		string(a.Get("/metadata/table/products").Data))
	require.JSONEq(t, `{"title":"Product","fields":[{"key":"size","label":"Size","type":"select","options":[{"value":"1","label":"S","when":{"field":"name"}}]}]}`,
		string(a.Get("/metadata/modal/products").Data))
}

func TestAllHoldsOnlyThisTenantsModels(t *testing.T) {
	k := newShop(t, hosttest.Config{})
	read := func(org uuid.UUID) (models []string, version string) {
		var all struct {
			Tables, Modals map[string]json.RawMessage
			Version        string
		}
		require.NoError(t, json.Unmarshal(k.As(org).Get("/metadata/all").Data, &all))
		require.Len(t, all.Modals, len(all.Tables))
		return slices.Sorted(maps.Keys(all.Tables)), all.Version
	}
	_, before := read(orgA)
	k.Install(`{"key":"hr","name":"HR","version":"1.0.0","model_definitions":[{"table_name":"products","org_scoped":true,"columns":[{"name":"n","type":"int"}]}]}`, orgA)

	models, version := read(orgA)
	require.Equal(t, []string{"hr.products", "order_lines", "products"}, models)
	require.NotEqual(t, before, version)
	models, version = read(orgB)
	require.Equal(t, []string{"order_lines", "products"}, models)
	require.Equal(t, before, version)
	models, _ = read(uuid.New())
	require.Empty(t, models)
	k.As(orgB).Get("/metadata/table/hr.products").Expect(http.StatusNotFound)
}

func TestATransformersResultStaysWithItsTenantAndUser(t *testing.T) {
	k := newShop(t, hosttest.Config{})
	k.As(orgA).Get("/metadata/table/products").Expect(http.StatusOK) // cached before there is a transformer
	k.Metadata.AddTableTransformer(func(ctx context.Context, user modelbase.AuthUser, model string, table *modelbase.TableMetadata) error {
		table.Title = fmt.Sprint(model, modelbase.OrganizationFrom(ctx), user.GetID())
		if user.GetOrganizationID() == orgA {
			table.Columns[0].Label = "Only for A"
			copy(table.Columns[0].Extra["styleConfig"], `{"aggregate":"max"}`)
		}
		return nil
	})
	k.Metadata.AddModalTransformer(func(_ context.Context, user modelbase.AuthUser, _ string, modal *modelbase.ModalMetadata) error {
		if user.GetRole() == "barred" {
			return modelbase.ErrForbidden
		}
		if user.GetOrganizationID() == orgA && len(modal.Fields[0].Options) > 0 {
			modal.Fields[0].Options[0].Label = "Only for A"
		}
		return nil
	})
	for _, org := range []uuid.UUID{orgA, orgB, orgA, orgB} {
		client := k.As(org)
		table, err := k.Metadata.Table(t.Context(), "products", client.User)
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint("products", org, client.User.ID), table.Title)
		table.Columns[0].Label = "changed by a reader"

		all := client.Get("/metadata/all").Body
		require.NotContains(t, all, "changed by a reader")
		if org == orgB {
			require.NotRegexp(t, `Only for A|"max"`, all)
		} else {
			modal, err := k.Metadata.Modal(t.Context(), "products", client.User)
			require.NoError(t, err)
			require.Equal(t, "Only for A", modal.Fields[0].Options[0].Label)
		}
	}
	k.As(orgA, "barred").Get("/metadata/modal/products").Expect(http.StatusForbidden)
}

// countingTitles makes each computation of a table visible as a new title.
func countingTitles(k *hosttest.Kernel) {
	var calls atomic.Int32
	k.Metadata.AddTableTransformer(func(_ context.Context, _ modelbase.AuthUser, _ string, table *modelbase.TableMetadata) error {
		table.Title = fmt.Sprint(calls.Add(1))
		return nil
	})
}

func TestTheCacheAndTheETagHoldUntilInvalidated(t *testing.T) {
	k := newShop(t, hosttest.Config{})
	countingTitles(k)
	for _, c := range []struct{ path, model string }{{"/metadata/table/products", "products"}, {"/metadata/all", "shop.products"}} {
		client := k.As(orgA)
		first := client.Get(c.path)
		require.Equal(t, "private, no-cache", first.Header.Get("Cache-Control"))
		client.Header.Set("If-None-Match", `"other", W/`+first.Header.Get("ETag"))
		require.Empty(t, client.Get(c.path).Expect(http.StatusNotModified).Body)

		k.Metadata.InvalidateModel(c.model)
		require.NotEqual(t, first.Header.Get("ETag"), client.Get(c.path).Expect(http.StatusOK).Header.Get("ETag"))
	}
}

func TestTheCacheExpires(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.MetadataCacheTTL = time.Nanosecond
	k := newShop(t, cfg)
	countingTitles(k)
	client := k.As(orgA)
	require.NotEqual(t, client.Get("/metadata/table/products").Body, client.Get("/metadata/table/products").Body)
}
