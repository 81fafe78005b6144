package promises

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// describer spells an API as lines, such that a compatible change only adds some.
type describer struct {
	lines []string
	seen  map[*types.TypeName]bool
}

func features(packages ...*types.Package) []string {
	d := &describer{seen: map[*types.TypeName]bool{}}
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			d.object(p.Scope().Lookup(name))
		}
	}
	return d.lines
}

func (d *describer) add(format string, args ...any) {
	d.lines = append(d.lines, fmt.Sprintf(format, args...))
}

func shortPath(p *types.Package) string { return strings.TrimPrefix(p.Path(), module+"/") }

// callable leaves out Wire, which only the kernel calls.
func callable(o types.Object) bool { return o.Exported() && o.Name() != "Wire" }

func (d *describer) object(o types.Object) {
	if !callable(o) {
		return
	}
	name := shortPath(o.Pkg()) + "." + o.Name()
	switch o := o.(type) {
	case *types.Const:
		d.add("%s const %s = %s", name, d.spell(o.Type()), o.Val().ExactString())
	case *types.TypeName:
		d.typeName(name, o)
	case *types.Var:
		d.add("%s var %s", name, d.spell(o.Type()))
	default:
		d.add("%s %s", name, d.spell(o.Type()))
	}
}

func (d *describer) typeName(name string, o *types.TypeName) {
	if d.seen[o] {
		return
	}
	d.seen[o] = true
	if o.IsAlias() {
		d.add("%s = %s", name, d.spell(types.Unalias(o.Type())))
		return
	}
	switch shape := o.Type().Underlying().(type) {
	case *types.Interface:
		// One line, since a new method breaks those who implement it.
		var methods []string
		for method := range shape.Methods() {
			if callable(method) {
				methods = append(methods, method.Name()+strings.TrimPrefix(d.spell(method.Type()), "func"))
			}
		}
		d.add("%s interface{%s}", name, strings.Join(methods, "; "))
		return
	case *types.Struct:
		d.fields(name, shape)
	default:
		d.add("%s type %s", name, d.spell(shape))
	}
	if strings.HasPrefix(name, "internal/") {
		return
	}
	for _, receiver := range []types.Type{o.Type(), types.NewPointer(o.Type())} {
		for selection := range types.NewMethodSet(receiver).Methods() {
			// A method of the value gets both lines, so that it may move from the pointer and not to it.
			if method := selection.Obj(); callable(method) {
				d.add("%s.%s method of %s %s", name, method.Name(), kindOf(receiver), d.spell(method.Type()))
			}
		}
	}
}

func kindOf(receiver types.Type) string {
	if _, isPointer := receiver.(*types.Pointer); isPointer {
		return "pointer"
	}
	return "value"
}

func (d *describer) fields(name string, shape *types.Struct) {
	d.add("%s struct", name)
	open := true
	for field := range shape.Fields() {
		if open = open && field.Exported(); field.Exported() {
			d.add("%s.%s field %s", name, field.Name(), d.spell(field.Type()))
		}
	}
	// One with workings of its own is used through a pointer.
	if open && types.Comparable(shape) {
		d.add("%s comparable", name)
	}
}

// spell leaves out parameters' names, and describes each type of this module that it meets.
func (d *describer) spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Signature:
		text := "func(" + d.tuple(t.Params()) + ")"
		if t.Variadic() {
			text = strings.TrimSuffix(text, ")") + "...)"
		}
		for parameter := range t.TypeParams().TypeParams() {
			text += fmt.Sprintf(" [%s %s]", parameter, parameter.Constraint())
		}
		if t.Results().Len() > 0 {
			text += " (" + d.tuple(t.Results()) + ")"
		}
		return text
	case *types.Map:
		return "map[" + d.spell(t.Key()) + "]" + d.spell(t.Elem())
	case interface{ Elem() types.Type }:
		d.spell(t.Elem())
	case interface{ Obj() *types.TypeName }:
		if p := t.Obj().Pkg(); p != nil && strings.HasPrefix(p.Path(), module+"/internal/") {
			d.object(t.Obj())
		}
	}
	return types.TypeString(t, shortPath)
}

func (d *describer) tuple(tuple *types.Tuple) string {
	var parts []string
	for v := range tuple.Variables() {
		parts = append(parts, d.spell(v.Type()))
	}
	return strings.Join(parts, ", ")
}

func TestOnlyAnIncompatibleChangeLosesAFeature(t *testing.T) {
	of := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", "package p; "+source, 0)
		require.NoError(t, err)
		p, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		require.NoError(t, err)
		return features(p)
	}
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}; func G() {}", false},
		{"type S struct{ A int }", "type S struct{ A, B int }", false},
		{"type S int; func (*S) M() {}", "type S int; func (S) M() {}", false},
		{"func F() {}", "func f() {}", true},
		{"func F([]int) {}", "func F(...int) {}", true},
		{"func F() {}", "func F() int { return 0 }", true},
		{"const C = 1", "const C = 2", true},
		{"type S struct{ A int }", "type S struct{ A int64 }", true},
		{"type S struct{ A int }", "type S struct{ A int; B []int }", true},
		{"type S int; func (S) M() {}", "type S int; func (*S) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
	} {
		require.Equal(t, c.breaks, len(missing(of(c.before), of(c.after))) > 0, "%s, and then %s", c.before, c.after)
	}
}
