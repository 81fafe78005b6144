package dynamic_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func compileNotes(t *testing.T, columns string) *modelbase.Model {
	t.Helper()
	parsed, err := manifest.Parse([]byte(`{"key":"pad","name":"Pad","version":"1.0.0",
		"model_definitions":[{"table_name":"notes","org_scoped":true,"columns":[` + columns + `]}]}`))
	require.NoError(t, err)
	models, err := parsed.Compile()
	require.NoError(t, err)
	return models[0]
}

func TestTheSchemaFunctionsNeedNoApp(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		ctx, db := t.Context(), cfg.App.DB
		first := compileNotes(t, `{"name":"title","type":"text","required":true}`)
		second := compileNotes(t, `{"name":"pinned","type":"bool","required":true,"default":true}`)
		for range 2 {
			require.NoError(t, dynamic.EnsureSchema(ctx, db, first.Schema))
			require.NoError(t, dynamic.CreateTable(ctx, db, first))
		}
		require.NoError(t, asTenant(db, orgA, func(tx *gorm.DB) error { return tx.Exec("INSERT INTO addon_pad.notes (title) VALUES ('kept')").Error }))
		for range 2 {
			require.NoError(t, dynamic.SyncSchema(ctx, db, second))
		}
		for org, want := range map[[16]byte]int{orgA: 1, orgB: 0} {
			require.NoError(t, asTenant(db, org, func(tx *gorm.DB) error {
				require.Equal(t, want, count(t, tx, "addon_pad.notes WHERE title = 'kept' AND pinned"))
				return tx.Exec("INSERT INTO addon_pad.notes DEFAULT VALUES").Error
			}))
		}
		require.ErrorIs(t, dynamic.SyncSchema(ctx, db, compileNotes(t, `{"name":"pinned","type":"int"}`)), modelbase.ErrBadRequest)
		require.ErrorContains(t, dynamic.CreateTable(ctx, db, nil), "nil")
	})
}

func TestBuildStructTypeIsAGormModel(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	model, err := d.Dynamic.Model(t.Context(), "items", d.a.User)
	require.NoError(t, err)
	itemType, table := dynamic.BuildStructType(model), model.Schema+"."+model.Table

	const sent = `{"active":false,"price":1.50,"n":9007199254740993,"extra":{"k":1},"blob":"AAE=","day":"2026-03-01T00:00:00Z","token":"aaaaaaaa-0000-4000-8000-000000000001"}`
	item, read := reflect.New(itemType), reflect.New(itemType)
	require.NoError(t, json.Unmarshal([]byte(sent), item.Interface()))
	require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
		require.NoError(t, tx.Table(table).Create(item.Interface()).Error)
		return tx.Table(table).Take(read.Interface()).Error
	}))
	served := d.a.Get(fmt.Sprint(items, "/", item.Elem().FieldByName("ID"))).Record()
	require.Equal(t, `false "1" "1.50" "9007199254740993" "AAE=" "2026-03-01" <nil>`, fields(served, "active", "qty", "price", "n", "blob", "day", "note"))
	require.Equal(t, json.Number("1.50"), read.Elem().FieldByName("Price").Elem().Interface())
	require.JSONEq(t, `{"k":1}`, string(read.Elem().FieldByName("Extra").Elem().Bytes()))

	clashing := dynamic.BuildStructType(compileNotes(t, `{"name":"a_b","type":"int"},{"name":"aB","type":"int"},{"name":"a__b","type":"int"}`))
	require.Equal(t, 7, clashing.NumField())
}

func TestApplyNeedsNoApp(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		ctx, db := t.Context(), cfg.App.DB
		files := []dynamic.Migration{
			{Name: "2_fill.sql", SQL: fmt.Sprintf("INSERT INTO notes VALUES ('%s'), ('%s')", orgA, orgB)},
			{Name: "1_make.sql", SQL: "CREATE TABLE notes (org_id uuid)"},
		}
		require.NoError(t, dynamic.Apply(ctx, db, "addon_pad", files))
		require.ErrorIs(t, dynamic.Apply(ctx, db, "addon_pad", append(files, dynamic.Migration{Name: "3.sql", SQL: "nonsense"})), modelbase.ErrMigration)
		require.NoError(t, asTenant(db, orgA, func(tx *gorm.DB) error {
			require.Equal(t, 1, count(t, tx, "addon_pad.notes"))
			return nil
		}))
		files[1].SQL += " -- changed"
		require.ErrorIs(t, dynamic.Apply(ctx, db, "addon_pad", files), modelbase.ErrConflict)
		require.ErrorContains(t, dynamic.Apply(ctx, db, "public", files), "not an addon's schema")
	})
}
