package sqlscript

import (
	"regexp"
	"slices"
	"strings"
)

// Outline says what some files name, going by their words. It cannot see a name
// that a statement puts together as it runs.
type Outline struct {
	statements []string
	created    map[string]bool
}

const qualifier = `(?:\S+ \. )?`

var creation = regexp.MustCompile(` (?:create (?:or replace )?(?:unlogged |materialized |recursive |foreign )?(?:table|view) (?:if not exists )?` +
	qualifier + `|alter (?:table|view) (?:if exists )?` + qualifier + `\S+ rename to )(\S+)`)

// NewOutline reads the files.
func NewOutline(files []*File) Outline {
	o := Outline{created: map[string]bool{}}
	for _, file := range files {
		for _, s := range slices.Concat(file.Groups...) {
			outline := s.outline()
			o.statements = append(o.statements, outline)
			for _, match := range creation.FindAllStringSubmatch(outline, -1) {
				o.created[match[1]] = true
			}
		}
	}
	return o
}

// Creates reports whether a statement makes a table or view of that name, or
// renames one to it.
func (o Outline) Creates(table string) bool { return o.created[strings.ToLower(table)] }

// Mentions reports whether one statement has all the names.
func (o Outline) Mentions(names ...string) bool {
	return o.any(names, func(string) bool { return true })
}

// Defines reports whether a statement adds, renames or drops the column, or
// changes its type.
func (o Outline) Defines(table, column string) bool {
	return o.any([]string{table, column}, func(statement string) bool {
		name := regexp.QuoteMeta(strings.ToLower(column))
		return regexp.MustCompile(` alter table .*\b(?:(?:add|drop|rename) (?:column )?(?:if (?:not )?exists )?` + name +
			`|rename (?:column )?\S+ to ` + name + `|alter (?:column )?` + name + ` (?:set data )?type) `).MatchString(statement)
	})
}

var writing = regexp.MustCompile(` (?:update (?:\S+ ){1,6}set|delete from|merge into) `)

// Rewrites reports whether a statement that names the column changes or deletes rows.
func (o Outline) Rewrites(table, column string) bool {
	return o.any([]string{table, column}, func(statement string) bool {
		return writing.MatchString(strings.ReplaceAll(statement, " do update ", " "))
	})
}

func (o Outline) any(names []string, accept func(statement string) bool) bool {
	spaced := make([]string, len(names))
	for i, name := range names {
		spaced[i] = " " + strings.ToLower(name) + " "
	}
	return slices.ContainsFunc(o.statements, func(statement string) bool {
		return !slices.ContainsFunc(spaced, func(name string) bool { return !strings.Contains(statement, name) }) && accept(statement)
	})
}
