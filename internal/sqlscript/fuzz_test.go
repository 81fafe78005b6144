package sqlscript_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	pgq "github.com/pganalyze/pg_query_go/v6"
	"github.com/stretchr/testify/require"
	pgquery "github.com/wasilibs/go-pgquery"

	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/modelbase"
)

var mayHaveMarker = regexp.MustCompile(`(?i)goose|migrate`)

// FuzzParseAll checks that a file is cut where PostgreSQL's own parser cuts it, so that no
// statement can hide a COMMIT.
func FuzzParseAll(f *testing.F) {
	for _, text := range []string{
		"BEGIN; CREATE TABLE a (b text DEFAULT ';''', \"c;\" int); -- ;\nCOMMIT;",
		"SELECT E'\\';', $a$;$b$;$a$, U&'a', b'1', 1e3, $1, a$b$ /* ; /* ; */ ; */;\r\nSAVEPOINT a; ROLLBACK TO a; END",
		"CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2 AS a; END; SELECT t.a b",
		"CREATE RULE r AS ON INSERT TO a DO (DELETE FROM b; DELETE FROM c); SELECT 'a'\n'b'",
		"-- +goose NO TRANSACTION\n-- +goose Up\nCREATE INDEX CONCURRENTLY ON a (b);\n-- +goose Down\nDROP TABLE a;",
		"\xff\xfe1\x00;\x00",
	} {
		f.Add(text)
	}
	// The parser compiles itself on first use, which is too slow for one input.
	_, err := pgquery.Parse("")
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, text string) {
		files, err := parse(text)
		if err != nil {
			require.ErrorAs(t, err, new(*modelbase.Error))
			if strings.Contains(err.Error(), "never closes") && !strings.Contains(text, "\x00") && !mayHaveMarker.MatchString(text) {
				_, _, valid := countStatements(strings.ReplaceAll(strings.TrimLeft(text, "\ufeff"), "\r", "\n"))
				require.False(t, valid, "PostgreSQL sees it close")
			}
			return
		}
		file := files[0]
		statements := slices.Concat(file.Groups...)
		lines := strings.SplitAfter(file.Text, "\n")
		for _, s := range statements {
			first, _, _ := strings.Cut(s.SQL, "\n")
			require.Contains(t, lines[s.Line-1], first)
			if qualified := s.Qualified("own"); qualified != "" && qualified != s.SQL {
				require.Contains(t, qualified, `"own".`)
			}
		}
		require.False(t, sqlscript.NewOutline(files).Creates("no such table"))

		again, err := parse(file.Text)
		require.NoError(t, err)
		require.Equal(t, files, again)

		if want, _, valid := countStatements(file.Text); valid && !mayHaveMarker.MatchString(file.Text) {
			require.Len(t, statements, want)
			for _, s := range statements {
				_, all, valid := countStatements(s.SQL)
				require.True(t, valid && all == 1, "%q is not one statement", s.SQL)
			}
		}
	})
}

// countStatements leaves those that begin or end a transaction out of n.
func countStatements(sql string) (n, all int, valid bool) {
	const longest = 1000 // the parser does not check its stack
	if len(sql) > longest {
		return 0, 0, false
	}
	tree, err := pgquery.Parse(sql)
	for _, raw := range tree.GetStmts() {
		switch raw.Stmt.GetTransactionStmt().GetKind() {
		case pgq.TransactionStmtKind_TRANSACTION_STMT_KIND_UNDEFINED, pgq.TransactionStmtKind_TRANS_STMT_SAVEPOINT,
			pgq.TransactionStmtKind_TRANS_STMT_RELEASE, pgq.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
			n++
		}
	}
	return n, len(tree.GetStmts()), err == nil
}
