// Package metadata describes a tenant's models to a UI: a table and a modal form
// for each. It starts from the author's hints, derives the rest from the
// columns, and lets the host transform the result. It reads no rows.
package metadata

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// TableTransformer changes a model's table metadata for one user. It gets a copy
// of its own, and its result is cached for that user in that tenant alone. It
// changes what a UI draws, not what the API returns.
type TableTransformer func(ctx context.Context, user modelbase.AuthUser, model string, table *modelbase.TableMetadata) error

// ModalTransformer is TableTransformer for the form.
type ModalTransformer func(ctx context.Context, user modelbase.AuthUser, model string, modal *modelbase.ModalMetadata) error

// Service is safe for concurrent use.
type Service struct {
	registry *registry.Registry
	gate     access.Gate
	cache    *cache.Cache[key, document]
	// stamps is by short name.
	stamps cache.Stamps[string]
	tell   func(model string)

	tables shape[modelbase.TableMetadata]
	modals shape[modelbase.ModalMetadata]
}

// shape is one of the two kinds of metadata.
type shape[T any] struct {
	name  string
	hints func(*modelbase.Model) *T
	// complete fills in what the hints left out.
	complete func(registry.View, *modelbase.Model, *T)
	// restrict takes out what the user's roles hide.
	restrict func(restriction, *T)

	mu           sync.RWMutex
	transformers []func(context.Context, modelbase.AuthUser, string, *T) error
}

type key struct {
	shape, model string
	// view includes the tenant.
	view  registry.Version
	stamp uint64
	// restriction is empty for a user whose roles take nothing away.
	restriction string
	// user and roles are set only where a transformer could tell users apart.
	user  uuid.UUID
	roles string
}

// document is encoded metadata. Being bytes, it cannot be changed by a reader.
type document struct {
	json []byte
	tag  string
}

func newDocument(encoded []byte) document {
	digest := sha256.Sum256(encoded)
	return document{encoded, base64.RawURLEncoding.EncodeToString(digest[:15])}
}

const maxCachedBytes = 16 << 20

// Wire is for host.NewApp, and is no part of the API.
func Wire(k *wiring.Kernel, cacheTTL time.Duration) *Service {
	s := &Service{
		registry: k.Registry,
		gate:     k.Gate,
		cache:    cache.New[key](maxCachedBytes, cmp.Or(cacheTTL, 5*time.Minute), func(d document) int { return 256 + len(d.json) }),
	}
	s.tell = relay.Topic(k.Relay, "metadata", s.stamps.Raise)
	k.Relay.OnMissed(func() { s.stamps.Raise("") })
	s.tables.name, s.tables.complete, s.tables.restrict = "table", completeTable, restrictTable
	s.tables.hints = func(m *modelbase.Model) *modelbase.TableMetadata { return m.TableHints }
	s.modals.name, s.modals.complete, s.modals.restrict = "modal", completeModal, restrictModal
	s.modals.hints = func(m *modelbase.Model) *modelbase.ModalMetadata { return m.ModalHints }
	k.Add(wiring.Part{Routes: s.mount})
	return s
}

// AddTableTransformer adds a transformer after any others.
func (s *Service) AddTableTransformer(transform TableTransformer) {
	s.tables.add(transform)
	s.stamps.Raise("")
}

// AddModalTransformer adds a transformer after any others.
func (s *Service) AddModalTransformer(transform ModalTransformer) {
	s.modals.add(transform)
	s.stamps.Raise("")
}

// InvalidateModel drops a model's cached metadata on every replica, for every
// tenant. Call it when something that a transformer reads has changed.
func (s *Service) InvalidateModel(model string) {
	model = model[strings.LastIndexByte(model, '.')+1:]
	s.stamps.Raise(model)
	s.tell(model)
}

// InvalidateAll is InvalidateModel for every model.
func (s *Service) InvalidateAll() { s.InvalidateModel("") }

// Table returns a model's table metadata as the user gets it, or
// modelbase.ErrNotFound. The result is the caller's to change.
func (s *Service) Table(ctx context.Context, model string, user modelbase.AuthUser) (*modelbase.TableMetadata, error) {
	return decoded[modelbase.TableMetadata](s.tables.named(ctx, s, model, user))
}

// Modal is Table for the form.
func (s *Service) Modal(ctx context.Context, model string, user modelbase.AuthUser) (*modelbase.ModalMetadata, error) {
	return decoded[modelbase.ModalMetadata](s.modals.named(ctx, s, model, user))
}

func decoded[T any](doc document, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	value := new(T)
	jsonx.Decode(doc.json, value) // a T made the document
	return value, nil
}

func (k *shape[T]) add(transform func(context.Context, modelbase.AuthUser, string, *T) error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if transform != nil {
		k.transformers = append(slices.Clip(k.transformers), transform)
	}
}

func (k *shape[T]) named(ctx context.Context, s *Service, model string, user modelbase.AuthUser) (document, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return document{}, err
	}
	view, entry, err := s.registry.Lookup(ctx, org, model)
	if err != nil {
		return document{}, err
	}
	return k.document(ctx, s, view, entry, user)
}

func (k *shape[T]) document(ctx context.Context, s *Service, view registry.View, entry registry.Entry, user modelbase.AuthUser) (document, error) {
	// The stamp is read first, so a transformer added meanwhile outdates this key.
	at := key{shape: k.name, model: entry.Full, view: view.Version, stamp: s.stamps.Of(entry.Name)}
	r, err := s.restrictionOf(ctx, user, entry)
	if err != nil {
		return document{}, err
	}
	if len(r.hidden)+len(r.readOnly)+len(r.actions) > 0 {
		at.restriction = fmt.Sprintf("%q", r)
	}
	k.mu.RLock()
	transformers := k.transformers
	k.mu.RUnlock()
	if len(transformers) > 0 {
		at.user, at.roles = user.GetID(), fmt.Sprintf("%q", modelbase.RolesOf(user))
	}
	return s.cache.Load(ctx, at, func(ctx context.Context) (document, error) {
		hints, err := json.Marshal(k.hints(entry.Model))
		value, err := decoded[T](document{json: hints}, err) // a deep copy
		if err != nil {
			return document{}, err
		}
		k.complete(view, entry.Model, value)
		ctx = modelbase.WithOrganization(ctx, user.GetOrganizationID())
		for _, transform := range transformers {
			if err := transform(ctx, user, entry.Served, value); err != nil {
				return document{}, err
			}
		}
		k.restrict(r, value)
		encoded, err := json.Marshal(value)
		return newDocument(encoded), err
	})
}
