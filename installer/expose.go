package installer

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/store"
)

// Exposure says whose the rows of a host's table are.
type Exposure struct {
	// TenantColumn defaults to organization_id, tenant_id or org_id. In a table of
	// the tenants themselves it is the key.
	TenantColumn string
	// ReferenceData means that the rows belong to no tenant.
	ReferenceData bool
}

// ExposeTable is host.App.ExposeTable.
func (i *Installer) ExposeTable(ctx context.Context, name string, exposure Exposure) error {
	return i.cfg.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		schema, bare := names.SplitTable(name)
		table, err := ddl.Inspect(ctx, tx, schema, bare)
		if err != nil {
			return err
		}
		tenant := cmp.Or(exposure.TenantColumn, table.Tenant)
		switch column := table.Column(tenant); {
		case names.IsAddonSchema(table.Schema), store.Owns(table.Schema, table.Name):
			return errors.New("the table is not the host's")
		case exposure.ReferenceData && tenant != "":
			return fmt.Errorf("reference data cannot have the tenant column %s", tenant)
		case exposure.ReferenceData:
		case tenant == "":
			return errors.New("the table has no tenant column by a usual name; set TenantColumn or ReferenceData")
		case column == nil || column.Type != coltype.UUIDType.SQL:
			return fmt.Errorf("the table has no uuid column %q", tenant)
		}
		return deploy.Expose(ctx, tx, ddl.Name{Schema: table.Schema, Table: table.Name}, tenant)
	})
}
