package deploy

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Release is a bundle, parsed. Its ID is 0 until it is stored, and is higher in a later one.
type Release struct {
	ID       int64
	Manifest manifest.Manifest
	Files    []*sqlscript.File
}

// Store adds the release to its addon's bundles.
func (r *Release) Store(ctx context.Context, tx *gorm.DB) error {
	sources := make([]sqlscript.Source, len(r.Files))
	for i, file := range r.Files {
		sources[i] = sqlscript.Source{Name: file.Name, SQL: file.Text}
	}
	manifestText, manifestErr := json.Marshal(r.Manifest)
	sourcesText, sourcesErr := json.Marshal(sources)
	if err := errors.Join(manifestErr, sourcesErr); err != nil {
		return err
	}
	return pg.QueryRow(ctx, tx, `INSERT INTO public.metacore_bundles (addon_key, version, manifest, migrations) VALUES ($1, $2, $3, $4) RETURNING id`,
		[]any{r.Manifest.Key, r.Manifest.Version, string(manifestText), string(sourcesText)}, &r.ID)
}

// ReadRelease returns a stored release.
func ReadRelease(ctx context.Context, tx *gorm.DB, id int64) (*Release, error) {
	var manifestText string
	var sourcesText []byte
	if err := pg.QueryRow(ctx, tx, `SELECT manifest, migrations FROM public.metacore_bundles WHERE id = $1`, []any{id}, &manifestText, &sourcesText); err != nil {
		return nil, err
	}
	var sources []sqlscript.Source
	sourcesErr := json.Unmarshal(sourcesText, &sources)
	files, filesErr := sqlscript.ParseAll(sources)
	m, manifestErr := registry.DecodeStored(manifestText)
	if err := errors.Join(sourcesErr, filesErr, manifestErr); err != nil {
		return nil, fmt.Errorf("read the stored bundle %d: %w", id, err)
	}
	return &Release{ID: id, Manifest: m, Files: files}, nil
}

// Schema is where one of an addon's schemas stands.
type Schema struct {
	Name  string `json:"name"`
	Addon string `json:"addon_key"`
	// Org is uuid.Nil in a schema that all tenants share.
	Org uuid.UUID `json:"subject"`
	// Wanted is the release that it is on its way to, and Served the last that it reached, or 0.
	Wanted int64 `json:"wanted"`
	Served int64 `json:"served"`
	// Indexing means that some of Served's indexes are still to be built.
	Indexing bool `json:"indexing"`
	// Error says why it did not get there, and keeps it from being served.
	Error string `json:"error"`
}

// At reports whether nothing is left to do for that release.
func (s *Schema) At(release int64) bool {
	return s.Served == release && s.Wanted == release && !s.Indexing
}

const schemasSQL = `SELECT row_to_json(s)::text FROM (SELECT name, addon_key, subject, wanted, served, indexing, error FROM public.metacore_schemas) s`

// ReadSchemas returns an addon's schemas, in order of tenant.
func ReadSchemas(ctx context.Context, tx *gorm.DB, addon string) ([]*Schema, error) {
	return pg.Documents[*Schema](ctx, tx, schemasSQL+` WHERE addon_key = $1 ORDER BY subject`, addon)
}

// ReadSchema returns a tenant's own schema, or for uuid.Nil the shared one, or nil.
func ReadSchema(ctx context.Context, tx *gorm.DB, addon string, org uuid.UUID) (*Schema, error) {
	found, err := pg.Documents[*Schema](ctx, tx, schemasSQL+` WHERE addon_key = $1 AND subject = $2`, addon, org.String())
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// Reserve gives a tenant, or with uuid.Nil all tenants, a name for an addon's
// schema, unless they have one. It creates nothing.
func Reserve(ctx context.Context, tx *gorm.DB, addon, base string, org uuid.UUID, wanted int64) (*Schema, error) {
	candidates := []string{base}
	if org != uuid.Nil {
		candidates = names.TenantSchemas(base, org)
	}
	// A second round follows if another tenant took the name meanwhile.
	for range len(candidates) + 1 {
		if schema, err := ReadSchema(ctx, tx, addon, org); schema != nil || err != nil {
			return schema, err
		}
		var name string
		err := pg.QueryRow(ctx, tx, `SELECT name FROM unnest($1::text[]) WITH ORDINALITY c(name, rank)
			WHERE NOT EXISTS (SELECT FROM public.metacore_schemas s WHERE s.name = c.name OFFSET 0)
				AND ($2 OR to_regnamespace(quote_ident(name)) IS NULL) ORDER BY rank LIMIT 1`, []any{sqltext.Array(candidates), org == uuid.Nil}, &name)
		if errors.Is(err, sql.ErrNoRows) {
			continue
		} else if err == nil {
			err = pg.Exec(ctx, tx, `INSERT INTO public.metacore_schemas (name, addon_key, subject, wanted) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
				name, addon, org.String(), wanted)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, modelbase.Errorf(modelbase.CodeConflict, "the schema %s belongs to another addon", candidates[0])
}

// Fresh returns the schema's state as it is now, or modelbase.ErrConflict if it is gone.
func (s *Schema) Fresh(ctx context.Context, tx *gorm.DB) (*Schema, error) {
	fresh, err := ReadSchema(ctx, tx, s.Addon, s.Org)
	if err == nil && (fresh == nil || fresh.Name != s.Name) {
		return nil, modelbase.Errorf(modelbase.CodeConflict, "%q was purged meanwhile", s.Addon)
	}
	return fresh, err
}
