// Package yamlx turns YAML into JSON, so that one decoder reads both.
package yamlx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/metacore/metacore/internal/jsonx"
)

// Options bound the result, which aliases can make far larger than the file.
type Options struct {
	MaxBytes, MaxDepth int
	// Flags are the keys under which yes, no, on and off are booleans. Elsewhere
	// they are text.
	Flags []string
}

// ErrTooLarge means that the result would be past one of the Options.
var ErrTooLarge = errors.New("the document is too large")

// ToJSON converts one document. Each key stays on its line, and each number keeps
// its digits. A date, or a number that JSON cannot spell such as 007, becomes text.
func ToJSON(text []byte, options Options) ([]byte, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	w := writer{Options: options, line: 1}
	for {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return w.out, nil
		case err != nil && strings.Contains(err.Error(), "exceeded max depth"): // the parser's own bound
			return nil, ErrTooLarge
		case err != nil:
			return nil, fmt.Errorf("malformed YAML: %s", strings.TrimPrefix(err.Error(), "yaml: "))
		case doc.Content[0].ShortTag() == "!!null":
		case w.out != nil:
			return nil, fmt.Errorf("line %d starts a second YAML document", doc.Line)
		default:
			if err := w.node(doc.Content[0], "", 0); err != nil {
				return nil, err
			}
		}
	}
}

type writer struct {
	Options
	out  []byte
	line int
	// steps counts merged keys and the text that is read, which cost time though they may add no output.
	steps int
}

// stepsFor returns the cost of looking at a key or a value.
func stepsFor(scalar *yaml.Node) int {
	const bytesPerStep = 8
	return 1 + len(scalar.Value)/bytesPerStep
}

func (w *writer) reach(node *yaml.Node) {
	for ; w.line < node.Line; w.line++ {
		w.out = append(w.out, '\n')
	}
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (w *writer) node(node *yaml.Node, key string, depth int) error {
	if depth > w.MaxDepth || len(w.out) > w.MaxBytes || w.steps > w.MaxBytes {
		return ErrTooLarge
	}
	w.reach(node)
	switch node = resolved(node); node.Kind {
	case yaml.MappingNode:
		return w.mapping(node, depth)
	case yaml.SequenceNode:
		w.out = append(w.out, '[')
		for i, item := range node.Content {
			if i > 0 {
				w.out = append(w.out, ',')
			}
			if err := w.node(item, "", depth+1); err != nil {
				return err
			}
		}
		w.out = append(w.out, ']')
	default:
		w.steps += stepsFor(node)
		w.scalar(node, key)
	}
	return nil
}

func (w *writer) mapping(node *yaml.Node, depth int) error {
	members, err := w.members(node, depth)
	if err != nil {
		return err
	}
	w.out = append(w.out, '{')
	for i, m := range members {
		if i > 0 {
			w.out = append(w.out, ',')
		}
		w.reach(m.key)
		w.out = append(jsonx.AppendString(w.out, m.key.Value), ':')
		if err := w.node(m.value, m.key.Value, depth+1); err != nil {
			return err
		}
	}
	w.out = append(w.out, '}')
	return nil
}

type member struct{ key, value *yaml.Node }

// members returns a mapping's own members, and then those that << merges in and
// that it lacks.
func (w *writer) members(node *yaml.Node, depth int) ([]member, error) {
	if w.steps += 1 + len(node.Content)/2; depth > w.MaxDepth || w.steps > w.MaxBytes {
		return nil, ErrTooLarge
	}
	var members []member
	var merged []*yaml.Node
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key, value := resolved(pair[0]), resolved(pair[1]); {
		case key.Kind != yaml.ScalarNode:
			return nil, fmt.Errorf("the key on line %d is not text", key.Line)
		case key.ShortTag() != "!!merge":
			if w.steps += stepsFor(key); w.steps > w.MaxBytes {
				return nil, ErrTooLarge
			}
			members, seen[key.Value] = append(members, member{key, pair[1]}), true
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, source := range merged {
		if resolved(source).Kind != yaml.MappingNode {
			return nil, fmt.Errorf("<< merges the value on line %d, which is not a mapping", source.Line)
		}
		inherited, err := w.members(resolved(source), depth+1)
		if err != nil {
			return nil, err
		}
		for _, m := range inherited {
			// A key is copied anew at each level that inherits it, which is the dearest step.
			const copying = 8
			if w.steps += copying + stepsFor(m.key); w.steps > w.MaxBytes {
				return nil, ErrTooLarge
			}
			if !seen[m.key.Value] {
				members, seen[m.key.Value] = append(members, m), true
			}
		}
	}
	return members, nil
}

var flagWords = map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}

func (w *writer) scalar(node *yaml.Node, key string) {
	switch tag, word := node.ShortTag(), strings.ToLower(node.Value); {
	case tag == "!!null":
		w.out = append(w.out, "null"...)
	case tag == "!!bool" && (word == "true" || word == "false"):
		w.out = append(w.out, word...)
	case (tag == "!!int" || tag == "!!float") && json.Valid([]byte(node.Value)):
		w.out = append(w.out, node.Value...)
	case flagWords[word] != "" && slices.Contains(w.Flags, key):
		w.out = append(w.out, flagWords[word]...)
	default:
		w.out = jsonx.AppendString(w.out, node.Value)
	}
}
