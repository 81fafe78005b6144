package plan

import (
	"regexp"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// maxShortlist is where a word is common enough for a scan in the page's order to find it soon.
const maxShortlist = 5000

// trigram finds what an index can look up.
var trigram = regexp.MustCompile(`[\pL\pN]{3}|[\pL\pN][^\pL\pN]+[\pL\pN]`)

// Shortlist plans asking an index which rows hold each word in one of the columns, if one can
// tell. Once that has run, a search of the Source for those words looks at no other rows. The
// search's own conditions, and the policy, still decide.
func (s *Source) Shortlist(names []string, words ...string) (_ pg.Statement, ok bool) {
	if s.SearchIndexed == nil || s.KeyParts != nil || len(words) > s.Limits.Filters || !slices.ContainsFunc(words, trigram.MatchString) {
		return pg.Statement{}, false
	}
	columns, err := s.searchedOr(names)
	_, termErr := cleanTerm(strings.Join(words, " "))
	unindexed := func(c *modelbase.Column) bool { return !slices.Contains(s.SearchIndexed, c.Name) }
	if err != nil || termErr != nil || len(columns) == 0 || slices.ContainsFunc(columns, unindexed) || s.Key.Type.Kind == coltype.Other {
		return pg.Statement{}, false
	}
	names = make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return pg.Statement{
		SQL:  "SELECT public.metacore_search($1::text::regclass, $2, $3, $4, $5)",
		Args: []any{s.name, s.Key.Name, sqltext.Array(names), sqltext.Array(words), int64(maxShortlist)},
		Read: func(row pg.Row) error { return row.Scan(&s.shortlist) },
	}, true
}

// shortlisted adds what Shortlist found, if anything, to a WHERE clause.
func (b *builder) shortlisted() {
	if b.shortlist != nil {
		b.write(" AND ", b.column(b.Key), " = ANY (", b.param(*b.shortlist), ")")
	}
}
