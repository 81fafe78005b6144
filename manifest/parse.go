package manifest

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/textfile"
	"github.com/metacore/metacore/internal/yamlx"
	"github.com/metacore/metacore/modelbase"
)

// Parse reads a manifest of any dialect, as JSON or YAML in UTF-8 or UTF-16, and
// validates it against KernelVersion. It returns an *Error with every problem
// found, or modelbase.ErrTooLarge past one of the default limits.
func Parse(file []byte) (*Manifest, error) {
	return ParseWithin(file, modelbase.Limits{})
}

// ParseWithin is Parse with the given limits.
func ParseWithin(file []byte, limits modelbase.Limits) (*Manifest, error) {
	limits = limits.WithDefaults()
	if len(file) > limits.ManifestBytes {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the manifest is past the limit of %d bytes", limits.ManifestBytes)
	}
	doc, err := readDocument(file, limits)
	if err != nil {
		return nil, err
	}

	var m Manifest
	report := jsonx.Decode(doc, &m)
	m.fillKey()
	if err := m.CheckLimits(limits); err != nil {
		return nil, err
	}
	for _, warning := range report.Warnings {
		m.nearMisses = append(m.nearMisses, Problem{Path: warning.Path, Message: warning.Message})
	}
	var found findings
	skipped := map[string]bool{}
	for _, problem := range report.Errors {
		found.fail(problem.Path, "%s", problem.Message)
		skipped[problem.Path] = true
	}
	// A value of the wrong type was skipped; don't also call it missing.
	for _, problem := range m.check(KernelVersion).problems {
		if !within(problem.Path, skipped) {
			found.problems = append(found.problems, problem)
		}
	}
	if len(found.problems) == 0 {
		return &m, nil
	}
	// A misspelt key is often why its neighbour is missing.
	for _, miss := range m.nearMisses {
		if slices.ContainsFunc(found.problems, func(p Problem) bool { return parent(p.Path) == parent(miss.Path) }) {
			found.problems = append(found.problems, miss)
		}
	}
	lines := jsonx.Lines(doc)
	for i := range found.problems {
		problem := &found.problems[i]
		for path := problem.Path; path != "" && problem.Line == 0; path = parent(path) {
			problem.Line = lines[path]
		}
	}
	return nil, found.err()
}

// flags are the keys for which YAML's yes and no are booleans.
var flags = []string{"audit", "autoApi", "createTables", "index", "nullable", "org_scoped", "primary", "required", "soft_delete", "unique"}

// readDocument returns the file as a JSON object in UTF-8.
func readDocument(file []byte, limits modelbase.Limits) ([]byte, error) {
	var found findings
	maxDepth := limits.BodyDepth
	doc, err := textfile.Decode(file)
	if err == nil && isYAML(doc) {
		// JSON's quotes and commas need some room.
		doc, err = yamlx.ToJSON(doc, yamlx.Options{MaxBytes: 2 * limits.ManifestBytes, MaxDepth: maxDepth, Flags: flags})
		if errors.Is(err, yamlx.ErrTooLarge) {
			return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the manifest, with its aliases written out, is past the limit of %d bytes or the nesting limit of %d", limits.ManifestBytes, maxDepth)
		}
	}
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
			found.fail("", "must be an object, not %s", jsonx.Describe(trimmed))
		}
	}
	return doc, found.err()
}

// isYAML takes what opens as JSON for JSON, so that its faults are told as JSON's.
func isYAML(text []byte) bool {
	text = bytes.TrimSpace(text)
	return len(text) > 0 && !bytes.ContainsAny(text[:1], "{[/")
}

func parent(path string) string { return path[:max(strings.LastIndexAny(path, ".["), 0)] }

// within reports whether path, or a path that leads to it, is in the set.
func within(path string, set map[string]bool) bool {
	for path != "" && !set[path] {
		path = parent(path)
	}
	return path != ""
}
