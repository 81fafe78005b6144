// Package sqltext is the one place where text is quoted for PostgreSQL.
package sqltext

import "strings"

// Ident quotes a name. Several parts are joined with dots.
func Ident(parts ...string) string {
	return joinQuoted(parts, ".")
}

// Idents quotes a comma-separated list of names.
func Idents(names []string) string {
	return joinQuoted(names, ", ")
}

func joinQuoted(names []string, separator string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return strings.Join(quoted, separator)
}

// Literal quotes a value for DDL, which takes no parameters. The result means
// the same whatever standard_conforming_strings says.
func Literal(value string) string {
	quoted := "'" + strings.ReplaceAll(value, "'", "''") + "'"
	if strings.Contains(value, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

var (
	arrayEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	likeEscaper  = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)
)

// Array writes values in the text form of an array, to be sent as one parameter.
func Array(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = `"` + arrayEscaper.Replace(value) + `"`
	}
	return "{" + strings.Join(quoted, ",") + "}"
}

// AppendElement adds a value to the text form of an array, which it starts if need be. A "}"
// ends it.
func AppendElement(array []byte, value string, null bool) []byte {
	separator := byte(',')
	if len(array) == 0 {
		separator = '{'
	}
	if null {
		return append(append(array, separator), "NULL"...)
	}
	return append(append(append(array, separator, '"'), arrayEscaper.Replace(value)...), '"')
}

// EscapeLike turns text into a LIKE pattern that matches only that text.
func EscapeLike(text string) string {
	return likeEscaper.Replace(text)
}
