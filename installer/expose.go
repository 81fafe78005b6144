package installer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/store"
)

// Exposure says whose the rows of a host's table are, and what addons may do with them. With
// neither Read nor Write, only their foreign keys can use the table.
type Exposure struct {
	// TenantColumn defaults to organization_id, tenant_id or org_id. In a table of
	// the tenants themselves it is the key.
	TenantColumn string
	// ReferenceData means that the rows belong to no tenant. They cannot be written.
	ReferenceData bool
	// Read opens the table to the SQL of addons that declare it, and Write to their changes too.
	Read, Write bool
	// Columns are all that such SQL can read or set. Default: every column.
	Columns []string
}

func (e Exposure) access() registry.Access {
	switch {
	case e.Write:
		return registry.AccessWrite
	case e.Read:
		return registry.AccessRead
	default:
		return registry.AccessNone
	}
}

func (e Exposure) check(table *ddl.Table) error {
	unknown := slices.IndexFunc(e.Columns, func(name string) bool { return table.Column(name) == nil })
	switch column := table.Column(table.Tenant); {
	case names.IsAddonSchema(table.Schema), store.Owns(table.Schema, table.Name), table.Schema == "pg_catalog", table.Schema == "information_schema":
		return errors.New("the table is not the host's")
	case unknown >= 0:
		return fmt.Errorf("the table has no column %q", e.Columns[unknown])
	case len(e.Columns) > 0 && e.access() == registry.AccessNone:
		return errors.New("it has Columns, but neither Read nor Write")
	case e.ReferenceData && table.Tenant != "":
		return fmt.Errorf("reference data cannot have the tenant column %s", table.Tenant)
	case e.ReferenceData && e.Write:
		return errors.New("reference data belongs to all tenants, so no addon may write it")
	case e.ReferenceData:
		return nil
	case table.Tenant == "":
		return errors.New("the table has no tenant column by a usual name; set TenantColumn or ReferenceData")
	case column == nil || column.Type != coltype.UUIDType.SQL:
		return fmt.Errorf("the table has no uuid column %q", table.Tenant)
	default:
		return nil
	}
}

// ExposeTable is host.App.ExposeTable.
func (i *Installer) ExposeTable(ctx context.Context, name string, exposure Exposure) error {
	db := i.k.DB
	err := db.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		schema, bare := names.SplitTable(name)
		table, err := ddl.Inspect(ctx, tx, schema, bare)
		if err != nil {
			return err
		}
		table.Tenant = cmp.Or(exposure.TenantColumn, table.Tenant)
		if err := exposure.check(table); err != nil {
			return err
		}
		if exposure.access() != registry.AccessNone && db.RequestRole() != "" {
			protection := ddl.Protection{Table: table.Name, Tenant: table.Tenant, ReadOnly: !exposure.Write, Additive: true, Reach: ddl.RequestRole}
			if err := ddl.Protect(ctx, tx, db.RequestRole(), table.Schema, protection); err != nil {
				return err
			}
		}
		return registry.Expose(ctx, db, tx, table, exposure.access(), exposure.Columns)
	})
	if err != nil {
		return err
	}
	return i.k.Registry.Sync(ctx)
}
