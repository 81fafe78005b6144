package access

import (
	"regexp"
	"slices"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// Capability is permission.Capability.
type Capability string

var capabilitySyntax = regexp.MustCompile(`^(?:\*|(?:[\w-]+\.)+(?:[\w-]+|\*|\*\.read))$`)

// CheckSyntax returns a modelbase.Error for what is no capability.
func CheckSyntax(c Capability, longest int) error {
	switch {
	case len(c) > longest:
		return modelbase.Errorf(modelbase.CodeTooLarge, "the capability is past the limit of %d characters", longest)
	case !capabilitySyntax.MatchString(string(c)):
		return modelbase.Errorf(modelbase.CodeBadRequest, "%q is not a capability such as tickets.read or tickets.*", c)
	default:
		return nil
	}
}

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
			s.keys[Capability(resource+".create")], s.keys[Capability(resource+".update")] = struct{}{}, struct{}{}
		}
		if prefix, ok := strings.CutSuffix(text, "*.read"); ok {
			s.readers = append(s.readers, prefix)
		}
		s.keys[Capability(strings.TrimSuffix(text, "*"))] = struct{}{}
	}
	return s
}

// Reading returns the set that reads everything of some modules.
func Reading(modules []string) *Set {
	s := &Set{}
	for _, module := range modules {
		s.list, s.readers = append(s.list, Capability(module+".*.read")), append(s.readers, module+".")
	}
	return s
}

// ReadingAll returns the set that reads everything, which no grant can spell.
func ReadingAll() *Set { return &Set{list: []Capability{"*.read"}, readers: []string{""}} }

// List returns what the set was made of, which the caller must not change.
func (s *Set) List() []Capability { return s.list }

func (s *Set) has(key Capability) bool {
	_, ok := s.keys[key]
	return ok
}

// IsPlatform reports whether only the operator can hold it.
func IsPlatform(c Capability) bool {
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
		if strings.HasPrefix(string(wanted), prefix) && strings.HasSuffix(string(wanted), ".read") {
			return true
		}
	}
	if resource, ok := strings.CutSuffix(string(wanted), ".write"); ok && s.has(Capability(resource+".create")) && s.has(Capability(resource+".update")) {
		return true
	}
	return wanted != "" && (s.has(wanted) || s.has("") && !IsPlatform(wanted))
}
