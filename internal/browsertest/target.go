package browsertest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/accessibility"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/chromedp"
)

// Target describes elements as Chromium's accessibility tree has them, so it never
// matches what is hidden or behind a modal dialog. Of nested matches the innermost count.
type Target struct {
	description string
	find        func(root *node) []*node
}

// Role is an element with this ARIA role and exactly this accessible name, which may be empty.
func Role(role, name string) Target {
	return where(fmt.Sprintf("%s %q", role, name), func(n *node) bool { return n.role == role && n.name == name })
}

// Holding is an element with this role whose text contains the given one.
func Holding(role, text string) Target {
	return where(fmt.Sprintf("%s holding %q", role, text), func(n *node) bool { return n.role == role && strings.Contains(n.text(), text) })
}

// Text is any element whose text contains the given one. One space parts the texts of two elements.
func Text(text string) Target {
	return where(fmt.Sprintf("text %q", text), func(n *node) bool { return n.role != textRole && strings.Contains(n.text(), text) })
}

func where(description string, matches func(*node) bool) Target {
	return Target{description, func(root *node) []*node { return root.innermost(matches) }}
}

// In narrows a target to what is inside another.
func (t Target) In(outer Target) Target {
	return Target{t.description + " in " + outer.description, func(root *node) (found []*node) {
		for _, scope := range outer.find(root) {
			found = append(found, t.find(scope)...)
		}
		return found
	}}
}

// Last narrows a target to its last match, for elements that no name tells apart.
func (t Target) Last() Target {
	return Target{"the last " + t.description, func(root *node) []*node {
		found := t.find(root)
		return found[max(len(found)-1, 0):]
	}}
}

func (t Target) all(ctx context.Context) ([]*node, error) {
	root, err := readTree(ctx)
	if err != nil {
		return nil, err
	}
	return t.find(root), nil
}

const textRole = "StaticText"

// node is an element or a run of text. One that the tree ignores has no role.
type node struct {
	role, name string
	element    cdp.BackendNodeID
	children   []*node
}

func readTree(ctx context.Context) (*node, error) {
	tree, err := chromedp.Call(ctx, accessibility.GetFullAXTree, accessibility.GetFullAXTreeParams{})
	if err != nil {
		return nil, err
	}
	if len(tree.Nodes) == 0 {
		return nil, errors.New("the page is empty")
	}
	nodes := make(map[accessibility.NodeID]*node, len(tree.Nodes))
	for _, from := range tree.Nodes {
		n := &node{element: from.BackendDOMNodeID}
		if !from.Ignored {
			n.role, n.name = stringOf(from.Role), stringOf(from.Name)
		}
		if n.role != textRole {
			n.name = squeeze(n.name)
		}
		nodes[from.NodeID] = n
	}
	for _, from := range tree.Nodes {
		parent := nodes[from.NodeID]
		for _, id := range from.ChildIDs {
			// A text's children are its lines.
			if child := nodes[id]; child != nil && parent.role != textRole {
				parent.children = append(parent.children, child)
			}
		}
	}
	return nodes[tree.Nodes[0].NodeID], nil
}

func stringOf(value *accessibility.Value) (text string) {
	if value != nil {
		_ = json.Unmarshal(value.Value, &text) // any other value counts as empty
	}
	return text
}

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }

func (n *node) innermost(matches func(*node) bool) (found []*node) {
	for _, child := range n.children {
		found = append(found, child.innermost(matches)...)
	}
	if found == nil && matches(n) {
		return []*node{n}
	}
	return found
}

func (n *node) text() string {
	var text strings.Builder
	for _, child := range n.children {
		if child.role == textRole {
			text.WriteString(child.name)
		} else {
			text.WriteString(" " + child.text() + " ")
		}
	}
	return squeeze(text.String())
}

func (n *node) outline(indent string) (lines string) {
	if !slices.Contains([]string{"", "generic", "none"}, n.role) {
		lines, indent = fmt.Sprintf("%s%s %q\n", indent, n.role, n.name), indent+"  "
	}
	for _, child := range n.children {
		if child.role != textRole || squeeze(child.name) != n.name {
			lines += child.outline(indent)
		}
	}
	return lines
}
