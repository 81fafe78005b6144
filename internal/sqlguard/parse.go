package sqlguard

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	pgq "github.com/pganalyze/pg_query_go/v6"
	pgquery "github.com/wasilibs/go-pgquery"
	"github.com/wasilibs/go-pgquery/parser"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/metacore/metacore/modelbase"
)

// parse returns a tree of exactly one statement.
func (c *checker) parse() (*pgq.ParseResult, error) {
	switch {
	case len(c.SQL) > c.Limits.SQLBytes:
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the statement is past the limit of %d bytes", c.Limits.SQLBytes)
	case strings.Contains(c.SQL, "\x00"), !utf8.ValidString(c.SQL):
		return nil, refusal("it must be UTF-8, with no NUL")
	}
	scanned, err := contained(pgquery.Scan, c.SQL)
	if err != nil {
		return nil, malformed(err)
	}
	if depth(scanned.Tokens) > maxDepth {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the statement is past the limit of %d words and signs in one nested expression", maxDepth)
	}
	tree, err := contained(pgquery.Parse, c.SQL)
	if err != nil {
		return nil, malformed(err)
	}
	// With a quote astray, what seems a name may be a value. So only what parses is kept.
	if c.plan.Redacted = redact(c.SQL, scanned.Tokens); len(tree.Stmts) != 1 {
		return nil, refusal("there must be exactly one, not %d", len(tree.Stmts))
	}
	return tree, nil
}

// contained calls the parser, which is WebAssembly and panics if that faults.
func contained[In, Out any](call func(In) (Out, error), input In) (_ Out, err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("the SQL parser failed: %v", reason)
		}
	}()
	return call(input)
}

// malformed leaves out the text that the parser quotes, which may be a literal.
func malformed(err error) error {
	syntax, ok := errors.AsType[*parser.Error](err)
	if !ok {
		return &modelbase.Error{Code: modelbase.CodeBadRequest, Message: "statement refused: it cannot be parsed", Cause: err}
	}
	reason, _, _ := strings.Cut(syntax.Message, " at or near")
	reason, _, _ = strings.Cut(reason, `"`)
	return refusal("%s (character %d)", reason, syntax.Cursorpos)
}

func redact(sql string, tokens []*pgq.ScanToken) string {
	var out strings.Builder
	var end int32
	for _, token := range tokens {
		text := sql[token.Start:max(token.Start, token.End)]
		switch token.Token {
		case pgq.Token_SQL_COMMENT, pgq.Token_C_COMMENT:
			continue
		case pgq.Token_SCONST, pgq.Token_USCONST, pgq.Token_BCONST, pgq.Token_XCONST, pgq.Token_ICONST, pgq.Token_FCONST:
			text = "?"
		}
		if token.Start > end && out.Len() > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(text)
		end = token.End
	}
	return out.String()
}

// maxDepth keeps the parser, which recurses without checking, far inside its stack of 1 MiB.
const maxDepth = 500

// depth returns a bound on the depth of the tree. Each token may add a level, except that commas,
// AND, OR and WHEN separate siblings.
func depth(tokens []*pgq.ScanToken) int {
	type level struct{ run, inner, deepest int }
	levels, chained := []level{{}}, 0
	measure := func(l level) int { return max(l.deepest, l.run+l.inner) }
	closeLevel := func() {
		inner := measure(levels[len(levels)-1])
		levels = levels[:len(levels)-1]
		levels[len(levels)-1].inner = max(levels[len(levels)-1].inner, inner)
	}
	var previous pgq.Token
	for _, token := range tokens {
		top := &levels[len(levels)-1]
		switch token.Token {
		case pgq.Token_ASCII_44, pgq.Token_AND, pgq.Token_OR, pgq.Token_WHEN:
			*top = level{deepest: measure(*top)}
		case pgq.Token_ASCII_40, pgq.Token_ASCII_91, pgq.Token_CASE:
			top.run += 2
			levels = append(levels, level{})
		case pgq.Token_ASCII_41, pgq.Token_ASCII_93, pgq.Token_END_P:
			if len(levels) > 1 {
				closeLevel()
			}
		case pgq.Token_JOIN, pgq.Token_UNION, pgq.Token_INTERSECT, pgq.Token_EXCEPT, pgq.Token_BETWEEN:
			chained++ // these nest across separators
		case pgq.Token_SQL_COMMENT, pgq.Token_C_COMMENT:
			continue
		default:
			top.run++
		}
		// After a dot, a keyword is a mere name, and what it seemed to separate goes on.
		if previous == pgq.Token_ASCII_46 && token.KeywordKind == pgq.KeywordKind_RESERVED_KEYWORD {
			chained += maxDepth / 10
		}
		previous = token.Token
	}
	for len(levels) > 1 {
		closeLevel()
	}
	return measure(levels[0]) + chained
}

// render returns the text of a tree, once it has seen that the text parses to that tree. So what
// runs is what was checked, whatever faults the deparser has.
func render(tree *pgq.ParseResult) (string, error) {
	sql, err := contained(pgquery.Deparse, tree)
	if err != nil {
		return "", malformed(err)
	}
	again, err := contained(pgquery.Parse, sql)
	if err == nil && len(again.Stmts) == 1 && proto.Equal(normalised(tree.Stmts[0].Stmt), normalised(again.Stmts[0].Stmt)) {
		return sql, nil
	}
	return "", refusal("it cannot be rewritten faithfully; write its expressions more plainly")
}

// normalised clears what has no bearing on the meaning.
func normalised(m proto.Message) proto.Message {
	message := m.ProtoReflect()
	for _, name := range []protoreflect.Name{"location", "funcformat"} {
		if field := message.Descriptor().Fields().ByName(name); field != nil {
			message.Clear(field)
		}
	}
	eachChild(m, func(_ protoreflect.Name, child proto.Message) { normalised(child) })
	if joined, ok := m.(*pgq.BoolExpr); ok && joined.Boolop != pgq.BoolExprType_NOT_EXPR {
		var flat []*pgq.Node
		for _, arg := range joined.Args {
			if inner := arg.GetBoolExpr(); inner.GetBoolop() == joined.Boolop {
				flat = append(flat, inner.Args...)
			} else {
				flat = append(flat, arg)
			}
		}
		joined.Args = flat
	}
	return m
}

// eachChild visits the messages in m's fields, in the order of those.
func eachChild(m proto.Message, visit func(field protoreflect.Name, child proto.Message)) {
	if node, ok := m.(*pgq.Node); ok { // it has hundreds of fields, and one set
		node.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
			visit(field.Name(), value.Message().Interface())
			return true
		})
		return
	}
	message := m.ProtoReflect()
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		switch field := fields.Get(i); {
		case field.Message() == nil || !message.Has(field):
		case field.IsList():
			for list, j := message.Get(field).List(), 0; j < list.Len(); j++ {
				visit(field.Name(), list.Get(j).Message().Interface())
			}
		default:
			visit(field.Name(), message.Get(field).Message().Interface())
		}
	}
}
