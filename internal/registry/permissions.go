package registry

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/modelbase"
)

var modelActions = []string{"read", "create", "update", "delete"}

// permissionsOf returns the description of each declared permission, and of each model's.
func permissionsOf(declared []string, models []*modelbase.Model) map[string]string {
	permissions := map[string]string{}
	for _, key := range declared {
		_, rest, _ := strings.Cut(key, ".")
		permissions[key] = names.Humanize(strings.Replace(rest, ".", ": ", 1))
	}
	for _, model := range models {
		for _, action := range modelActions {
			if action == "read" || model.Writers != modelbase.WrittenByNobody {
				permissions[model.FullName()+"."+action] = model.Label + ": " + action
			}
		}
		for _, action := range model.AllActions() {
			if action.Served() {
				permissions[model.FullName()+"."+action.Key] = model.Label + ": " + cmp.Or(action.Label, action.Key)
			}
		}
	}
	return permissions
}

// Module is the permissions that one addon, or the host's models, give a tenant.
type Module struct {
	Key, Name string
	Disabled  bool
	// Permissions holds the description of each. It must not be changed.
	Permissions map[string]string
}

// Modules returns those of the tenant in order of key, and then the host's.
func (v View) Modules() []Module {
	var modules []Module
	for _, key := range slices.Sorted(maps.Keys(v.installed)) {
		if a := v.granting(key); a != nil {
			modules = append(modules, Module{key, a.name, v.installed[key].status == StatusDisabled, a.permissions})
		}
	}
	var hosts []*modelbase.Model
	for _, l := range v.shared.all {
		if l.Addon == modelbase.HostAddon {
			hosts = append(hosts, l.Model)
		}
	}
	return append(modules, Module{Key: modelbase.HostAddon, Name: "Application", Permissions: permissionsOf(nil, hosts)})
}

// granting returns the addon if its permissions hold in the tenant, as they do while
// it is disabled.
func (v View) granting(key string) *addon {
	if status := v.installed[key].status; status != StatusEnabled && status != StatusDisabled {
		return nil
	}
	return v.addon(key)
}

func (v View) live(permission string) bool {
	key, _, _ := strings.Cut(permission, ".")
	a := v.granting(key)
	return a != nil && a.permissions[permission] != ""
}

// Holder is Find that also knows the models of an addon that is disabled or in error.
func (v View) Holder(name string) *plan.Table {
	if l := v.holder(name); l != nil {
		return l.Table
	}
	return nil
}

// Spell returns a permission in its long form, and in its short one if it has that. It
// is archived if an addon once had it, and the tenant now has none that does.
func (v View) Spell(permission string) (long, short string, archived bool) {
	dot := strings.LastIndexByte(permission, '.')
	if dot < 0 {
		return permission, "", false
	}
	resource, action := permission[:dot], permission[dot:]
	long = permission
	// An addon's key may also be a model's short name.
	ownWord := v.live(permission) && !slices.Contains(modelActions, action[1:]) || action == ".*" && v.granting(resource) != nil
	if l := v.holder(resource); l != nil && !names.IsSystemPrefix(resource) && !ownWord {
		if long = l.fullName + action; v.holder(l.Name) == l && !names.IsSystemPrefix(l.Name) {
			short = l.Name + action
		}
	} else if !names.IsSystemPrefix(resource) && !v.live(permission) {
		archived = slices.ContainsFunc(slices.AppendSeq(slices.Clone(v.deleted), maps.Keys(v.installed)),
			func(key string) bool { return v.shared.known[key+"."+permission] })
	}
	return long, short, archived || v.shared.known[long] && !v.live(long)
}

// The kernel's own are never archived, nor are the host's, which another replica may have.
const ofAddons = `module NOT IN ('system', '` + modelbase.HostAddon + `')`

func readKnown(known map[string]bool) pg.Statement {
	return pg.Statement{SQL: `SELECT key FROM public.system_api3_permission WHERE ` + ofAddons, Read: func(row pg.Row) error {
		var key string
		err := row.Scan(&key)
		known[key] = true
		return err
	}}
}

// RecordPermissions adds some to the catalogue, or brings them back, and reports whether
// it had to.
func RecordPermissions(ctx context.Context, tx *gorm.DB, module string, permissions map[string]string) (bool, error) {
	doc, err := json.Marshal(permissions)
	if err != nil {
		return false, err
	}
	changed, err := pg.Column[string](ctx, tx, `INSERT INTO public.system_api3_permission (key, module, description)
		SELECT e.key, $1, e.value FROM json_each_text($2) e
		WHERE NOT EXISTS (SELECT FROM public.system_api3_permission p WHERE p.key = e.key AND p.archived_at IS NULL) ORDER BY e.key
		ON CONFLICT (key) DO UPDATE SET archived_at = NULL, description = excluded.description RETURNING key`, module, string(doc))
	return len(changed) > 0, err
}

// Reconcile makes the catalogue hold what the versions of an addon that are being served
// declare, and archives the rest.
func Reconcile(ctx context.Context, db *pg.DB, tx *gorm.DB, key string) error {
	if err := pg.Lock(ctx, tx, "permissions:"+key); err != nil {
		return err
	}
	manifests, err := pg.Column[string](ctx, tx, `SELECT manifest FROM public.metacore_bundles b
		WHERE addon_key = $1 AND EXISTS (SELECT FROM public.metacore_schemas WHERE served = b.id) ORDER BY id`, key)
	if err != nil {
		return err
	}
	permissions := map[string]string{}
	for _, text := range manifests {
		// What cannot be served has no permissions.
		m, _ := DecodeStored(text)
		models, _ := tablemodel.Wanted(m, m.Schema())
		maps.Copy(permissions, permissionsOf(m.OwnPermissions(), models))
	}
	err = pg.Exec(ctx, tx, `UPDATE public.system_api3_permission SET archived_at = now() WHERE module = $1 AND archived_at IS NULL AND key <> ALL ($2::text[])`,
		key, sqltext.Array(slices.Collect(maps.Keys(permissions))))
	if err != nil {
		return err
	}
	if added, err := RecordPermissions(ctx, tx, key, permissions); err != nil || !added {
		return err
	}
	return replica.Record(ctx, db, tx, replica.Addons, uuid.Nil)
}

// ReconcileAll is Reconcile for every addon that is or was.
func (r *Registry) ReconcileAll(ctx context.Context) error {
	var keys []string
	err := r.db.Run(ctx, pg.AllTenants(), pg.Document(&keys, `SELECT to_json(key)::text FROM public.metacore_addons
		UNION SELECT to_json(module)::text FROM public.system_api3_permission WHERE archived_at IS NULL AND `+ofAddons))
	for i := 0; i < len(keys) && err == nil; i++ {
		err = r.db.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error { return Reconcile(ctx, r.db, tx, keys[i]) })
	}
	if err != nil {
		return fmt.Errorf("reconcile the addons' permissions: %w", err)
	}
	return r.Sync(ctx)
}
