package sqlscript_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/internal/proptest"
	"github.com/metacore/metacore/internal/sqlscript"
)

func TestMain(m *testing.M) {
	proptest.Seed()
	os.Exit(m.Run())
}

func parse(text string) ([]*sqlscript.File, error) {
	return sqlscript.ParseAll([]sqlscript.Source{{Name: "1.sql", SQL: text}})
}

// shape writes each statement after its line, and a bar between groups.
func shape(t require.TestingT, text string) string {
	files, err := parse(text)
	require.NoError(t, err, text)
	var groups []string
	for _, group := range files[0].Groups {
		var statements []string
		for _, s := range group {
			statements = append(statements, fmt.Sprint(s.Line, ":", s.SQL))
		}
		groups = append(groups, strings.Join(statements, " "))
	}
	return strings.Join(groups, " | ")
}

func TestSemicolonsEndStatementsOnlyWherePostgreSQLSaysSo(t *testing.T) {
	whole := []string{
		`SELECT ';', 'it''s;', E'\';', "a;""b"`, `SELECT '\'`, "SELECT 1 /* ; /* ; */ ; */ + 1", "SELECT 1 -- ;\n+ 1", "SELECT a$b$, $1",
		"DO $$ BEGIN a; END $$", "DO $fn$ $$;\n-- +goose Down\n$fn$", "CREATE RULE r AS ON INSERT TO t DO (a; b)", "SELECT 'é'",
		"CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN a THEN 1 END; SELECT 2; END",
	}
	rapid.Check(t, func(t *rapid.T) {
		var text string
		var want []string
		for _, statement := range rapid.SliceOf(rapid.SampledFrom(whole)).Draw(t, "statements") {
			want = append(want, fmt.Sprint(1+strings.Count(text, "\n"), ":", statement))
			text += statement + rapid.SampledFrom([]string{";", ";\n", " ;;\n\n", "; -- it's done\n", "/* ' */;"}).Draw(t, "end")
		}
		require.Equal(t, strings.Join(want, " "), shape(t, text))
	})
}

func TestMarkersAndTransactions(t *testing.T) {
	for text, want := range map[string]string{
		"-- note\n-- +goose Up\na;\n-- +goose Down\nb; '":                         "3:a",
		"--+goose up\n-- +goose StatementBegin\na\n-- +goose StatementEnd\nb":     "3:a 5:b",
		"-- +goose Up\na; b\n-- +goose Down\n-- +goose NO TRANSACTION":            "2:a | 2:b",
		"-- +goose no  transaction\na; BEGIN; b; c; COMMIT; d":                    "2:a | 2:b 2:c | 2:d",
		"BEGIN; a; SAVEPOINT s; ROLLBACK TO s; COMMIT; START TRANSACTION; b; END": "1:a 1:SAVEPOINT s 1:ROLLBACK TO s 1:b",
		"-- migrate:up\na;\n-- migrate:down\nb;":                                  "2:a",
		"-- +migrate Up notransaction\na; b;\n-- +migrate Down\nc;":               "2:a | 2:b",
		"a;\n--\u00a0+goose\u00a0Down\nb":                                         "1:a",
		"-- migrate: the old rows\na":                                             "2:a",
		"":                                                                        "",
	} {
		require.Equal(t, want, shape(t, text), text)
	}
	for text, cause := range map[string]string{
		"a;\n-- +goose Up":           "line 1: this statement comes before the Up marker on line 2",
		"-- +goose Up\n-- +goose Dn": `line 2: unknown marker "Dn"`,
		"-- +goose ENVSUB ON":        "line 1: ENVSUB is refused",
		"a;\nb 'c;\nd":               "line 2: a quote or a comment opens here",
		"a;\n\nROLLBACK":             "line 3: a migration cannot end",
		"COPY t FROM stdin;":         "line 1: COPY FROM STDIN",
		"a\nb\x00":                   "line 2: SQL cannot hold a NUL",
	} {
		_, err := parse(text)
		require.ErrorContains(t, err, "migration 1.sql, "+cause)
	}
}

func TestAFileReadsAlikeHoweverItWasSaved(t *testing.T) {
	const clean = "-- +goose Up\nSELECT 'é\nñ';\n"
	want, err := parse(clean)
	require.NoError(t, err)
	// Databases hold this checksum.
	require.Equal(t, "3f9c5a8243d8d5c8e3bd78292cbfdd18f80f49f504c16c1b07d5e10d67c8b3c3", want[0].Checksum)
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	require.NoError(t, err)
	for _, saved := range []string{crlf, "\ufeff" + clean, wide, strings.ReplaceAll(clean, "\n", "\r"), strings.TrimSpace(clean), strings.Replace(clean, "\n", " \n", 1)} {
		got, err := parse(saved)
		require.NoError(t, err)
		require.Equal(t, want[0].Checksum, got[0].Checksum)
		require.Equal(t, want[0].Groups, got[0].Groups)
	}
}

func TestAnOutlineKnowsWhatIsMadeFromWhatIsNamed(t *testing.T) {
	files, err := parse(`CREATE TABLE IF NOT EXISTS s."Made"(id int REFERENCES named); -- CREATE TABLE remark
		DO $$ BEGIN EXECUTE 'create  view seen as select 1'; END $$;
		ALTER TABLE old RENAME TO renamed; ALTER TABLE t ADD COLUMN IF NOT EXISTS a int, ALTER b TYPE text, ALTER c SET NOT NULL;
		UPDATE t SET d = 'e create table value'; CREATE INDEX ON t (f)`)
	require.NoError(t, err)
	o := sqlscript.NewOutline(files)
	which := func(words string, test func(string) bool) (found []string) {
		for word := range strings.FieldsSeq(words) {
			if test(word) {
				found = append(found, word)
			}
		}
		return found
	}
	require.Equal(t, []string{"made", "seen", "renamed"}, which("made named remark seen old renamed value", o.Creates))
	const columns = "a b c d e f id"
	require.Equal(t, []string{"a", "b", "c", "d", "f"}, which(columns, func(c string) bool { return o.Mentions("t", c) }))
	require.Equal(t, []string{"a", "b"}, which(columns, func(c string) bool { return o.Defines("t", c) }))
	require.Equal(t, []string{"d"}, which(columns, func(c string) bool { return o.Rewrites("t", c) }))
}

func TestQualified(t *testing.T) {
	for sql, want := range map[string]string{
		`CREATE UNIQUE INDEX CONCURRENTLY "on" ON ONLY t (a)`: `CREATE UNIQUE INDEX CONCURRENTLY "on" ON ONLY "s".t (a)`,
		`create index concurrently on o . t (a)`:              `create index concurrently on o . t (a)`,
		`DROP INDEX CONCURRENTLY IF EXISTS i`:                 `DROP INDEX CONCURRENTLY IF EXISTS "s".i`,
		`REINDEX TABLE CONCURRENTLY t`:                        "",
	} {
		require.Equal(t, want, sqlscript.Statement{SQL: sql}.Qualified("s"))
	}
}
