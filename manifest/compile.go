package manifest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Compile returns a model for each definition, or an *Error.
//
// Stored manifests are compiled at every start, so Compile refuses only what
// cannot be served. A rule for new manifests belongs in Validate.
func (m Manifest) Compile() ([]*modelbase.Model, error) {
	var f findings
	models := f.compile(m)
	if err := f.err(); err != nil {
		return nil, err
	}
	return models, nil
}

func modelPath(i int) string { return fmt.Sprintf("model_definitions[%d]", i) }

func columnPath(model string, i int) string { return fmt.Sprintf("%s.columns[%d]", model, i) }

// compile returns a model even for a faulty definition, so that checks go on.
func (f *findings) compile(m Manifest) []*modelbase.Model {
	models := make([]*modelbase.Model, len(m.ModelDefinitions))
	tables, keys := map[string]bool{}, map[string]bool{}
	for i, definition := range m.ModelDefinitions {
		path := modelPath(i)
		models[i] = &modelbase.Model{
			Addon:      m.Key,
			Name:       cmp.Or(definition.ModelKey, definition.TableName),
			Schema:     m.Schema(),
			Table:      definition.TableName,
			TableHints: definition.Table,
			ModalHints: definition.Modal,
		}
		models[i].Label = cmp.Or(definition.Label, modelbase.Humanize(models[i].Name))
		if f.checkName(path+".table_name", definition.TableName, tables) || definition.ModelKey != "" {
			f.checkName(path+".model_key", models[i].Name, keys)
		}
		if !definition.OrgScoped {
			f.warn(path+".org_scoped", "is not true, so every tenant reads the same rows and only the operator writes them")
		}
		f.compileColumns(path, definition, models[i])
	}
	for i, definition := range m.ModelDefinitions {
		for j, declared := range definition.Columns {
			if column := models[i].Column(declared.Name); column != nil && declared.Ref != "" {
				f.compileRef(columnPath(modelPath(i), j), declared.Ref, column, models[i], models)
			}
		}
	}
	return models
}

// checkName reports whether name is valid and new to seen, and adds it there.
func (f *findings) checkName(path, name string, seen map[string]bool) bool {
	folded := strings.ToLower(name)
	switch err := names.Check(name); {
	case name == "":
		f.fail(path, "is required")
	case err != nil:
		f.fail(path, "%v", err)
	case seen[folded]:
		f.fail(path, "%q is declared twice", name)
	default:
		seen[folded] = true
		return true
	}
	return false
}

var systemColumns = []string{"cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"}

func (f *findings) compileColumns(path string, definition ModelDefinition, model *modelbase.Model) {
	addKernelColumns(definition, model)
	if len(definition.Columns) == 0 {
		f.fail(path+".columns", "must have at least one column")
	}
	var own []*modelbase.Column
	seen := map[string]bool{}
	for i, declared := range definition.Columns {
		path := columnPath(path, i)
		column := f.compileColumn(path, declared)
		if !f.checkName(path+".name", declared.Name, seen) {
			continue
		}
		switch declared.Name {
		case names.Key:
			f.adoptKey(path, column, model)
		case names.Tenant:
			f.checkRedeclared(path, column, model.Tenant, "org_scoped")
		case names.CreatedAt, names.UpdatedAt:
			f.checkRedeclared(path, column, model.CreatedAt, "")
		case names.DeletedAt:
			f.checkRedeclared(path, column, model.DeletedAt, "soft_delete")
		default:
			if slices.Contains(systemColumns, declared.Name) {
				f.fail(path+".name", "%q is reserved by PostgreSQL", declared.Name)
			}
			own = append(own, column)
			// Deleting a referenced row, and listing its children, both need an index.
			if declared.Unique || declared.Index || declared.Ref != "" {
				model.Indexes = append(model.Indexes, indexOn(model.Table, declared))
			}
		}
	}
	all := slices.Concat(
		[]*modelbase.Column{model.Key, model.Tenant}, own,
		[]*modelbase.Column{model.CreatedAt, model.UpdatedAt, model.DeletedAt},
	)
	model.Columns = slices.DeleteFunc(all, func(c *modelbase.Column) bool { return c == nil })
}

func indexOn(table string, declared Column) modelbase.Index {
	columns := []string{declared.Name}
	return modelbase.Index{Name: names.Index(table, columns, declared.Unique), Columns: columns, Unique: declared.Unique}
}

func addKernelColumns(definition ModelDefinition, model *modelbase.Model) {
	column := func(name string, t coltype.Type, made modelbase.DefaultKind) *modelbase.Column {
		return &modelbase.Column{Name: name, Label: modelbase.Humanize(name), Type: t, NotNull: name != names.DeletedAt, Default: modelbase.Default{Kind: made}}
	}
	model.Key = column(names.Key, coltype.UUIDType, modelbase.DefaultRandomUUID)
	model.CreatedAt = column(names.CreatedAt, coltype.TimestampType, modelbase.DefaultNow)
	model.UpdatedAt = column(names.UpdatedAt, coltype.TimestampType, modelbase.DefaultNow)
	if definition.OrgScoped {
		model.Tenant = column(names.Tenant, coltype.UUIDType, modelbase.DefaultNone)
	}
	if definition.SoftDelete {
		model.DeletedAt = column(names.DeletedAt, coltype.TimestampType, modelbase.DefaultNone)
	}
}

// adoptKey lets a manifest choose its key's type. A UUID or a serial is
// generated; text or a plain integer comes from the caller.
func (f *findings) adoptKey(path string, declared *modelbase.Column, model *modelbase.Model) {
	switch kind := declared.Type.Kind; {
	case kind == coltype.UUID, kind == coltype.Other:
	case kind != coltype.Text && kind != coltype.Int:
		f.fail(path+".type", "a key must be a uuid, an integer or text")
	case declared.Default.Kind == modelbase.DefaultLiteral:
		f.fail(path+".default", "a key cannot have a fixed default")
	default:
		declared.NotNull = true
		model.Key = declared
	}
}

// checkRedeclared accepts a column that the kernel adds anyway, if it agrees.
func (f *findings) checkRedeclared(path string, declared, kernel *modelbase.Column, option string) {
	switch {
	case kernel == nil:
		f.fail(path+".name", "%q belongs to the kernel; set %q to true to get it", declared.Name, option)
	case declared.Type.Kind != coltype.Other && declared.Type != kernel.Type:
		f.fail(path+".type", "the kernel makes %q a %s", declared.Name, kernel.Type)
	}
}

func (f *findings) compileRef(path, ref string, column *modelbase.Column, model *modelbase.Model, all []*modelbase.Model) {
	if model.Managed(column) {
		f.warn(path+".ref", "is ignored, since the kernel sets %q", column.Name)
		return
	}
	constraint := names.ForeignKey(model.Table, column.Name)
	schema, table, qualified := strings.Cut(ref, ".")
	if qualified && schema != model.Schema {
		if names.Check(schema) != nil || names.Check(table) != nil {
			f.fail(path+".ref", "%q must be a model or schema.table", ref)
		}
		column.Ref = &modelbase.Ref{Schema: schema, Table: table, Constraint: constraint}
		return
	}
	if !qualified {
		table = ref
	}
	i := slices.IndexFunc(all, func(m *modelbase.Model) bool { return m.Name == ref })
	if i < 0 {
		i = slices.IndexFunc(all, func(m *modelbase.Model) bool { return m.Table == table })
	}
	if i < 0 {
		f.fail(path+".ref", "this manifest has no model %q; %s", ref, suggestModel(table, all))
		return
	}
	switch target := all[i]; {
	case model.Tenant == nil && target.Tenant != nil:
		f.fail(path+".ref", "a model that is not org_scoped cannot refer to %q, which is", ref)
	case column.Type.Kind != coltype.Other && column.Type.Kind != target.Key.Type.Kind:
		f.fail(path+".type", "must match the key of %q, which is %s", ref, target.Key.Type)
	default:
		column.Ref = target.RefTo(constraint)
	}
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
