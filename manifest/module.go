package manifest

import (
	"cmp"
	"strings"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

func (m Manifest) slug() string { return m.Name[strings.LastIndexByte(m.Name, '/')+1:] }

// mayBeModule goes by content, so that a manifest means the same under any file name.
func (m Manifest) mayBeModule() bool {
	return len(m.ModelDefinitions)+len(m.Tables) == 0 && (m.Models != nil || strings.Contains(m.Name, "/"))
}

// isModule reports whether the manifest is in the dialect of module.manifest.json.
func (m Manifest) isModule() bool { return m.mayBeModule() && m.Key == m.slug() }

func (m *Manifest) fillKey() {
	if m.Key == "" && m.mayBeModule() && (m.ID == "" || strings.HasPrefix(m.Name, "@")) {
		m.Key = m.slug()
	}
	m.Key = cmp.Or(m.Key, m.ID)
}

// keyPath is where the author wrote the key.
func (m Manifest) keyPath() string {
	switch {
	case m.isModule() && m.Name != "":
		return "name"
	case m.ID != "" && m.Key == m.ID:
		return "id"
	default:
		return "key"
	}
}

// FullName is a module's name, such as "@acme/crm", or else the key. A key stays
// with the full name that first published it.
func (m Manifest) FullName() string {
	if m.isModule() {
		return m.Name
	}
	return m.Key
}

// Schema returns the PostgreSQL schema of the addon's tables. With
// IsolationSchemaPerTenant, each tenant's starts with it.
func (m Manifest) Schema() string {
	prefix := names.AddonSchemaPrefix
	if m.isModule() {
		prefix = names.ModuleSchemaPrefix
	}
	return prefix + strings.ReplaceAll(m.Key, "-", "_")
}

// TableName returns the table or view, without its schema.
func (m Model) TableName() string {
	_, table := names.SplitTable(cmp.Or(m.Table, m.Name))
	return table
}

func (f *findings) checkModels(m Manifest, declared []*modelbase.Model) {
	keys, tables := map[string]bool{}, map[string]bool{}
	for _, model := range declared {
		keys[strings.ToLower(model.Name)], tables[strings.ToLower(model.Table)] = true, true
	}
	for i, model := range m.Models {
		path := modelPath(i)
		f.ignored(path, model.Extra)
		if f.checkName(path+".name", model.Name, keys) || model.Table != "" {
			f.checkName(path+".table", model.TableName(), tables)
		}
		if schema, _ := names.SplitTable(model.Table); schema != "" && schema != m.Schema() {
			f.fail(path+".table", "must be in the addon's own schema, %s", m.Schema())
		}
	}
}
