package permission

import (
	"slices"
	"strings"
)

// Set is some granted capabilities, arranged for checking. It is immutable.
type Set struct {
	list []Capability
	// keys holds exact capabilities, and each wildcard without its star.
	keys map[Capability]struct{}
	// readers holds the prefix of each "<prefix>*.read".
	readers []string
}

// NewSet passes over what is not a capability.
func NewSet(capabilities ...Capability) *Set {
	s := &Set{list: slices.Clone(capabilities), keys: make(map[Capability]struct{}, len(capabilities))}
	for _, capability := range capabilities {
		text := string(capability)
		// A store's "" or "crm." must not pass for a wildcard.
		if !capabilitySyntax.MatchString(text) {
			continue
		}
		if resource, ok := strings.CutSuffix(text, ".write"); ok {
			s.keys[Cap(resource, ActionCreate)], s.keys[Cap(resource, ActionUpdate)] = struct{}{}, struct{}{}
		}
		if prefix, ok := strings.CutSuffix(text, "*."+ActionRead); ok {
			s.readers = append(s.readers, prefix)
		}
		s.keys[Capability(strings.TrimSuffix(text, "*"))] = struct{}{}
	}
	return s
}

var everything = NewSet(Wildcard)

func (s *Set) has(key Capability) bool {
	_, ok := s.keys[key]
	return ok
}

func isPlatform(c Capability) bool {
	return strings.HasPrefix(string(c), "system.") || strings.HasPrefix(string(c), "platform.")
}

// Covers reports whether the set grants a capability, or all that a wildcard would.
func (s *Set) Covers(wanted Capability) bool {
	for i := range len(wanted) {
		if wanted[i] == '.' && s.has(wanted[:i+1]) {
			return true
		}
	}
	for _, prefix := range s.readers {
		if strings.HasPrefix(string(wanted), prefix) && strings.HasSuffix(string(wanted), "."+ActionRead) {
			return true
		}
	}
	if resource, ok := strings.CutSuffix(string(wanted), ".write"); ok && s.has(Cap(resource, ActionCreate)) && s.has(Cap(resource, ActionUpdate)) {
		return true
	}
	return wanted != "" && (s.has(wanted) || s.has("") && !isPlatform(wanted))
}
