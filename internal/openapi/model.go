package openapi

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// routes returns those that the caller may use.
func (m *model) routes(s site) routes {
	r := m.resource()
	all := r.routes(s)
	if s.pickers && m.may(permission.ActionRead) {
		maps.Copy(all, m.pickerRoutes())
	}
	for _, action := range m.AllActions() {
		if action.Served() && m.may(action.Key) {
			form, key := createBody(plan.ActionForm(action)), url.PathEscape(action.Key)
			path, run := r.action(key, action.OnRow(), form)
			// An action's key may be any word, such as "list".
			run.id, run.summary = m.named("action-"+key), cmp.Or(action.Label, names.Humanize(action.Key))
			all[path] = run
		}
	}
	return all
}

func (m *model) resource() resource {
	r := resource{
		base: "/dynamic/" + m.Served, idPrefix: m.named(""), may: m.may,
		key: inPath("id", valueOf(m.Key.Type)), column: ref(m.named("Column")), columns: namesOf(m.Columns),
		record: ref(m.named("Record")), partial: ref(m.named("Partial")), updated: ref(m.named("Partial")),
		create: ref(m.named("Create")), update: ref(m.named("Update")),
	}
	if m.KeyParts != nil {
		r.key.Schema, r.key.Description = typed("string"), "The key's values, as in an `in:` filter."
	}
	if m.readsAll() {
		r.updated = r.record
	}
	// Deleted rows are listed for whoever holds the permission, even where they cannot write.
	_, deletes := m.granted[permission.ActionDelete]
	r.trash = deletes && m.DeletedAt != nil
	if references := m.expandable(); len(references) > 0 {
		r.expand = words(references...)
	}
	if keys := m.uniqueKeys(); len(keys) > 0 && m.may(permission.ActionUpdate) {
		r.conflict = words(keys...)
	}
	return r
}

func (m *model) expandable() []string {
	return namesOf(slices.DeleteFunc(slices.Clone(m.References), func(c *modelbase.Column) bool { return m.targets[c] == nil }))
}

// uniqueKeys returns what on_conflict takes.
func (m *model) uniqueKeys() (keys []string) {
	if m.KeyParts == nil && m.Key != m.Tenant {
		keys = append(keys, m.Key.Name)
	}
	unknown := func(name string) bool {
		column := m.Column(name)
		return column == nil || m.hides(permission.ActionCreate, column) || m.hides(permission.ActionUpdate, column)
	}
	for _, index := range m.Indexes {
		if key := strings.Join(index.Columns, ","); index.Unique && key != "" && !slices.ContainsFunc(index.Columns, unknown) && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

func (m *model) pickerRoutes() routes {
	choices := page(ref("Choice"), ref("ChoicesMeta"))
	// A host's resolver may know fields that are no columns.
	field := inQuery("field", typed("string"), "A column that has options or a reference, or `id` for the model's own rows.").required()
	return routes{
		"GET /options/" + m.Served: {
			id: m.named("options"), summary: "List a field's options, or the rows that it can refer to",
			parameters: append(shared("q", "limit", "filter_value"), field), answers: choices, failures: []int{404, 413},
		},
		"GET /search/" + m.Served: {
			id: m.named("search"), summary: "Find rows that have all the words",
			parameters: shared("q", "limit"), answers: choices, failures: []int{404, 413},
		},
	}
}
