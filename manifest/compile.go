package manifest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Compile returns a model for each of ModelDefinitions and Tables, or an *Error.
//
// Stored manifests are compiled at every start, so Compile refuses only what
// cannot be served. A rule for new manifests belongs in Validate.
func (m Manifest) Compile() ([]*modelbase.Model, error) { return m.CompileIn(m.Schema()) }

// CompileIn is Compile for tables in another schema, as a tenant's own are.
func (m Manifest) CompileIn(schema string) ([]*modelbase.Model, error) {
	var f findings
	models := f.compile(m)
	if err := f.err(); err != nil {
		return nil, err
	}
	for _, model := range models {
		for _, column := range model.Columns {
			if column.Ref != nil && column.Ref.Schema == model.Schema {
				column.Ref.Schema = schema
			}
		}
		model.Schema = schema
	}
	return models, nil
}

// compile returns a model even for a faulty declaration, so that checks go on.
func (f *findings) compile(m Manifest) []*modelbase.Model {
	declarations := m.declarations()
	models := make([]*modelbase.Model, len(declarations))
	tables, keys := map[string]bool{}, map[string]bool{}
	for i, d := range declarations {
		models[i] = &modelbase.Model{
			Addon:      m.Key,
			Name:       cmp.Or(d.ModelKey, d.TableName),
			Schema:     m.Schema(),
			Table:      d.TableName,
			Audit:      d.Audit,
			TableHints: d.Table,
			ModalHints: d.Modal,
		}
		models[i].Actions = m.ActionsOf(models[i].Name)
		models[i].Label = cmp.Or(d.Label, names.Humanize(models[i].Name))
		if f.checkName(d.namePath, d.TableName, tables) || d.ModelKey != "" {
			f.checkName(d.path+".model_key", models[i].Name, keys)
		}
		if !d.OrgScoped {
			models[i].Writers = modelbase.WrittenByOperator
			f.warn(d.path+".org_scoped", "is not true, so every tenant reads the same rows and only the operator writes them")
		}
		f.compileColumns(d, models[i])
		f.compileIndexes(d, models[i])
	}
	for i, d := range declarations {
		for j, declared := range d.Columns {
			if column := models[i].Column(declared.Name); column != nil && declared.refers() {
				f.compileReference(columnPath(d.path, j), declared, column, models[i], models)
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

func (f *findings) compileColumns(d declaration, model *modelbase.Model) {
	addKernelColumns(d, model)
	if len(d.Columns) == 0 {
		f.fail(d.path+".columns", "must have at least one column")
	}
	var own []*modelbase.Column
	seen, key := map[string]bool{}, f.keyName(d)
	for i, declared := range d.Columns {
		path := columnPath(d.path, i)
		column := f.compileColumn(path, declared)
		if !f.checkName(path+".name", declared.Name, seen) {
			continue
		}
		if slices.Contains(systemColumns, declared.Name) {
			f.fail(path+".name", "%q is reserved by PostgreSQL", declared.Name)
		}
		switch declared.Name {
		case key:
			f.adoptKey(path, column, declared.Primary && declared.refers(), model)
		case d.tenant:
			f.checkRedeclared(path, column, model.Tenant, "org_scoped")
		case names.CreatedAt, names.UpdatedAt:
			f.checkRedeclared(path, column, model.CreatedAt, "")
		case names.DeletedAt:
			f.checkRedeclared(path, column, model.DeletedAt, "soft_delete")
		default:
			own = append(own, column)
			// Deleting a referenced row, and listing its children, both need an index.
			if declared.Unique || declared.Index || declared.refers() {
				addIndex(model, []string{declared.Name}, declared.Unique)
			}
		}
	}
	all := slices.Concat(
		[]*modelbase.Column{model.Key, model.Tenant}, own,
		[]*modelbase.Column{model.CreatedAt, model.UpdatedAt, model.DeletedAt},
	)
	model.Columns = slices.DeleteFunc(all, func(c *modelbase.Column) bool { return c == nil })
}

// keyName passes over the tenant column, which is part of every key.
func (f *findings) keyName(d declaration) string {
	key := ""
	for i, column := range d.Columns {
		switch {
		case !column.Primary, column.Name == d.tenant:
		case key != "":
			f.fail(columnPath(d.path, i)+".primary", "%q is the key already; to make several columns unique together, use indexes", key)
		default:
			key = column.Name
		}
	}
	return cmp.Or(key, names.Key)
}

func (f *findings) compileIndexes(d declaration, model *modelbase.Model) {
	const maxColumns = 30 // PostgreSQL's 32, less the tenant and the key
	for i, index := range d.Indexes {
		path := indexPath(d.path, i) + ".columns"
		if len(index.Columns) == 0 || len(index.Columns) > maxColumns {
			f.fail(path, "must name 1 to %d columns", maxColumns)
			continue
		}
		for j, name := range index.Columns {
			if model.Column(name) == nil {
				f.fail(fmt.Sprintf("%s[%d]", path, j), "there is no column %q", name)
			} else if slices.Index(index.Columns, name) < j {
				f.fail(fmt.Sprintf("%s[%d]", path, j), "%q is named twice", name)
			}
		}
		// The key's index serves the tenant alone.
		if columns := model.WithoutTenant(index.Columns); len(columns) > 0 || index.Unique {
			addIndex(model, columns, index.Unique)
		}
	}
}

func addIndex(model *modelbase.Model, columns []string, unique bool) {
	name := names.Index(model.Table, columns, unique)
	if !slices.ContainsFunc(model.Indexes, func(x modelbase.Index) bool { return x.Name == name }) {
		model.Indexes = append(model.Indexes, modelbase.Index{Name: name, Columns: columns, Unique: unique})
	}
}

func addKernelColumns(d declaration, model *modelbase.Model) {
	column := func(name string, t coltype.Type, made modelbase.DefaultKind) *modelbase.Column {
		return &modelbase.Column{Name: name, Label: names.Humanize(name), Type: t, NotNull: name != names.DeletedAt, Default: modelbase.Default{Kind: made}}
	}
	model.Key = column(names.Key, coltype.UUIDType, modelbase.DefaultRandomUUID)
	model.CreatedAt = column(names.CreatedAt, coltype.TimestampType, modelbase.DefaultNow)
	model.UpdatedAt = column(names.UpdatedAt, coltype.TimestampType, modelbase.DefaultNow)
	if d.OrgScoped {
		model.Tenant = column(d.tenant, coltype.UUIDType, modelbase.DefaultNone)
	}
	if d.SoftDelete {
		model.DeletedAt = column(names.DeletedAt, coltype.TimestampType, modelbase.DefaultNone)
	}
}

// adoptKey lets a manifest choose its key. A UUID or a serial is generated; text,
// a plain integer or a reference comes from the caller.
func (f *findings) adoptKey(path string, declared *modelbase.Column, refers bool, model *modelbase.Model) {
	switch kind := declared.Type.Kind; {
	case kind == coltype.Other, kind == coltype.UUID && !refers:
		model.Key.Name, model.Key.Label = declared.Name, declared.Label
	case kind != coltype.Text && kind != coltype.Int && kind != coltype.UUID:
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
