package manifest

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// action is a declared one, with where it stands in the file.
type action struct {
	modelbase.ActionDef
	model, path string
}

// ActionsOf returns what Actions declares for a model.
func (m Manifest) ActionsOf(model string) (defs []modelbase.ActionDef) {
	for _, a := range new(findings).readActions(m) {
		if a.model == model {
			defs = append(defs, a.ActionDef)
		}
	}
	return defs
}

func (f *findings) readActions(m Manifest) (all []action) {
	read := func(path, model string, raw []byte) {
		var defs []modelbase.ActionDef
		f.report(jsonx.DecodeAt(path, raw, &defs))
		for i, def := range defs {
			a := action{def, model, fmt.Sprintf("%s[%d]", path, i)}
			if model == "" {
				_ = json.Unmarshal(def.Extra["model"], &a.model) // what is not text names no model
				delete(a.Extra, "model")
			}
			all = append(all, a)
		}
	}
	var byModel map[string]json.RawMessage
	if raw := f.given("actions", m.Actions); raw != nil && json.Unmarshal(raw, &byModel) != nil {
		read("actions", "", raw)
	}
	for _, model := range slices.Sorted(maps.Keys(byModel)) {
		read("actions."+model, model, byModel[model])
	}
	return all
}

var actionKey = regexp.MustCompile(`^[A-Za-z][\w-]{0,62}$`)

// checkActions returns them all.
func (f *findings) checkActions(m Manifest, declarations []declaration, models []*modelbase.Model) []action {
	// A migration's table has no model yet.
	served, all := map[string]*modelbase.Model{}, f.readActions(m)
	for _, model := range m.Models {
		served[model.Name] = nil
	}
	for i, model := range models {
		if served[model.Name] = model; model.TableHints == nil {
			continue
		}
		for j, def := range model.TableHints.Actions {
			all = append(all, action{def, model.Name, fmt.Sprintf("%s.table.actions[%d]", declarations[i].path, j)})
		}
	}
	seen := map[[2]string]bool{}
	for _, a := range all {
		model, known := served[a.model]
		switch {
		case !known:
			f.fail(a.path, "must be for one of this manifest's models, not %q", a.model)
		case !actionKey.MatchString(a.Key):
			f.fail(a.path+".key", "must be a letter, and then up to 62 letters, digits, _ and -")
		case slices.Contains([]string{"read", "create", "update", "write"}, a.Key):
			f.fail(a.path+".key", "%q is taken by one of the model's own permissions", a.Key)
		case seen[[2]string{a.model, a.Key}]:
			f.fail(a.path+".key", "%q is declared twice", a.Key)
		case !a.OnRow() && a.Placement != "table" && a.Placement != "create":
			f.fail(a.path+".placement", "must be row, table or create")
		case a.Extra["requires_state"] != nil && a.States() == nil:
			f.fail(a.path+".requires_state", "must be a list of text")
		case len(a.States()) > 0 && (!a.OnRow() || model != nil && model.StateColumn() == nil):
			f.fail(a.path+".requiresState", `needs a row action, on a model with a column "status" or "state"`)
		}
		seen[[2]string{a.model, a.Key}] = true
	}
	return all
}
