package openapi

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
)

// These are the words that routes are written in.

const mimeJSON = "application/json"

func ref(name string) *schema      { return &schema{Ref: "#/components/schemas/" + name} }
func typed(name string) *schema    { return &schema{Type: types{name}} }
func listOf(item *schema) *schema  { return &schema{Type: types{"array"}, Items: item} }
func anyOf(all ...*schema) *schema { return &schema{AnyOf: all} }
func formatted(as string) *schema  { return &schema{Type: types{"string"}, Format: as} }

// words allows only those strings, of which there must be some.
func words(all ...string) *schema {
	s := typed("string")
	for _, word := range all {
		s.Enum = append(s.Enum, jsonx.AppendString(nil, word))
	}
	return s
}

// shared returns parameters of components.yaml.
func shared(names ...string) []parameter {
	all := make([]parameter, len(names))
	for i, name := range names {
		all[i].Ref = "#/components/parameters/" + name
	}
	return all
}

func inPath(name string, s *schema) parameter {
	return parameter{Name: name, In: "path", Required: true, Schema: s}
}

func inQuery(name string, s *schema, description string) parameter {
	return parameter{Name: name, In: "query", Schema: s, Description: description}
}

func (p parameter) required() parameter {
	p.Required = true
	return p
}

// commaList is only for a parameter that may also be repeated, as some clients will do to any list.
func commaList(name string, item *schema, description string) parameter {
	p := inQuery(name, listOf(item), description)
	p.Explode = new(false)
	return p
}

func filters(columns ...string) []parameter {
	all := make([]parameter, len(columns))
	for i, column := range columns {
		all[i] = inQuery("f_"+column, ref("Filter"), "")
	}
	return all
}

func takes(s *schema) *requestBody {
	return &requestBody{Required: true, Content: content{mimeJSON: {s}}}
}

// files is content that is not described further.
func files(mediaTypes ...string) content {
	all := content{}
	for _, mediaType := range mediaTypes {
		all[mediaType] = media{formatted("binary")}
	}
	return all
}

func download(body content) response {
	return response{Description: "A file.", Content: body}.with("Content-Disposition")
}

func bare(description string, s *schema) response {
	return response{Description: description, Content: content{mimeJSON: {s}}}
}

func enveloped(description string, members properties) response {
	members["success"] = &schema{Type: types{"boolean"}, Const: json.RawMessage("true")}
	return bare(description, &schema{Type: types{"object"}, Properties: members, Required: slices.Sorted(maps.Keys(members))})
}

func success(description string, data *schema) response {
	return enveloped(description, properties{"data": data})
}

func ok(data *schema) responses      { return responses{"200": success("Success.", data)} }
func created(data *schema) responses { return responses{"201": success("Created.", data)} }

func createdOrKept(data *schema) responses {
	return responses{"201": success("Created.", data), "200": success("Nothing has changed.", data)}
}

func page(item, meta *schema) responses {
	return responses{"200": enveloped("Success.", properties{"data": listOf(item), "meta": meta})}
}

// tagged is for a route that takes If-None-Match.
func tagged(answer response) responses {
	return responses{"200": answer.with("ETag"), "304": response{Description: "It still has that tag."}.with("ETag")}
}
