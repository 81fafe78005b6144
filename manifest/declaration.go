package manifest

import (
	"fmt"
	"slices"

	"github.com/metacore/metacore/internal/names"
)

// declaration is a table that the manifest spells out, in either dialect.
type declaration struct {
	ModelDefinition
	path, namePath string
	// tenant names the tenant column, whether or not the table has one.
	tenant string
}

func tablePath(i int) string                { return fmt.Sprintf("tables[%d]", i) }
func modelPath(i int) string                { return fmt.Sprintf("models[%d]", i) }
func columnPath(table string, i int) string { return fmt.Sprintf("%s.columns[%d]", table, i) }
func indexPath(table string, i int) string  { return fmt.Sprintf("%s.indexes[%d]", table, i) }

func (m Manifest) declarations() []declaration {
	var all []declaration
	for i, definition := range m.ModelDefinitions {
		path := fmt.Sprintf("model_definitions[%d]", i)
		all = append(all, declaration{definition, path, path + ".table_name", names.Tenant})
	}
	for i, table := range m.Tables {
		all = append(all, table.declaration(tablePath(i)))
	}
	return all
}

// Declared returns the path of a table's declaration, as a Problem has it, and
// of its column if the manifest lists that. The Column is zero if it does not.
func (m Manifest) Declared(table, column string) (string, Column) {
	for _, d := range m.declarations() {
		if d.TableName != table {
			continue
		}
		if i := slices.IndexFunc(d.Columns, func(c Column) bool { return c.Name == column }); i >= 0 {
			return columnPath(d.path, i), d.Columns[i]
		}
		return d.path, Column{}
	}
	if i := slices.IndexFunc(m.Models, func(model Model) bool { return model.TableName() == table }); i >= 0 {
		return modelPath(i), Column{}
	}
	return "", Column{}
}
