package machine

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Status is the state of an App.
type Status string

// The statuses.
const (
	StatusActive Status = "active"
	// StatusSuspended refuses its secrets and tokens, until it is active again.
	StatusSuspended Status = "suspended"
	// StatusRevoked does so for good.
	StatusRevoked Status = "revoked"
)

// App is a machine client.
type App struct {
	ID       uuid.UUID `json:"id"`
	ClientID string    `json:"client_id"`
	// ClientSecret is set only when it has just been made.
	ClientSecret string                  `json:"client_secret,omitempty"`
	Name         string                  `json:"name"`
	Status       Status                  `json:"status"`
	Permissions  []permission.Capability `json:"permissions"`
	// Organizations are the tenants that it may act in.
	Organizations []uuid.UUID `json:"organizations"`
	// OrganizationID is the tenant that made it, whose audit log has its events.
	OrganizationID uuid.UUID `json:"organization_id"`
	// Spans means that it is allowed some other tenant, and so is the operator's alone.
	Spans     bool      `json:"spans"`
	CreatedBy uuid.UUID `json:"created_by"`
	CreatedAt time.Time `json:"created_at"`
}

// AppChange is a new app, or a change to one, in which a zero field leaves that as it is.
type AppChange struct {
	Name        *string                 `json:"name"`
	Status      Status                  `json:"status"`
	Permissions []permission.Capability `json:"permissions"`
	// Organizations defaults to the maker's tenant.
	Organizations []uuid.UUID `json:"organizations"`
}

// appSQL is the JSON of the app "a".
const appSQL = `(to_jsonb(a) || jsonb_build_object(
	'permissions', ARRAY(SELECT permission_key FROM public.system_api3_app_permission WHERE app_id = a.id ORDER BY permission_key COLLATE "C"),
	'organizations', ARRAY(SELECT organization_id FROM public.system_api3_app_organization WHERE app_id = a.id ORDER BY 1)))`

// readApps returns the apps that the user manages and that meet a condition, whose arguments start at $3.
func readApps(ctx context.Context, tx *gorm.DB, user modelbase.AuthUser, condition string, args ...any) ([]App, error) {
	apps, err := pg.Documents[App](ctx, tx, `SELECT `+appSQL+`::text FROM public.system_api3_app a
		WHERE (a.spans AND $2 OR NOT a.spans AND a.organization_id = $1) `+condition,
		append([]any{user.GetOrganizationID().String(), permission.RequireOperator(user) == nil}, args...)...)
	for i := range apps {
		apps[i].CreatedAt = apps[i].CreatedAt.UTC()
	}
	return apps, err
}

func lockApp(ctx context.Context, tx *gorm.DB, user modelbase.AuthUser, id uuid.UUID) (App, error) {
	// Its permissions are read after the lock, in a statement of their own.
	if err := pg.Lock(ctx, tx, "app:"+id.String()); err != nil {
		return App{}, err
	}
	apps, err := readApps(ctx, tx, user, `AND a.id = $3`, id.String())
	if err != nil || len(apps) == 0 {
		return App{}, cmp.Or[error](err, modelbase.Errorf(modelbase.CodeNotFound, "app not found"))
	}
	return apps[0], nil
}

func (s *Service) as(ctx context.Context, user modelbase.AuthUser, needs permission.Capability, work func(context.Context, *gorm.DB, access.Grantor) error) error {
	grantor, err := s.k.Gate.Grantor(ctx, user, needs)
	if err != nil {
		return err
	}
	return s.inTransaction(modelbase.WithUser(ctx, user), func(ctx context.Context, tx *gorm.DB) error { return work(ctx, tx, grantor) })
}

// List returns the tenant's apps, and for the operator those that span tenants. It needs "apps.list".
func (s *Service) List(ctx context.Context, user modelbase.AuthUser) (apps []App, err error) {
	err = s.as(ctx, user, "apps.list", func(ctx context.Context, tx *gorm.DB, _ access.Grantor) (err error) {
		apps, err = readApps(ctx, tx, user, `ORDER BY a.created_at`)
		return err
	})
	return apps, err
}

// Create adds an app, and returns it with its secret. It needs "apps.create", what
// a role would take, and for any other tenant than the user's own the operator.
func (s *Service) Create(ctx context.Context, user modelbase.AuthUser, change AppChange) (app App, err error) {
	grantor, err := s.k.Gate.Grantor(ctx, user, "apps.create")
	if err != nil {
		return app, err
	}
	org := user.GetOrganizationID()
	change.Name = cmp.Or(change.Name, new(""))
	app, err = s.apply(ctx, user, grantor, App{
		ID: plan.NewKey(), ClientID: clientPrefix + strings.ToLower(rand.Text()), Status: StatusActive,
		Permissions: []permission.Capability{}, Organizations: []uuid.UUID{org}, OrganizationID: org, CreatedBy: user.GetID(),
	}, change)
	if err != nil {
		return App{}, err
	}
	err = s.inTransaction(modelbase.WithUser(ctx, user), func(ctx context.Context, tx *gorm.DB) (err error) {
		if app, err = s.save(ctx, tx, user, app, audit.Entry{Action: "app.created"}); err != nil {
			return err
		}
		app.ClientSecret, err = addSecret(ctx, tx, app.ID)
		return err
	})
	return app, err
}

// Update changes an app. It needs "apps.update", and what Create does for anything that is added.
func (s *Service) Update(ctx context.Context, user modelbase.AuthUser, id uuid.UUID, change AppChange) (app App, err error) {
	err = s.as(ctx, user, "apps.update", func(ctx context.Context, tx *gorm.DB, grantor access.Grantor) error {
		old, err := lockApp(ctx, tx, user, id)
		if err != nil {
			return err
		}
		if app, err = s.apply(ctx, user, grantor, old, change); err != nil {
			return err
		}
		entry := audit.Entry{Action: "app.updated", Old: old.audited()}
		if app.Status != old.Status {
			entry.Action = map[Status]string{StatusActive: "app.resumed", StatusSuspended: "app.suspended", StatusRevoked: "app.revoked"}[app.Status]
		}
		app, err = s.save(ctx, tx, user, app, entry)
		return err
	})
	return app, err
}

func (a App) audited() audit.Values {
	return audit.ValuesOf(AppChange{&a.Name, a.Status, a.Permissions, a.Organizations})
}

var errRevoked = modelbase.Errorf(modelbase.CodeConflict, "the app is revoked, which is for good")

// apply returns the app with the change, or why the user may not make that.
func (s *Service) apply(ctx context.Context, user modelbase.AuthUser, grantor access.Grantor, old App, change AppChange) (app App, err error) {
	app, problems := old, modelbase.FieldErrors{}
	app.Name, app.Status = strings.TrimSpace(*cmp.Or(change.Name, &old.Name)), cmp.Or(change.Status, old.Status)
	if change.Organizations != nil {
		app.Organizations = slices.Compact(slices.SortedFunc(slices.Values(change.Organizations), func(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }))
	}
	if app.Spans = slices.ContainsFunc(app.Organizations, func(org uuid.UUID) bool { return org != app.OrganizationID }); app.Spans && permission.RequireOperator(user) != nil {
		return app, modelbase.Errorf(modelbase.CodeForbidden, "permission denied: only the operator allows an app another tenant")
	}
	// One that was the operator's stays so, or a tenant could take its secret over.
	app.Spans = app.Spans || old.Spans
	added := slices.DeleteFunc(slices.Clone(change.Permissions), access.NewSet(old.Permissions...).Covers)
	if old.Status == StatusSuspended && app.Status == StatusActive {
		added = append(added, old.Permissions...)
	}
	if err := grantor.MayHandOut(added); err != nil {
		return app, err
	}
	if app.check(problems); len(problems) > 0 {
		return app, problems.Err()
	}
	if old.Status == StatusRevoked && app.Status != StatusRevoked {
		return app, errRevoked
	}
	if change.Permissions != nil {
		app.Permissions, err = s.k.Gate.Normal(ctx, app.Organizations, "permissions", change.Permissions, old.Permissions)
	}
	return app, err
}

func (a App) check(problems modelbase.FieldErrors) {
	const longest = 200
	if a.Name == "" {
		problems.Add("name", "required", "is required")
	} else if !utf8.ValidString(a.Name) || utf8.RuneCountInString(a.Name) > longest || strings.ContainsFunc(a.Name, unicode.IsControl) {
		problems.Add("name", "invalid", "must be at most %d characters, on one line", longest)
	}
	if a.Status != StatusActive && a.Status != StatusSuspended && a.Status != StatusRevoked {
		problems.Add("status", "invalid_option", "must be active, suspended or revoked")
	}
	if len(a.Organizations) == 0 || slices.Contains(a.Organizations, uuid.Nil) {
		problems.Add("organizations", "invalid", "must name at least one tenant")
	}
}

func (s *Service) save(ctx context.Context, tx *gorm.DB, user modelbase.AuthUser, app App, entry audit.Entry) (App, error) {
	doc, err := json.Marshal(app)
	if err != nil {
		return app, err
	}
	for _, statement := range []string{
		`INSERT INTO public.system_api3_app (id, organization_id, spans, client_id, name, status, created_by)
			SELECT $1, organization_id, spans, client_id, name, status, created_by FROM json_populate_record(NULL::public.system_api3_app, $2)
			ON CONFLICT (id) DO UPDATE SET spans = excluded.spans, name = excluded.name, status = excluded.status, updated_at = clock_timestamp()`,
		`WITH gone AS (DELETE FROM public.system_api3_app_permission WHERE app_id = $1 AND NOT $2::jsonb->'permissions' ? permission_key)
			INSERT INTO public.system_api3_app_permission SELECT $1, jsonb_array_elements_text($2::jsonb->'permissions') ON CONFLICT DO NOTHING`,
		`WITH gone AS (DELETE FROM public.system_api3_app_organization WHERE app_id = $1 AND NOT $2::jsonb->'organizations' ? organization_id::text)
			INSERT INTO public.system_api3_app_organization SELECT $1, jsonb_array_elements_text($2::jsonb->'organizations')::uuid ON CONFLICT DO NOTHING`,
		`UPDATE public.system_api3_token SET revoked_at = now() WHERE app_id = $1 AND revoked_at IS NULL AND $2::jsonb->>'status' = 'revoked'`,
	} {
		if err := pg.Exec(ctx, tx, statement, app.ID.String(), string(doc)); err != nil {
			return app, err
		}
	}
	entry.New = app.audited()
	if err := cmp.Or(s.note(ctx, app, entry), s.announce(ctx, tx, app.ID)); err != nil {
		return app, err
	}
	return lockApp(ctx, tx, user, app.ID)
}

func (s *Service) note(ctx context.Context, app App, entry audit.Entry) error {
	entry.Target, entry.TargetID, entry.App = "app", app.ID.String(), app.ID
	return s.audit.Record(ctx, app.OrganizationID, entry)
}
