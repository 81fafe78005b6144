// Package dynamic serves models: list, get, create, update and delete, from Go
// and over HTTP, always as one user in one tenant. It also has the schema
// functions, and the means for a host's own queries to act as a tenant.
//
// In Go a record is a map from column name to value. Going in, a value is
// anything whose JSON the HTTP API accepts. Coming out it is:
//
//	string       text, uuid, date
//	int64        integers
//	json.Number  decimals
//	float64      floats
//	bool         booleans
//	time.Time    timestamps, in UTC
//	[]byte       bytea
//	any          JSON, with json.Number for its numbers
//	nil          null
//
// Errors that a caller may see are *modelbase.Error, and match modelbase.ErrNotFound
// and its kin.
package dynamic

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Config wires a Service. host.NewApp fills it in.
type Config struct {
	DB         *pg.DB
	Registry   *registry.Registry
	Permission *permission.Service
	Limits     modelbase.Limits
	Options    OptionsConfigResolver
	Search     SearchConfigResolver
	Logger     *slog.Logger
}

// Service is safe for concurrent use.
type Service struct {
	cfg Config
	// hooks is replaced whole, under hooksMu.
	hooks   atomic.Pointer[[]namedHooks]
	hooksMu sync.Mutex
}

// New returns a Service. Hosts get theirs from host.App.
func New(cfg Config) *Service {
	cfg.Limits = cfg.Limits.WithDefaults()
	s := &Service{cfg: cfg}
	s.hooks.Store(new([]namedHooks))
	return s
}

// call is one permitted action of one user on one model.
type call struct {
	plan.Source
	service *Service
	user    modelbase.AuthUser
	org     uuid.UUID
	view    registry.View
	entry   registry.Entry
}

// find resolves a model in the user's tenant, and checks no permission.
func (s *Service) find(ctx context.Context, model string, user modelbase.AuthUser) (*call, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return nil, err
	}
	view, entry, err := s.cfg.Registry.Lookup(ctx, org, model)
	if err != nil {
		return nil, err
	}
	source := plan.Source{Table: entry.Table, Org: org.String(), Limits: &s.cfg.Limits}
	return &call{Source: source, service: s, user: user, org: org, view: view, entry: entry}, nil
}

// open is the way into every operation on rows.
func (s *Service) open(ctx context.Context, model string, user modelbase.AuthUser, action string) (*call, error) {
	c, err := s.find(ctx, model, user)
	if err != nil {
		return nil, err
	}
	if err := c.may(ctx, c.entry, action); err != nil {
		return nil, err
	}
	switch {
	case action == permission.ActionRead:
	case c.Writers == modelbase.WrittenByNobody:
		return nil, modelbase.Errorf(modelbase.CodeForbidden, "%q is a view, and so is read-only", c.entry.Served)
	case c.Writers == modelbase.WrittenByOperator && permission.RequireOperator(user) != nil:
		return nil, modelbase.Errorf(modelbase.CodeForbidden, "permission denied: %q is shared by all tenants, and only the operator changes it", c.entry.Served)
	}
	return c, c.link(ctx)
}

func (c *call) may(ctx context.Context, entry registry.Entry, action string) error {
	return c.service.cfg.Permission.Check(ctx, c.user, permission.Cap(entry.Resource(), action))
}

// link resolves the references. A record carries the label of a referenced row
// only if the user may read that model.
func (c *call) link(ctx context.Context) error {
	for _, column := range c.References {
		link := plan.Link{Column: column, Ref: c.view.Resolve(column.Ref)}
		if link.Ref == nil {
			continue
		}
		if target, ok := c.view.Target(link.Ref); ok && c.Shows(column) {
			if err := c.may(ctx, target, permission.ActionRead); err == nil {
				link.Labels = target.Table
			} else if !errors.Is(err, modelbase.ErrForbidden) {
				return err
			}
		}
		c.Links = append(c.Links, link)
	}
	return nil
}

func (c *call) run(ctx context.Context, statements ...pg.Statement) error {
	return c.overtaken(ctx, c.service.cfg.DB.Run(ctx, pg.Tenant(c.org), statements...))
}

func (c *call) notFound() error {
	return modelbase.Errorf(modelbase.CodeNotFound, "record not found in %q", c.entry.Served)
}
