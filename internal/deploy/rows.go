package deploy

import (
	"archive/zip"
	"bufio"
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Rows is all that one tenant has in one schema, served or not, deleted or not.
type Rows struct {
	schema string
	// sources holds a FROM and WHERE for each table, in which that is "t".
	sources map[string]string
	// order has referring tables first, since Citus runs the parts of a statement one by one.
	order []string
	citus bool
}

// RowsOf finds the tables. It also fixes the time zone in which tx writes rows out.
func RowsOf(ctx context.Context, tx *gorm.DB, schema *Schema, org uuid.UUID) (Rows, error) {
	tables, err := ddl.InspectSchema(ctx, tx, schema.Name)
	if err != nil {
		return Rows{}, err
	}
	rows := Rows{schema: schema.Name, sources: map[string]string{}}
	for _, table := range slices.Backward(ddl.TargetsFirst(tables.Sorted())) {
		source := "FROM ONLY " + sqltext.Ident(schema.Name, table.Name) + " t"
		switch {
		case !table.IsTable(), table.Kind == ddl.Partitioned: // its partitions have the rows
		case schema.Org != uuid.Nil:
			rows.sources[table.Name] = source
		case table.Tenant != "":
			rows.sources[table.Name] = source + " WHERE t." + sqltext.Ident(table.Tenant) + " = " + sqltext.Literal(org.String())
		}
		if rows.sources[table.Name] != "" {
			rows.order = append(rows.order, table.Name)
		}
	}
	err = pg.QueryRow(ctx, tx, "SELECT "+pg.HasCitusSQL, nil, &rows.citus)
	return rows, cmp.Or(err, pg.Exec(ctx, tx, "SET LOCAL TimeZone = 'UTC'"))
}

// Tally tells one state of the rows from another. It leaves out empty tables.
type Tally map[string]struct{ Rows, Hash int64 }

func (t Tally) add(table string, rows, hash int64) {
	if sum := t[table]; rows > 0 {
		sum.Rows, sum.Hash = sum.Rows+rows, sum.Hash+hash
		t[table] = sum
	}
}

const rowHash = "hashtext(ROW(t.*)::text)"

// Export writes each table as a JSON array, in a file of its name.
func (r Rows) Export(ctx context.Context, tx *gorm.DB, archive *zip.Writer) (Tally, error) {
	tally := Tally{}
	for _, table := range slices.Sorted(maps.Keys(r.sources)) {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: url.PathEscape(table) + ".json", Method: zip.Deflate, Modified: time.Now()})
		if err != nil {
			return nil, err
		}
		out, separator := bufio.NewWriter(file), "\n"
		_ = out.WriteByte('[') // Flush reports any error
		err = pg.Query(ctx, tx, "SELECT row_to_json(t.*)::text, "+rowHash+" "+r.sources[table], nil, func(rows *sql.Rows) error {
			var row sql.RawBytes
			var hash int64
			if err := rows.Scan(&row, &hash); err != nil {
				return err
			}
			tally.add(table, 1, hash)
			_, err := fmt.Fprintf(out, "%s%s", separator, row)
			separator = ",\n"
			return err
		})
		_, _ = out.WriteString("\n]\n")
		if err := cmp.Or(err, out.Flush()); err != nil {
			return nil, err
		}
	}
	return tally, nil
}

// tally runs one statement with a part for each table, each giving rows' hashes.
func (r Rows) tally(ctx context.Context, tx *gorm.DB, part func(source string) string) (Tally, error) {
	tally := Tally{}
	if len(r.sources) == 0 {
		return tally, nil
	}
	var parts, sums []string
	for i, table := range r.order {
		parts = append(parts, fmt.Sprintf("p%d (hash) AS (%s)", i, part(r.sources[table])))
		sums = append(sums, fmt.Sprintf("SELECT %s, count(*), coalesce(sum(hash), 0) FROM p%d", sqltext.Literal(table), i))
	}
	return tally, pg.Query(ctx, tx, "WITH "+strings.Join(parts, ", ")+" "+strings.Join(sums, " UNION ALL "), nil, func(rows *sql.Rows) error {
		var table string
		var count, hash int64
		err := rows.Scan(&table, &count, &hash)
		tally.add(table, count, hash)
		return err
	})
}

func selecting(source string) string { return "SELECT " + rowHash + " " + source }

// errChanged keeps rows that an export lacks.
var errChanged = modelbase.Errorf(modelbase.CodeConflict, "rows were written while they were being exported")

// Delete removes the rows from a shared schema, in one statement so that foreign
// keys among them do not matter. If exported is not nil, they must be just those.
func (r Rows) Delete(ctx context.Context, tx *gorm.DB, exported Tally) error {
	if exported == nil {
		return r.delete(ctx, tx, nil)
	}
	// A foreign key may cascade to rows that are nobody's, or another addon's.
	elsewhere := func() ([]string, error) {
		return pg.Column[string](ctx, tx, `SELECT concat(schemaname, '.', relname, ' ', n_tup_del) FROM pg_stat_xact_user_tables
			WHERE n_tup_del > 0 AND NOT (schemaname = $1 AND relname = ANY ($2::name[]))`, r.schema, sqltext.Array(slices.Collect(maps.Keys(r.sources))))
	}
	before, err := elsewhere()
	if err == nil {
		err = r.delete(ctx, tx, exported)
	}
	if err != nil {
		return err
	}
	after, err := elsewhere()
	if i := slices.IndexFunc(after, func(count string) bool { return !slices.Contains(before, count) }); i >= 0 {
		table := after[i][:strings.LastIndexByte(after[i], ' ')]
		return modelbase.Errorf(modelbase.CodeConflict, "rows of %s would go too, and the export lacks them; only a hard uninstall destroys those", table)
	}
	return err
}

func (r Rows) deleteOnce(ctx context.Context, tx *gorm.DB) (Tally, error) {
	if !r.citus {
		return r.tally(ctx, tx, func(source string) string { return "DELETE " + source + " RETURNING " + rowHash })
	}
	// Citus cannot hash in RETURNING. A row that is added after the others are locked shows in the count.
	locked, err := r.tally(ctx, tx, func(source string) string { return selecting(source) + " FOR UPDATE" })
	if err != nil {
		return nil, err
	}
	deleted, err := r.tally(ctx, tx, func(source string) string { return "DELETE " + source + " RETURNING 0" })
	for table := range deleted {
		deleted[table] = struct{ Rows, Hash int64 }{deleted[table].Rows, locked[table].Hash}
	}
	return deleted, err
}

func (r Rows) delete(ctx context.Context, tx *gorm.DB, exported Tally) error {
	// An addon's triggers may write rows as others go, as to a log of its own.
	const rounds = 5
	for round := range rounds {
		deleted, err := r.deleteOnce(ctx, tx)
		if sent := pg.Rejection(err); sent != nil && sent.TableName != "" {
			return modelbase.Errorf(modelbase.CodeConflict, "rows in %s.%s stand in the way, under the rule %q", sent.SchemaName, sent.TableName, sent.ConstraintName)
		} else if sent != nil {
			return modelbase.Errorf(modelbase.CodeConflict, "the rows cannot be deleted: %s", sent.Message)
		}
		if err == nil && round == 0 && exported != nil && !maps.Equal(deleted, exported) {
			err = errChanged
		}
		if err != nil {
			return err
		}
		if left, err := r.tally(ctx, tx, selecting); err != nil || len(left) == 0 {
			return err
		}
	}
	return modelbase.Errorf(modelbase.CodeConflict, "the addon's triggers keep some rows from being deleted")
}

// Hold keeps the rows from changing, and makes sure that they are those exported.
func (r Rows) Hold(ctx context.Context, tx *gorm.DB, exported Tally) error {
	for table := range r.sources {
		if err := pg.Exec(ctx, tx, "LOCK "+sqltext.Ident(r.schema, table)); err != nil {
			return err
		}
	}
	now, err := r.tally(ctx, tx, selecting)
	if err == nil && !maps.Equal(now, exported) {
		return errChanged
	}
	return err
}
