package plan

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// lower drops case, and fold accents too. The store defines both functions.
func lower(expression string) string { return "public.metacore_lower(" + expression + "::text)" }
func fold(expression string) string  { return "public.metacore_fold(" + expression + "::text)" }

// once has an expression computed once for the statement, not for every row.
func once(expression string) string { return "(SELECT " + expression + ")" }

func containing(text string) string { return "%" + sqltext.EscapeLike(text) + "%" }

func cleanTerm(term string) (string, error) {
	if _, problem := coltype.TextType.Parse(term); problem != nil {
		return "", modelbase.Errorf(modelbase.CodeBadRequest, "search %s", problem.Reason)
	}
	return strings.TrimSpace(term), nil
}

func (t *Table) searchedOr(names []string) ([]*modelbase.Column, error) {
	if len(names) == 0 {
		return t.searched, nil
	}
	var columns []*modelbase.Column
	seen := map[string]bool{}
	for _, name := range names {
		column, err := t.lookup("search_columns", name)
		if err != nil {
			return nil, err
		}
		if !seen[name] {
			columns, seen[name] = append(columns, column), true
		}
	}
	return columns, nil
}

func (b *builder) search(term string, names []string) error {
	b.shortlisted()
	term, err := cleanTerm(term)
	if err != nil || term == "" {
		return err
	}
	columns, err := b.searchedOr(names)
	if err == nil {
		b.matchAny(columns, term)
	}
	return err
}

// matchAny requires that one of the columns contain the text.
func (b *builder) matchAny(columns []*modelbase.Column, text string) {
	if len(columns) == 0 {
		b.write(" AND false")
		return
	}
	pattern := once(fold(b.param(containing(text))))
	separator := " AND ("
	for _, column := range columns {
		b.write(separator, fold(b.column(column)), " LIKE ", pattern)
		separator = " OR "
	}
	b.write(")")
}

// Choices asks for rows as a picker shows them. Empty names take the model's
// key, label column and searched columns.
type Choices struct {
	Value, Label, Description string
	Searched                  []string
	// Term's words must all occur, in any order. Empty gives the first rows.
	Term    string
	Filters []modelbase.Filter
	Limit   int
}

// Choices plans rows of three texts: value, label and description. Labels that
// equal the term come first, then those that start with it, contain it whole,
// and contain more of its words.
func (s *Source) Choices(c Choices) (pg.Statement, error) {
	value, valueErr := s.lookup("value", cmp.Or(c.Value, s.Key.Name))
	label, labelErr := s.lookup("label", cmp.Or(c.Label, s.label.Name))
	description, descriptionErr := s.lookup("description", cmp.Or(c.Description, s.Key.Name))
	searched, searchedErr := s.searchedOr(c.Searched)
	term, termErr := cleanTerm(c.Term)
	if err := cmp.Or(valueErr, labelErr, descriptionErr, searchedErr, termErr); err != nil {
		return pg.Statement{}, err
	}
	words := strings.Fields(term)
	if len(words) > s.Limits.Filters {
		return pg.Statement{}, modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d words in a search", s.Limits.Filters)
	}
	described := "''"
	if c.Description != "" {
		described = "coalesce(" + s.column(description) + "::text, '')"
	}

	b := s.build()
	b.write("SELECT ", s.column(value), "::text, coalesce(", s.column(label), "::text, ''), ", described, " FROM ", s.name, " t").
		whereVisible().write(" AND ", s.column(value), " IS NOT NULL")
	if err := b.narrow(modelbase.Query{Filters: c.Filters}); err != nil {
		return pg.Statement{}, err
	}
	if len(c.Searched) == 0 && len(searched) == 0 {
		searched = []*modelbase.Column{label}
	}
	for _, word := range words {
		b.matchAny(searched, word)
	}
	b.write(" ORDER BY ").rank(fold(s.column(label)), words).
		write(s.comparable(label), ", ", s.comparable(s.Key), " LIMIT ", strconv.Itoa(s.clamp(c.Limit, defaultPerPage)))
	return b.statement(), nil
}

func (b *builder) rank(label string, words []string) *builder {
	if len(words) == 0 {
		return b
	}
	matches := func(pattern string) string {
		return "(" + label + " LIKE " + once(fold(b.param(pattern))) + " IS TRUE)"
	}
	phrase := sqltext.EscapeLike(strings.Join(words, " "))
	b.write(matches(phrase), " DESC, ", matches(phrase+"%"), " DESC, ", matches("%"+phrase+"%"), " DESC, 0")
	for _, word := range words {
		b.write(" + ", matches(containing(word)), "::int")
	}
	return b.write(" DESC, ")
}
