package permission

import (
	"context"
	"slices"
	"sync"

	"github.com/google/uuid"
)

// InMemoryStore keeps grants in this process, for tests and for hosts that seed
// their roles at start-up. Make one with NewInMemoryStore. It is safe for
// concurrent use.
type InMemoryStore struct {
	granter
	mu   sync.RWMutex
	held map[grantee][]Capability
}

// NewInMemoryStore returns a store in which these roles hold these capabilities
// in every tenant.
func NewInMemoryStore(roles map[Role][]Capability) *InMemoryStore {
	s := &InMemoryStore{held: map[grantee][]Capability{}}
	s.backend = s
	for role, capabilities := range roles {
		who := grantee{role: role.folded()}
		s.held[who] = append(s.held[who], capabilities...)
	}
	return s
}

func (s *InMemoryStore) read(_ context.Context, who grantee) ([]Capability, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	everywhere := who
	everywhere.org = uuid.Nil
	if who.org == uuid.Nil {
		return slices.Clone(s.held[everywhere]), nil
	}
	return slices.Concat(s.held[everywhere], s.held[who]), nil
}

func (s *InMemoryStore) write(_ context.Context, who grantee, capabilities []Capability, granted bool) error {
	defer s.changed(who.org)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held[who] = slices.DeleteFunc(s.held[who], func(c Capability) bool { return slices.Contains(capabilities, c) })
	if granted {
		s.held[who] = append(s.held[who], capabilities...)
	}
	return nil
}
