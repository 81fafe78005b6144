package permission

import (
	"context"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/modelbase"
)

// GormStore keeps grants in permission_role_grants and permission_user_grants,
// under the tenant policy. Every App on the database learns of a change. Make
// one with NewGormStore. It is safe for concurrent use.
type GormStore struct {
	granter
	db *pg.DB
}

// NewGormStore returns a store, creating the kernel's tables if need be.
func NewGormStore(ctx context.Context, db *gorm.DB) (*GormStore, error) {
	opened, err := store.Open(ctx, db, modelbase.Limits{})
	if err != nil {
		return nil, err
	}
	return gormStoreOn(opened), nil
}

func gormStoreOn(db *pg.DB) *GormStore {
	s := &GormStore{db: db}
	s.backend = s
	return s
}

// where returns the table of a grantee, and the column and value that name it.
func (who grantee) where() (table, column, value string) {
	if who.role != "" {
		return "public.permission_role_grants", "role", string(who.role)
	}
	return "public.permission_user_grants", "user_id", who.user.String()
}

// read asks once as the tenant, and once as the nil tenant that owns what holds
// everywhere, so these tables need no policy of their own.
func (s *GormStore) read(ctx context.Context, who grantee) ([]Capability, error) {
	table, column, value := who.where()
	var held []Capability
	for org := who.org; ; org = uuid.Nil {
		err := s.db.Run(ctx, pg.Tenant(org), pg.Statement{
			SQL:  "SELECT capability FROM " + table + " WHERE organization_id = $1 AND " + column + " = $2 ORDER BY 1",
			Args: []any{org.String(), value},
			Read: func(row pg.Row) error {
				held = append(held, "")
				return row.Scan(&held[len(held)-1])
			},
		})
		if err != nil || org == uuid.Nil {
			return held, err
		}
	}
}

func (s *GormStore) write(ctx context.Context, who grantee, capabilities []Capability, granted bool) error {
	table, column, value := who.where()
	statement := "DELETE FROM " + table + " WHERE organization_id = $1 AND " + column + " = $2 AND capability = ANY ($3::text[])"
	if granted {
		statement = "INSERT INTO " + table + " (organization_id, " + column + ", capability) SELECT $1, $2, unnest($3::text[]) ON CONFLICT DO NOTHING"
	}
	keys := make([]string, len(capabilities))
	for i, capability := range capabilities {
		keys[i] = string(capability)
	}
	return s.db.Transaction(ctx, pg.Owner(who.org), func(ctx context.Context, tx *gorm.DB) error {
		if err := pg.Exec(ctx, tx, statement, who.org.String(), value, sqltext.Array(keys)); err != nil {
			return err
		}
		pg.AfterCommit(ctx, func() { s.changed(who.org) })
		return replica.Record(ctx, s.db, tx, replica.Grants, who.org)
	})
}
