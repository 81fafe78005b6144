package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

func (c Column) refers() bool { return c.Ref != "" || c.ForeignKey != nil }

// compileReference leaves a table that is not among all for the installer to
// find. The schema is then empty for a bare name.
func (f *findings) compileReference(path string, declared Column, column *modelbase.Column, model *modelbase.Model, all []*modelbase.Model) {
	key, targetPath := ForeignKey{Table: declared.Ref}, path+".ref"
	if declared.ForeignKey != nil {
		key, targetPath = *declared.ForeignKey, path+".foreignKey.table"
	}
	schema, table := names.SplitTable(key.Table)
	ref := &modelbase.Ref{Schema: schema, Table: table, Constraint: names.ForeignKey(model.Table, column.Name)}
	target := findTarget(key.Table, model.Schema, all)
	switch {
	case declared.Ref != "" && declared.ForeignKey != nil:
		f.fail(path+".ref", "a column has either ref or foreignKey")
	case key.Table == "":
		f.fail(targetPath, "is required")
	case model.Managed(column) && (column != model.Tenant || declared.ForeignKey == nil || target != nil):
		f.warn(targetPath, "is ignored, since the kernel sets %q", column.Name)
	case target != nil:
		if f.checkTarget(path, targetPath, key, column, model, target) {
			column.Ref = target.RefTo(ref.Constraint)
		}
	case names.Check(table) != nil, strings.Contains(key.Table, ".") && names.Check(schema) != nil:
		f.fail(targetPath, "%q must be a model or schema.table", key.Table)
	case schema == model.Schema, schema == "" && declared.ForeignKey == nil:
		f.fail(targetPath, "this manifest has no model %q; %s", key.Table, suggestModel(table, all))
	default:
		column.Ref = ref
	}
	if action := f.compileOnDelete(path+".foreignKey.onDelete", key.OnDelete, column); column.Ref != nil {
		column.Ref.OnDelete = action
	}
}

func findTarget(name, schema string, all []*modelbase.Model) *modelbase.Model {
	i := slices.IndexFunc(all, func(m *modelbase.Model) bool { return m.Name == name })
	if i < 0 {
		i = slices.IndexFunc(all, func(m *modelbase.Model) bool { return m.Table == strings.TrimPrefix(name, schema+".") })
	}
	if i < 0 {
		return nil
	}
	return all[i]
}

func (f *findings) checkTarget(path, targetPath string, key ForeignKey, column *modelbase.Column, model, target *modelbase.Model) bool {
	switch {
	case model.Tenant == nil && target.Tenant != nil:
		f.fail(targetPath, "a model that is not org_scoped cannot refer to %q, which is", key.Table)
	case key.Column != "" && key.Column != target.Key.Name:
		f.fail(path+".foreignKey.column", "must be the key of %q, which is %q", key.Table, target.Key.Name)
	case column.Type.Kind != coltype.Other && column.Type.Kind != target.Key.Type.Kind:
		f.fail(path+".type", "must match the key of %q, which is %s", key.Table, target.Key.Type)
	default:
		return true
	}
	return false
}

func (f *findings) compileOnDelete(path, spelling string, column *modelbase.Column) string {
	action := strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(spelling, "_", " ")), " "))
	switch action {
	case "", "NO ACTION":
		return ""
	case "CASCADE", "RESTRICT":
	case "SET NULL":
		if column.NotNull {
			f.fail(path, "SET NULL does not suit a required column")
		}
	default:
		f.fail(path, "must be CASCADE, SET NULL, RESTRICT or NO ACTION, not %q", spelling)
	}
	return action
}

func suggestModel(name string, all []*modelbase.Model) string {
	candidates := make([]string, len(all))
	for i, model := range all {
		candidates[i] = model.Name
	}
	if near := jsonx.Nearest(name, candidates); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "name a table elsewhere as schema.table"
}
