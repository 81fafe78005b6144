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

var (
	keySyntax       = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)
	capabilityKinds = []string{"db:read", "db:write", "db:delete", "http:fetch", "event:emit", "event:subscribe"}
)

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

// CheckLimits returns modelbase.ErrTooLarge for too many models or columns.
func (m Manifest) CheckLimits(limits modelbase.Limits) error {
	limits = limits.WithDefaults()
	if len(m.ModelDefinitions) > limits.Models {
		return modelbase.Errorf(modelbase.CodeTooLarge, "model_definitions is past the limit of %d models", limits.Models)
	}
	for i, definition := range m.ModelDefinitions {
		if len(definition.Columns) > limits.Columns {
			return modelbase.Errorf(modelbase.CodeTooLarge, "%s.columns is past the limit of %d columns", modelPath(i), limits.Columns)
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
	for i, model := range f.compile(m) {
		f.checkHints(modelPath(i), model)
		f.checkDefinition(modelPath(i), m.ModelDefinitions[i], model)
	}
	if len(m.ModelDefinitions) == 0 {
		f.warn("model_definitions", "is missing or empty, so the addon has no tables")
	}
	for i, capability := range m.Capabilities {
		f.checkCapability(fmt.Sprintf("capabilities[%d]", i), capability)
	}
	return &f
}

func (f *findings) checkIdentity(m Manifest) {
	switch {
	case m.Key == "":
		f.fail("key", "is required")
	case len(m.Key) > maxKey:
		f.fail("key", "must have at most %d characters", maxKey)
	case !keySyntax.MatchString(m.Key):
		f.fail("key", "%q must start with a lower-case letter and hold only those, digits, _ and -", m.Key)
	case names.IsSystemPrefix(m.Key):
		f.fail("key", "%q is reserved for the kernel's own permissions", m.Key)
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

func (f *findings) checkCapability(path string, capability Capability) {
	switch {
	case capability.Kind == "":
		f.fail(path+".kind", "is required")
	case !slices.Contains(capabilityKinds, capability.Kind):
		f.warn(path+".kind", "%q grants nothing; the kinds are %s", capability.Kind, strings.Join(capabilityKinds, ", "))
	}
	if capability.Target == "" {
		f.fail(path+".target", "is required")
	}
}

// checkDefinition finds keys that an author may take for constraints, and columns
// that differ from the kernel's only in case.
func (f *findings) checkDefinition(path string, definition ModelDefinition, model *modelbase.Model) {
	ignored := func(path string, extra map[string]json.RawMessage) {
		for _, key := range slices.Sorted(maps.Keys(extra)) {
			f.warn(path+"."+key, "unknown key; it is kept, and has no effect")
		}
	}
	ignored(path, definition.Extra)
	for i, column := range definition.Columns {
		ignored(columnPath(path, i), column.Extra)
		if twin := model.Column(strings.ToLower(column.Name)); twin != nil && twin.Name != column.Name && model.Managed(twin) {
			f.fail(columnPath(path, i)+".name", "the kernel already adds %q", twin.Name)
		}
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
