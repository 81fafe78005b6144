package manifest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/jsonx"
)

// requests is Permissions: own where that is a list, and the rest where it is an object.
type requests struct {
	own      []string
	Database struct {
		Read  []string `json:"read"`
		Write []string `json:"write"`
		// CreateTables changes nothing: publishing is the approval that it asks for.
		CreateTables bool `json:"createTables"`
	} `json:"database"`
}

// AllCapabilities returns Capabilities, and then those that Permissions asks for.
func (m Manifest) AllCapabilities() []Capability {
	asked := new(findings).checkPermissions(m)
	all := slices.Clone(m.Capabilities)
	for _, table := range asked.Database.Read {
		all = append(all, Capability{Kind: DBRead, Target: table})
	}
	for _, table := range asked.Database.Write {
		all = append(all, Capability{Kind: DBWrite, Target: table})
	}
	return all
}

// OwnPermissions returns those that the addon declares, beside the ones that each of
// its models has anyway.
func (m Manifest) OwnPermissions() []string { return new(findings).checkPermissions(m).own }

var permissionSyntax = regexp.MustCompile(`^[\w-]+(?:\.[\w-]+)+$`)

func (f *findings) checkOwnPermissions(key string, permissions []string) {
	for i, permission := range permissions {
		switch path := fmt.Sprintf("permissions[%d]", i); {
		case strings.HasPrefix(permission, "system."), strings.HasPrefix(permission, "platform."):
			f.fail(path, "%q is reserved. Permission must start with module slug %q", permission, key)
		case !strings.HasPrefix(permission, key+"."):
			f.fail(path, "%q is not this addon's. Permission must start with module slug %q", permission, key)
		case !permissionSyntax.MatchString(permission):
			f.fail(path, "%q must be words of letters, digits, _ and -, with dots between", permission)
		}
	}
}

func (f *findings) checkPermissions(m Manifest) (asked requests) {
	const path = "permissions"
	var report jsonx.Report
	switch raw := f.given(path, m.Permissions); {
	case raw == nil:
	case raw[0] == '{':
		report = jsonx.DecodeAt(path, raw, &asked)
	default:
		if report = jsonx.DecodeAt(path, raw, &asked.own); len(report.Errors) == 0 {
			f.checkOwnPermissions(m.Key, asked.own)
		}
	}
	f.report(report)
	return asked
}

func (f *findings) report(report jsonx.Report) {
	for _, problem := range report.Errors {
		f.fail(problem.Path, "%s", problem.Message)
	}
	for _, warning := range report.Warnings {
		f.warn(warning.Path, "%s", warning.Message)
	}
}
