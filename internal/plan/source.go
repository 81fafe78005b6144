package plan

import (
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Source is a table as one caller sees it. Every statement starts from one.
type Source struct {
	*Table
	// Org is the tenant's id.
	Org string
	// Reach is nil where the caller has all the tenant's rows.
	Reach  *Reach
	Links  []Link
	Limits *modelbase.Limits
	// Trashed brings in deleted rows. An update of those alone restores them.
	Trashed modelbase.Trashed
	// GivenKey is what a create takes for a key that would be generated.
	GivenKey string
	// Unchecked leaves it to the caller to see that a write keeps its row in reach.
	Unchecked bool
	// picked is nil unless records have only some of the columns.
	picked *Table
	// shortlist is nil, or an array with the keys of all rows that the search can match.
	shortlist *string
}

// Link is a reference whose target is known.
type Link struct {
	Column *modelbase.Column
	Ref    *modelbase.Ref
	// Labels is the target, if records carry its {id, label} beside the column.
	Labels *Table
	// Reach is the rows of that target that the caller may see.
	Reach *Reach
}

// builder writes one statement, in which the source's table is "t".
type builder struct {
	*Source
	sql  strings.Builder
	args []any
	// tenant is the parameter that holds the tenant, once there is one.
	tenant string
}

func (s *Source) build() *builder {
	b := &builder{Source: s}
	b.sql.Grow(len(s.selectList) + 256)
	return b
}

func (b *builder) write(parts ...string) *builder {
	for _, part := range parts {
		b.sql.WriteString(part)
	}
	return b
}

// param returns the placeholder of a new argument.
func (b *builder) param(value any) string {
	if b.args == nil {
		b.args = make([]any, 0, 8)
	}
	if b.args = append(b.args, value); len(b.args) < 10 {
		return "$0$1$2$3$4$5$6$7$8$9"[2*len(b.args):][:2] // allocates nothing
	}
	return "$" + strconv.Itoa(len(b.args))
}

func (b *builder) tenantParam() string {
	if b.tenant == "" {
		b.tenant = b.param(b.Org) + "::uuid"
	}
	return b.tenant
}

func (b *builder) statement() pg.Statement {
	return pg.Statement{SQL: b.sql.String(), Args: b.args}
}

// whereVisible starts a WHERE clause with the rows that the caller may see. The
// policy enforces the tenant; naming it lets the planner use the indexes.
func (b *builder) whereVisible() *builder {
	if b.Tenant == nil {
		b.write(" WHERE true")
	} else {
		b.write(" WHERE ", b.column(b.Tenant), " = ", b.tenantParam())
	}
	if b.DeletedAt != nil && b.Trashed == modelbase.TrashedOnly {
		b.write(" AND ", b.column(b.DeletedAt), " IS NOT NULL")
	} else if b.DeletedAt != nil && b.Trashed != modelbase.TrashedWith {
		b.write(" AND ", b.column(b.DeletedAt), " IS NULL")
	}
	if b.Reach != nil {
		b.write(" AND ", b.within(b.Reach, "t"))
	}
	return b
}

func (b *builder) whereKey(key string) *builder {
	b.whereVisible()
	for _, part := range b.keyParts {
		var value string
		value, key, _ = strings.Cut(key, keySeparator)
		b.write(" AND ", b.comparable(part), " = ", b.param(value), comparisonCast(part))
	}
	return b
}

// referenced is the FROM and WHERE that find the live row "r" with that key, if it is in reach.
func (b *builder) referenced(link Link, key string) string {
	ref := link.Ref
	clause := "FROM " + sqltext.Ident(ref.Schema, ref.Table) + " r WHERE r." + sqltext.Ident(ref.Key) + " = " + key
	if ref.Tenant != "" {
		clause += " AND r." + sqltext.Ident(ref.Tenant) + " = " + b.tenantParam()
	}
	if ref.DeletedAt != "" {
		clause += " AND r." + sqltext.Ident(ref.DeletedAt) + " IS NULL"
	}
	if link.Reach != nil {
		clause += " AND " + b.within(link.Reach, "r")
	}
	return clause
}

// record writes the columns that AppendRecord reads.
func (b *builder) record() *builder {
	b.write(b.shape().selectList)
	for _, link := range b.Links {
		if link.Labels != nil {
			b.write(", (SELECT jsonb_build_object('id', r.", sqltext.Ident(link.Ref.Key),
				", 'label', r.", sqltext.Ident(link.Labels.label.Name), "::text) ", b.referenced(link, b.column(link.Column)), ")")
		}
	}
	return b
}

// lookup returns the column that a parameter names, or modelbase.ErrBadRequest.
func (t *Table) lookup(parameter, name string) (*modelbase.Column, error) {
	if f := t.byName[name]; f != nil {
		return f.Column, nil
	}
	return nil, modelbase.Errorf(modelbase.CodeBadRequest, "%s: unknown column %q", parameter, name)
}
