package audit

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// The log is listed by the planner, as a model is.
var table = plan.NewTable(func() *modelbase.Model {
	model := &modelbase.Model{Name: "audit", Schema: "public", Table: "system_api3_audit_log"}
	add := func(sqlType string, notNull bool, names ...string) *modelbase.Column {
		for _, name := range names {
			model.Columns = append(model.Columns, &modelbase.Column{Name: name, Type: coltype.FromSQL(sqlType), NotNull: notNull})
		}
		return model.Column(names[0])
	}
	model.Key, model.Tenant = add("uuid", true, "id"), add("uuid", true, "organization_id")
	model.CreatedAt = add(coltype.TimestampType.SQL, true, "created_at")
	add("text", false, "action", "actor_type", "actor_uid", "target", "target_id")
	add("uuid", false, "app_id", "token_id")
	add("jsonb", false, "old_values", "new_values", "details")
	add("bigint", true, "count")
	return model
}())

// List returns a page of a tenant's entries, or with uuid.Nil of the operator's. It checks
// no permission, and hides no value.
func (l *Log) List(ctx context.Context, org uuid.UUID, query modelbase.Query) ([]Record, modelbase.PageMeta, error) {
	return l.list(ctx, org, query, &l.k.Limits)
}

func (l *Log) list(ctx context.Context, org uuid.UUID, query modelbase.Query, limits *modelbase.Limits) (records []Record, meta modelbase.PageMeta, err error) {
	// Some readers don't get the values, and must not find them out by filtering.
	blind := plan.Source{Table: table.Narrowed([]string{"old_values", "new_values"}, nil), Limits: limits}
	if _, err := blind.List(query); err != nil {
		return nil, meta, err
	}
	if query.Cursor != nil || len(query.Fields)+len(query.Expand) > 0 || query.Trashed != "" {
		return nil, meta, modelbase.Errorf(modelbase.CodeBadRequest, "the audit log takes none of cursor, fields, expand and trashed")
	}
	source := plan.Source{Table: table, Org: org.String(), Limits: limits}
	page, err := source.List(query)
	if err == nil && !l.k.DB.InTransaction(ctx) {
		err = l.Flush(ctx)
	}
	if err != nil {
		return nil, meta, err
	}
	page.Count.Read = func(row pg.Row) error { return row.Scan(&meta.Total) }
	page.Rows.Read = func(row pg.Row) error {
		records = append(records, Record{})
		return json.Unmarshal(source.AppendRecord(nil, row), &records[len(records)-1])
	}
	statements := []pg.Statement{page.Count, page.Rows}
	if query.NoCount {
		statements = statements[1:]
	}
	err = l.k.DB.Run(ctx, pg.Owner(org), statements...)
	return records, page.Meta(meta.Total, query), err
}

// Each calls visit with every entry that passes the query's filters and search, oldest
// first, a batch at a time.
func (l *Log) Each(ctx context.Context, org uuid.UUID, query modelbase.Query, visit func([]Record) error) error {
	limits := l.k.Limits
	limits.PerPage, limits.Filters = 1000, limits.Filters+1
	query.Page, query.PerPage, query.SortBy, query.Order, query.NoCount = 1, limits.PerPage, table.Key.Name, "asc", true
	after := []string{uuid.Nil.String()}
	query.Filters = append(slices.Clip(query.Filters), modelbase.Filter{Column: table.Key.Name, Operator: modelbase.OpGt, Values: after})
	for {
		records, _, err := l.list(ctx, org, query, &limits)
		if err == nil {
			err = visit(records)
		}
		if err != nil || len(records) < query.PerPage {
			return err
		}
		after[0] = records[len(records)-1].ID.String()
	}
}
