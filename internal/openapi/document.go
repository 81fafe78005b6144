package openapi

import "encoding/json"

// These are the parts of OpenAPI 3.1 that the kernel uses. A description is CommonMark, so what
// an addon's author wrote goes only in a title or a summary, which are plain text.

type document struct {
	OpenAPI  string        `json:"openapi"`
	Info     info          `json:"info"`
	Servers  []server      `json:"servers"`
	Security []requirement `json:"security"`
	// Paths is by path, and then by method.
	Paths      map[string]map[string]operation `json:"paths"`
	Components components                      `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Version     string `json:"version"`
	Description string `json:"description"`
}

type server struct {
	URL string `json:"url"`
}

// requirement holds scopes by the name of a security scheme.
type requirement map[string][]string

type components struct {
	Schemas         map[string]*schema        `json:"schemas"`
	Parameters      map[string]parameter      `json:"parameters"`
	Headers         map[string]header         `json:"headers"`
	Responses       map[string]response       `json:"responses"`
	SecuritySchemes map[string]securityScheme `json:"securitySchemes"`
}

type securityScheme struct {
	Type        string          `json:"type"`
	Scheme      string          `json:"scheme,omitempty"`
	Description string          `json:"description,omitempty"`
	Flows       map[string]flow `json:"flows,omitempty"`
}

type flow struct {
	TokenURL string            `json:"tokenUrl"`
	Scopes   map[string]string `json:"scopes"`
}

type operation struct {
	ID          string        `json:"operationId"`
	Tags        []string      `json:"tags"`
	Summary     string        `json:"summary"`
	Description string        `json:"description,omitempty"`
	Security    []requirement `json:"security,omitempty"`
	Parameters  []parameter   `json:"parameters,omitempty"`
	RequestBody *requestBody  `json:"requestBody,omitempty"`
	Responses   responses     `json:"responses"`
}

type parameter struct {
	Ref         string  `json:"$ref,omitempty"`
	Name        string  `json:"name,omitempty"`
	In          string  `json:"in,omitempty"`
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Explode     *bool   `json:"explode,omitempty"`
	Schema      *schema `json:"schema,omitempty"`
}

type requestBody struct {
	Required bool    `json:"required,omitempty"`
	Content  content `json:"content"`
}

// responses is by status, or "default".
type responses map[string]response

type response struct {
	Ref         string            `json:"$ref,omitempty"`
	Description string            `json:"description,omitempty"`
	Headers     map[string]header `json:"headers,omitempty"`
	Content     content           `json:"content,omitempty"`
}

type header struct {
	Ref         string  `json:"$ref,omitempty"`
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Schema      *schema `json:"schema,omitempty"`
}

// content is by media type.
type content map[string]media

type media struct {
	Schema *schema `json:"schema"`
}

// schema is a JSON Schema. The zero value allows anything.
type schema struct {
	Ref         string            `json:"$ref,omitempty"`
	Title       string            `json:"title,omitempty"`
	Description string            `json:"description,omitempty"`
	Type        types             `json:"type,omitempty"`
	Format      string            `json:"format,omitempty"`
	Encoding    string            `json:"contentEncoding,omitempty"`
	Const       json.RawMessage   `json:"const,omitempty"`
	Enum        []json.RawMessage `json:"enum,omitempty"`
	Minimum     json.Number       `json:"minimum,omitempty"`
	Maximum     json.Number       `json:"maximum,omitempty"`
	MinLength   int               `json:"minLength,omitempty"`
	MaxLength   *int              `json:"maxLength,omitempty"`
	Pattern     string            `json:"pattern,omitempty"`
	ReadOnly    bool              `json:"readOnly,omitempty"`
	Items       *schema           `json:"items,omitempty"`
	AnyOf       []*schema         `json:"anyOf,omitempty"`
	Required    []string          `json:"required,omitempty"`
	Properties  properties        `json:"properties,omitempty"`
	// Others is a boolean or a schema.
	Others json.RawMessage `json:"additionalProperties,omitempty"`

	// Default is not "default", which makes generated clients require the field.
	Default json.RawMessage `json:"x-default,omitempty"`
	// JSON Schema has no words for these: the bounds of a time, and a pattern that only Go reads.
	Earliest  string `json:"x-minimum,omitempty"`
	Latest    string `json:"x-maximum,omitempty"`
	GoPattern string `json:"x-go-pattern,omitempty"`
}

type properties map[string]*schema

// types is written as a string where there is one.
type types []string

func (t types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

func (t *types) UnmarshalJSON(text []byte) error {
	if text[0] == '[' {
		return json.Unmarshal(text, (*[]string)(t))
	}
	*t = types{""}
	return json.Unmarshal(text, &(*t)[0])
}
