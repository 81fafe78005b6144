package manifest

import (
	"bytes"
	"strings"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/textfile"
	"github.com/metacore/metacore/modelbase"
)

// Parse reads a manifest.json, in UTF-8 or UTF-16, and validates it against
// KernelVersion. It returns an *Error with every problem found, or
// modelbase.ErrTooLarge past one of the default limits.
func Parse(file []byte) (*Manifest, error) {
	return ParseWithin(file, modelbase.Limits{})
}

// ParseWithin is Parse with the given limits.
func ParseWithin(file []byte, limits modelbase.Limits) (*Manifest, error) {
	limits = limits.WithDefaults()
	if len(file) > limits.ManifestBytes {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the manifest is past the limit of %d bytes", limits.ManifestBytes)
	}
	doc, err := readDocument(file, limits.BodyDepth)
	if err != nil {
		return nil, err
	}

	var m Manifest
	report := jsonx.Decode(doc, &m)
	if err := m.CheckLimits(limits); err != nil {
		return nil, err
	}
	for _, warning := range report.Warnings {
		m.nearMisses = append(m.nearMisses, Problem(warning))
	}
	var found findings
	skipped := map[string]bool{}
	for _, problem := range report.Errors {
		found.problems = append(found.problems, Problem(problem))
		skipped[problem.Path] = true
	}
	// A value of the wrong type was skipped; don't also call it missing.
	for _, problem := range m.check(KernelVersion).problems {
		if !within(problem.Path, skipped) {
			found.problems = append(found.problems, problem)
		}
	}
	if err := found.err(); err != nil {
		return nil, err
	}
	return &m, nil
}

// readDocument returns the file as a JSON object in UTF-8.
func readDocument(file []byte, maxDepth int) ([]byte, error) {
	var found findings
	doc, err := textfile.Decode(file)
	trimmed := bytes.TrimSpace(doc)
	switch {
	case err != nil:
		found.fail("", "%v", err)
	case len(trimmed) == 0:
		found.fail("", "the file is empty")
	case jsonx.Depth(doc) > maxDepth:
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the manifest is past the nesting limit of %d", maxDepth)
	default:
		if err := jsonx.CheckSyntax(doc); err != nil {
			found.fail("", "malformed JSON at %v", err)
		} else if trimmed[0] != '{' {
			found.fail("", "must be a JSON object, not %s", jsonx.Describe(trimmed))
		}
	}
	return doc, found.err()
}

// within reports whether path, or a path that leads to it, is in the set.
func within(path string, set map[string]bool) bool {
	for path != "" && !set[path] {
		path = path[:max(strings.LastIndexAny(path, ".["), 0)]
	}
	return path != ""
}
