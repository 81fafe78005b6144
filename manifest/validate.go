package manifest

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/Masterminds/semver/v3"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// maxKey leaves room in a schema's name for its prefix and a tenant's suffix.
const maxKey = 40

var keySyntax = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// Validate returns an *Error with every problem in the manifest, including a
// "kernel" range that kernelVersion is outside of. Pass KernelVersion.
func (m Manifest) Validate(kernelVersion string) error {
	return m.check(kernelVersion).err()
}

// Warnings returns what is allowed but probably not meant, such as a key that
// is nearly a known one.
func (m Manifest) Warnings() []Problem {
	others := slices.DeleteFunc(m.check(KernelVersion).warnings, func(p Problem) bool {
		return slices.ContainsFunc(m.nearMisses, func(miss Problem) bool { return miss.Path == p.Path })
	})
	return slices.Concat(m.nearMisses, others)
}

// CheckLimits returns modelbase.ErrTooLarge for too many models or columns, or too long a permission.
func (m Manifest) CheckLimits(limits modelbase.Limits) error {
	limits = limits.WithDefaults()
	if len(m.ModelDefinitions)+len(m.Tables)+len(m.Models) > limits.Models {
		return modelbase.Errorf(modelbase.CodeTooLarge, "the manifest is past the limit of %d models", limits.Models)
	}
	for i, permission := range m.OwnPermissions() {
		if len(permission) > limits.PermissionKey {
			return modelbase.Errorf(modelbase.CodeTooLarge, "permissions[%d] is past the limit of %d characters", i, limits.PermissionKey)
		}
	}
	for _, d := range m.declarations() {
		if len(d.Columns) > limits.Columns {
			return modelbase.Errorf(modelbase.CodeTooLarge, "%s.columns is past the limit of %d columns", d.path, limits.Columns)
		}
	}
	return nil
}

func (m Manifest) check(kernelVersion string) *findings {
	var f findings
	f.checkIdentity(m)
	f.checkKernel(m.Kernel, kernelVersion)
	switch m.TenantIsolation {
	case "", IsolationShared, IsolationSchemaPerTenant:
	case IsolationDatabasePerTenant:
		f.fail("tenant_isolation", "%q is reserved", m.TenantIsolation)
	default:
		f.fail("tenant_isolation", "must be %q or %q, not %q", IsolationShared, IsolationSchemaPerTenant, m.TenantIsolation)
	}
	declarations, models := m.declarations(), f.compile(m)
	for i, d := range declarations {
		f.checkHints(d.path, models[i])
		f.checkDeclaration(d, models[i])
	}
	for i, table := range m.Tables {
		f.checkTable(tablePath(i), table)
	}
	f.checkModels(m, models)
	if len(declarations) == 0 && m.Models == nil {
		f.warn("model_definitions", "is missing or empty, as are tables and models, so the addon serves nothing")
	}
	f.checkPermissions(m)
	f.checkHooks(m, f.checkActions(m, declarations, models))
	for i, capability := range m.Capabilities {
		f.checkCapability(fmt.Sprintf("capabilities[%d]", i), capability)
	}
	return &f
}

func (f *findings) checkIdentity(m Manifest) {
	switch path := m.keyPath(); {
	case m.Key == "":
		f.fail(path, "is required")
	case len(m.Key) > maxKey:
		f.fail(path, "must have at most %d characters", maxKey)
	case !keySyntax.MatchString(m.Key):
		f.fail(path, "%q must start with a lower-case letter and hold only those, digits, _ and -", m.Key)
	case names.IsSystemPrefix(m.Key):
		f.fail(path, "%q is reserved for the kernel's own permissions", m.Key)
	}
	switch {
	case strings.TrimSpace(m.Name) == "":
		f.fail("name", "is required")
	case strings.ContainsFunc(m.Name, unicode.IsControl):
		f.fail("name", "must not contain control characters")
	}
	if m.Version == "" {
		f.fail("version", "is required")
	} else if _, err := semver.StrictNewVersion(m.Version); err != nil {
		f.fail("version", "%q is not a semantic version such as 1.0.0", m.Version)
	}
}

func (f *findings) checkKernel(wanted, kernelVersion string) {
	if wanted == "" {
		return
	}
	constraint, err := semver.NewConstraint(wanted)
	if err != nil {
		f.fail("kernel", "%q is not a version range such as >=2.0.0", wanted)
		return
	}
	if version, err := semver.NewVersion(kernelVersion); err != nil || !constraint.Check(version) {
		f.fail("kernel", "the addon needs kernel %q, and this is %s", wanted, kernelVersion)
	}
}

// ignored warns of keys that an author may take for constraints.
func (f *findings) ignored(path string, extra map[string]json.RawMessage) {
	for _, key := range slices.Sorted(maps.Keys(extra)) {
		f.warn(path+"."+key, "unknown key; it is kept, and has no effect")
	}
}

// checkDeclaration finds unknown keys, and columns that would pass for the kernel's.
func (f *findings) checkDeclaration(d declaration, model *modelbase.Model) {
	f.ignored(d.path, d.Extra)
	for i, column := range d.Columns {
		path := columnPath(d.path, i)
		if f.ignored(path, column.Extra); column.ForeignKey != nil {
			f.ignored(path+".foreignKey", column.ForeignKey.Extra)
		}
		if twin := model.Column(strings.ToLower(column.Name)); twin != nil && twin.Name != column.Name && model.Managed(twin) {
			f.fail(path+".name", "the kernel already adds %q", twin.Name)
		}
		if !d.OrgScoped && column.Name != d.tenant && slices.Contains(names.TenantColumns, column.Name) {
			f.fail(path+".name", "%q marks a tenant's rows; set \"org_scoped\" to true, or rename it", column.Name)
		}
	}
	for i, index := range d.Indexes {
		f.ignored(indexPath(d.path, i), index.Extra)
	}
}

// checkHints finds hints that name no column.
func (f *findings) checkHints(path string, model *modelbase.Model) {
	missing := func(name string) bool { return model.Column(name) == nil }
	if table := model.TableHints; table != nil {
		for i, name := range table.SearchColumns {
			if missing(name) {
				f.fail(fmt.Sprintf("%s.table.searchColumns[%d]", path, i), "there is no column %q", name)
			}
		}
		for i, column := range table.Columns {
			// A dotted key reaches into a value or a referenced row.
			if !strings.Contains(column.Key, ".") && missing(column.Key) {
				f.warn(fmt.Sprintf("%s.table.columns[%d].key", path, i), "there is no column %q", column.Key)
			}
		}
	}
	if modal := model.ModalHints; modal != nil {
		// A form sends every field, so each save would be refused.
		for i, field := range modal.Fields {
			if missing(field.Key) {
				f.fail(fmt.Sprintf("%s.modal.fields[%d].key", path, i), "there is no column %q", field.Key)
			}
		}
	}
}
