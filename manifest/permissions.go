package manifest

import (
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
)

// requests is Permissions where it is an object.
type requests struct {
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
		all = append(all, Capability{Kind: "db:read", Target: table})
	}
	for _, table := range asked.Database.Write {
		all = append(all, Capability{Kind: "db:write", Target: table})
	}
	return all
}

func (f *findings) checkPermissions(m Manifest) (asked requests) {
	const path = "permissions"
	var report jsonx.Report
	switch raw := f.given(path, m.Permissions); {
	case raw == nil:
	case raw[0] == '{':
		report = jsonx.DecodeAt(path, raw, &asked)
	default:
		report = jsonx.DecodeAt(path, raw, new([]string))
	}
	for _, problem := range report.Errors {
		f.fail(problem.Path, "%s", problem.Message)
	}
	for _, warning := range report.Warnings {
		f.warn(warning.Path, "%s", warning.Message)
	}
	return asked
}
