// Package dynamic serves models: reads, writes, actions, imports and exports, from Go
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
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/internal/webhook"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
)

// Service is safe for concurrent use.
type Service struct {
	k              *wiring.Kernel
	audit          *audit.Log
	webhooks       webhook.Sender
	resolveOptions OptionsConfigResolver
	resolveSearch  SearchConfigResolver
	// workbooks is nil where XLSX is not served.
	workbooks sheet.Workbooks

	// hooks is replaced whole, under hooksMu.
	hooks   atomic.Pointer[[]namedHooks]
	hooksMu sync.Mutex
	// actions holds an ActionHandler by model and key.
	actions sync.Map
	// transfers has an element for each import and export under way.
	transfers chan struct{}
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(k *wiring.Kernel, log *audit.Log, fetcher *security.Fetcher, options OptionsConfigResolver, search SearchConfigResolver, workbooks Workbooks) *Service {
	s := &Service{
		k: k, audit: log, webhooks: webhook.Sender{Fetcher: fetcher, Key: k.SecretKey}, resolveOptions: options, resolveSearch: search,
		transfers: make(chan struct{}, k.Limits.Transfers),
	}
	if workbooks != nil {
		s.workbooks = workbooks.Wire()
	}
	k.Add(wiring.Part{Routes: s.mount, Pickers: s.mountPickers})
	s.hooks.Store(new([]namedHooks))
	return s
}

// call is one permitted action of one user on one model.
type call struct {
	// Source has the columns that the user may see, and input those that they may send.
	plan.Source
	input *plan.Table
	// readable is set if a write may reach rows that a read does not.
	readable *plan.Reach
	service  *Service
	user     modelbase.AuthUser
	org      uuid.UUID
	view     registry.View
	entry    registry.Entry
	// partial says that an update has answered with less than the record.
	partial bool
	// dryRun marks writes that will be rolled back.
	dryRun bool
	// importing marks writes that are published together.
	importing bool
}

// find resolves a model in the user's tenant, and checks no permission.
func (s *Service) find(ctx context.Context, model string, user modelbase.AuthUser) (*call, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return nil, err
	}
	view, entry, err := s.k.Registry.Lookup(ctx, org, model)
	if err != nil {
		return nil, err
	}
	source := plan.Source{Table: entry.Table, Org: org.String(), Limits: &s.k.Limits}
	return &call{Source: source, input: entry.Table, service: s, user: user, org: org, view: view, entry: entry}, nil
}

// open is the way into every operation on rows.
func (s *Service) open(ctx context.Context, model string, user modelbase.AuthUser, action string) (*call, error) {
	c, err := s.find(ctx, model, user)
	if err != nil {
		return nil, err
	}
	if err := c.permit(ctx, action); err != nil {
		return nil, err
	}
	if action != permission.ActionRead {
		if err := c.checkWriter(); err != nil {
			return nil, err
		}
	}
	return c, c.link(ctx)
}

func (c *call) checkWriter() error {
	switch {
	case c.Writers == modelbase.WrittenByNobody:
		return modelbase.Errorf(modelbase.CodeForbidden, "%q is a view, and so is read-only", c.entry.Served)
	case c.Writers == modelbase.WrittenByOperator && permission.RequireOperator(c.user) != nil:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: %q is shared by all tenants, and only the operator changes it", c.entry.Served)
	default:
		return nil
	}
}

func (c *call) run(ctx context.Context, statements ...pg.Statement) error {
	return c.overtaken(ctx, c.service.k.DB.Run(ctx, pg.Tenant(c.org), statements...))
}

func (c *call) notFound() error {
	return modelbase.Errorf(modelbase.CodeNotFound, "record not found in %q", c.entry.Served)
}
