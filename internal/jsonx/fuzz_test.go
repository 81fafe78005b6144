package jsonx_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/jsonx"
)

type document struct {
	Name  string          `json:"name,omitempty"`
	Size  int             `json:"size,omitempty"`
	Flag  *bool           `json:"flag,omitempty"`
	Tags  []string        `json:"tags,omitempty"`
	Value json.RawMessage `json:"value,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// FuzzAgainstEncodingJSON holds each shortcut to what encoding/json makes of the same bytes.
func FuzzAgainstEncodingJSON(f *testing.F) {
	for _, doc := range []string{
		`{"name":"a\"[","size":"2.0","flag":true,"tags":["\ud83d\ude00"],"value":[{"a":1e5}],"names":null}`,
		"{\n\"a\":1,\n\"a\":[2,3]}", `"\\u0000\u0000"`, `"\ud800"`, `[1E+400]`, `{"a":`, `{ }`, ` { "a:,}\u0061" : [ {} , "]" ] , "" : null } `, "\x01\n\\é",
	} {
		f.Add([]byte(doc))
	}
	f.Fuzz(func(t *testing.T, doc []byte) {
		if utf8.Valid(doc) {
			var members map[string]json.RawMessage
			if json.Unmarshal(doc, &members) == nil && members != nil {
				require.Equal(t, members, jsonx.Members(bytes.TrimSpace(doc)))
			}
			quoted := jsonx.AppendString(nil, doc)
			var text string
			require.NoError(t, json.Unmarshal(quoted, &text))
			require.Equal(t, string(doc), text)
			require.Equal(t, text, jsonx.Plain(quoted))
			require.Equal(t, strings.Contains(text, "\x00"), jsonx.CheckStorable(quoted) != nil)
		}
		depth, err := jsonx.Depth(doc), jsonx.CheckSyntax(doc)
		if require.Equal(t, json.Valid(doc), err == nil); err != nil {
			return
		}
		deepest, texts := walk(doc)
		require.Equal(t, deepest, depth)
		if jsonx.CheckStorable(doc) == nil {
			require.NotContains(t, texts, "\x00")
			if !bytes.Contains(bytes.ToLower(doc), []byte(`\ufffd`)) && !bytes.Contains(doc, []byte("\ufffd")) {
				require.NotContains(t, texts, "\ufffd", "a character was lost")
			}
		}
		for path, line := range jsonx.Lines(doc) {
			require.True(t, line >= 1 && line <= 1+bytes.Count(doc, []byte("\n")), "%q is on line %d", path, line)
		}
		if doc = bytes.TrimSpace(doc); doc[0] == '{' {
			require.True(t, json.Valid(append(bytes.Clone(jsonx.FirstMembers(doc, 2)), '}')))
			checkDecode(t, doc)
		}
	})
}

// walk returns the depth of a valid document, and all its strings joined.
func walk(doc []byte) (deepest int, texts string) {
	decoder, depth := json.NewDecoder(bytes.NewReader(doc)), 0
	decoder.UseNumber()
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		switch token {
		case json.Delim('{'), json.Delim('['):
			depth++
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
		text, _ := token.(string)
		deepest, texts = max(deepest, depth), texts+text
	}
	return deepest, texts
}

func checkDecode(t *testing.T, object []byte) {
	t.Helper()
	var decoded, back document
	if len(jsonx.Decode(object, &decoded).Errors) > 0 {
		return
	}
	var members map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(object, &members))
	for key, value := range members {
		switch key {
		case "name":
			var name string
			require.NoError(t, json.Unmarshal(value, &name))
			require.Equal(t, name, decoded.Name)
		case "size", "flag", "tags", "value":
		default:
			require.Equal(t, value, decoded.Extra[key])
		}
	}
	written, err := jsonx.MarshalWithExtra(decoded, decoded.Extra)
	require.NoError(t, err)
	require.Empty(t, jsonx.Decode(written, &back).Errors)
	again, err := jsonx.MarshalWithExtra(back, back.Extra)
	require.NoError(t, err)
	require.Equal(t, string(written), string(again))
}
