package manifest

import _ "embed"

//go:embed manifest.schema.json
var jsonSchema string

// JSONSchema returns a schema of all three dialects, for editors.
func JSONSchema() string { return jsonSchema }
