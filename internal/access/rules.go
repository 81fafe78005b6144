package access

import (
	"encoding/json"
	"slices"
)

// Rules is what all of a user's roles that grant an action leave of a model. The zero value
// leaves all of it.
type Rules struct {
	// Hide is what every one of them hides, and ReadOnly what none of them can change.
	Hide, ReadOnly []string
	// Rows add up. Nil means all.
	Rows []map[string]json.RawMessage
}

// Restricts reports whether they take anything away.
func (r Rules) Restricts() bool { return len(r.Hide)+len(r.ReadOnly) > 0 || r.Rows != nil }

// Or returns what is left to one who has both.
func (r Rules) Or(other Rules) Rules {
	both := Rules{Hide: common(r.Hide, other.Hide), ReadOnly: common(r.ReadOnly, other.ReadOnly)}
	if r.Rows != nil && other.Rows != nil {
		both.Rows = append(slices.Clone(r.Rows), other.Rows...)
	}
	return both
}

func common(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(name string) bool { return !slices.Contains(b, name) })
}
