package manifest

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

var times = []coltype.Kind{coltype.Timestamp, coltype.Date}

// defaultFunctions are the only defaults that are not literals.
var defaultFunctions = map[string]struct {
	kind  modelbase.DefaultKind
	suits []coltype.Kind
}{
	"now()":             {modelbase.DefaultNow, times},
	"current_timestamp": {modelbase.DefaultNow, times},
	"current_date":      {modelbase.DefaultToday, times},
	"gen_random_uuid()": {modelbase.DefaultRandomUUID, []coltype.Kind{coltype.UUID, coltype.Text}},
}

var (
	// sqlString matches 'open', and 'open'::text as a schema dump has it.
	sqlString = regexp.MustCompile(`^'((?:[^']|'')*)'(?:::[A-Za-z][\w ]*(?:\([\d, ]+\))?)?$`)
	sqlCall   = regexp.MustCompile(`^\w+\(.*\)$`)
)

func (f *findings) compileDefault(path string, raw []byte, column *modelbase.Column) {
	text, err := jsonx.Unquote(raw)
	function, isFunction := defaultFunctions[strings.ToLower(text)]
	switch isText := err == nil && jsonx.CheckStorable(raw) == nil; {
	case column.Type.Serial:
		f.fail(path, "a serial column makes its own values")
		return
	case text == "NULL":
		return
	case isFunction:
		tooShort := column.Type.Size > 0 && column.Type.Size < len(uuid.Nil.String())
		if !slices.Contains(function.suits, column.Type.Kind) || tooShort {
			f.fail(path, "%s does not suit a %s column", text, column.Type)
		}
		column.Default.Kind = function.kind
		return
	case isText:
		if raw = f.literal(path, text, column.Type.Kind); raw == nil {
			return
		}
	case column.Type.Kind == coltype.Text && !strings.ContainsRune(`"{[`, rune(raw[0])):
		raw = jsonx.AppendString(nil, raw) // 0 or false, meant as text
	case column.Type.Kind == coltype.JSON && jsonx.CheckStorable(raw) == nil:
		// Spelt as a stored manifest has it, or each upgrade would seem to change the default.
		raw, _ = json.Marshal(json.RawMessage(raw)) // it is valid
	}
	value, problem := column.Parse(raw)
	if problem != nil {
		f.fail(path, "%s", problem.Reason)
		return
	}
	column.Default = modelbase.Default{Kind: modelbase.DefaultLiteral, Value: value}
}

// literal returns the JSON value that a default's text stands for, or nil.
func (f *findings) literal(path, text string, kind coltype.Kind) []byte {
	if match := sqlString.FindStringSubmatch(text); match != nil {
		text = strings.ReplaceAll(match[1], "''", "'")
	} else if sqlCall.MatchString(text) {
		f.warn(path, "is stored as this text, and is not run; the functions are now(), current_date and gen_random_uuid()")
	}
	// For a JSON column, "{}" spells the document and not a string.
	switch doc := []byte(strings.TrimSpace(text)); {
	case kind != coltype.JSON:
	case json.Valid(doc):
		return doc
	case len(doc) > 0 && (doc[0] == '{' || doc[0] == '['):
		f.fail(path, "is malformed JSON")
		return nil
	}
	return jsonx.AppendString(nil, text)
}
