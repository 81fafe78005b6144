package permission_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

var orgA, orgB = uuid.New(), uuid.New()

func user(org uuid.UUID, roles ...string) auth.User {
	return auth.User{ID: uuid.New(), OrganizationID: org, Roles: roles}
}

func newService(t *testing.T, cfg permission.Config) *permission.Service {
	t.Helper()
	s, err := permission.New(cfg)
	require.NoError(t, err)
	return s
}

func holding(capabilities ...permission.Capability) *permission.InMemoryStore {
	return permission.NewInMemoryStore(map[permission.Role][]permission.Capability{"Agent": capabilities})
}

func TestWhatAGrantCovers(t *testing.T) {
	for grant, c := range map[permission.Capability]struct{ allowed, refused string }{
		"crm.deals.read":  {"crm.deals.read", "crm.deals.create crm.deals crm.deals.reader"},
		"crm.deals.write": {"crm.deals.create crm.deals.update crm.deals.write", "crm.deals.delete crm.deals.read"},
		"crm.deals.*":     {"crm.deals.read", "crm.dealsx.read crm.leads.read"},
		"crm.*":           {"crm.deals.read crm.export", "crmx.deals.read hr.crm.read"},
		"*":               {"crm.deals.read systems.read", "system.shutdown platform.tenants.list"},
		"system.backup":   {"system.backup", "system.restore"},
		"crm.":            {"", "crm.read"},
		"":                {"", "crm.read"},
	} {
		s := newService(t, permission.Config{Store: holding(grant)})
		for wanted := range strings.FieldsSeq(c.allowed) {
			require.NoError(t, s.Check(t.Context(), user(orgA, "other", "AGENT"), permission.Capability(wanted)), grant)
		}
		for wanted := range strings.FieldsSeq(c.refused) {
			require.ErrorIs(t, s.Check(t.Context(), user(orgA, "agent"), permission.Capability(wanted)), modelbase.ErrForbidden, "%s covers %s", grant, wanted)
		}
	}
}

func TestSuperRoles(t *testing.T) {
	passes := func(cfg permission.Config, role string, wanted permission.Capability) bool {
		cfg.Store = holding()
		return newService(t, cfg).Check(t.Context(), user(orgA, role), wanted) == nil
	}
	require.True(t, passes(permission.Config{}, "Owner", "a.b"))
	require.False(t, passes(permission.Config{}, "owner", "system.backup"))
	require.True(t, passes(permission.Config{}, "platform_owner", "system.backup"))
	require.False(t, passes(permission.Config{}, "admin", "a.b"))
	require.True(t, passes(permission.Config{SuperRoles: []permission.Role{"Admin"}}, "admin", "a.b"))
	require.False(t, passes(permission.Config{SuperRoles: []permission.Role{}}, "owner", "a.b"))
	require.True(t, passes(permission.Config{AllowAll: true}, "", "a.b"))

	held, err := newService(t, permission.Config{Store: holding()}).Capabilities(t.Context(), user(orgA, "owner"))
	require.NoError(t, err)
	require.Equal(t, []permission.Capability{permission.Wildcard}, held)
	for _, none := range []permission.PermissionStore{nil, (*permission.GormStore)(nil)} {
		_, err = permission.New(permission.Config{Store: none})
		require.ErrorContains(t, err, "store is nil")
	}
}

type store interface {
	permission.PermissionStore
	GrantRole(context.Context, permission.Role, ...permission.Capability) error
	RevokeRole(context.Context, permission.Role, ...permission.Capability) error
	GrantUser(context.Context, uuid.UUID, ...permission.Capability) error
	RevokeUser(context.Context, uuid.UUID, ...permission.Capability) error
}

func TestAGrantBelongsToOneTenantOrAllAndARevocationHoldsAtOnce(t *testing.T) {
	check := func(t *testing.T, grants store) {
		t.Helper()
		s, all := newService(t, permission.Config{Store: grants}), t.Context()
		inA := modelbase.WithOrganization(all, orgA)
		a := user(orgA, "agent")
		b := auth.User{ID: a.ID, OrganizationID: orgB, Roles: a.Roles}
		expect := func(who auth.User, want ...permission.Capability) {
			t.Helper()
			held, err := s.Capabilities(inA, who) // the user's tenant counts, not the context's
			require.NoError(t, err)
			require.Equal(t, want, held)
		}
		expect(a)
		for range 2 {
			require.NoError(t, errors.Join(grants.GrantRole(all, "AGENT", "x.all"), grants.GrantRole(inA, "agent", "x.role"), grants.GrantUser(inA, a.ID, "x.user")))
		}
		expect(a, "x.all", "x.role", "x.user")
		expect(b, "x.all")
		expect(user(orgA, "no\x00role"))

		require.NoError(t, errors.Join(grants.RevokeRole(inA, "agent", "x.all", "x.role"), grants.RevokeUser(inA, a.ID, "x.user")))
		expect(a, "x.all")
		require.NoError(t, grants.RevokeRole(all, "agent", "x.all"))
		expect(a)
		expect(b)

		require.ErrorIs(t, grants.GrantRole(all, "", "x.y"), modelbase.ErrBadRequest)
		require.ErrorIs(t, grants.GrantRole(all, "agent", "x y"), modelbase.ErrBadRequest)
		require.NoError(t, grants.GrantRole(all, "agent", permission.Cap("x", strings.Repeat("y", 126))))
		require.ErrorIs(t, grants.GrantRole(all, "agent", permission.Cap("x", strings.Repeat("y", 127))), modelbase.ErrTooLarge)
	}
	t.Run("in memory", func(t *testing.T) { check(t, permission.NewInMemoryStore(nil)) })
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			grants, err := permission.NewGormStore(t.Context(), pgtest.Open(t, pgtest.New(t, login).URL))
			require.NoError(t, err)
			check(t, grants)
		})
	}
}

func TestARevocationReachesOtherReplicas(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.PermissionCacheTTL = time.Hour
	first := hosttest.New(t, cfg)
	second := first.Replica()
	require.NoError(t, first.Grants.GrantRole(t.Context(), "agent", "x.y"))
	allowed := func() bool { return second.Permission.Check(t.Context(), user(orgA, "agent"), "x.y") == nil }
	require.True(t, allowed())
	require.NoError(t, first.Grants.RevokeRole(t.Context(), "agent", "x.y"))
	require.Eventually(t, func() bool { return !allowed() }, 30*time.Second, 5*time.Millisecond)
}

// hostStore is a host's own store, which cannot tell the service of changes.
type hostStore struct {
	loads int
	err   error
}

func (s *hostStore) GetRolePermissions(ctx context.Context, role permission.Role) ([]permission.Capability, error) {
	s.loads++
	return []permission.Capability{permission.Cap(modelbase.OrganizationFrom(ctx).String(), string(role))}, s.err
}

func (*hostStore) GetUserPermissions(context.Context, uuid.UUID) ([]permission.Capability, error) {
	return nil, nil
}

func TestAHostsStoreIsCachedByTenantAndFailsClosed(t *testing.T) {
	grants := &hostStore{}
	s, wanted := newService(t, permission.Config{Store: grants}), permission.Cap(orgA.String(), "agent")
	for range 3 {
		require.NoError(t, s.Check(t.Context(), user(orgA, "Agent"), wanted))
		require.ErrorIs(t, s.Check(t.Context(), user(orgB, "Agent"), wanted), modelbase.ErrForbidden)
	}
	require.Equal(t, 2, grants.loads)

	grants.err = errors.New("down")
	require.NoError(t, s.Invalidate(t.Context(), orgA))
	require.ErrorIs(t, s.Check(t.Context(), user(orgA, "agent"), wanted), modelbase.ErrUnavailable)
}

func TestGates(t *testing.T) {
	s := newService(t, permission.Config{Store: holding("a.x", "b.x")})
	agent := func(*fiber.Ctx) modelbase.AuthUser { return user(orgA, "agent") }
	for i, c := range []struct {
		gate fiber.Handler
		want int
	}{
		{s.Gate(agent, "a.x"), 204}, {s.Gate(agent, "c.x"), 403}, {s.Gate(nil, "a.x"), 401},
		{s.GateWith(agent, permission.ModeAll, "a.x", "b.x"), 204}, {s.GateWith(agent, permission.ModeAll, "a.x", "c.x"), 403},
		{s.GateWith(agent, permission.ModeAny, "c.x", "b.x"), 204}, {s.GateWith(agent, permission.ModeAny, "c.x", "d.x"), 403},
		{s.GateWith(agent, permission.ModeAll), 403}, {s.GateWith(agent, permission.ModeAny), 403},
	} {
		app := fiber.New()
		app.Get("/", c.gate, func(c *fiber.Ctx) error { return c.SendStatus(http.StatusNoContent) })
		response, err := app.Test(httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil), -1)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, c.want, response.StatusCode, "gate %d", i)
	}
}
