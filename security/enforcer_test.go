package security_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/metrics"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

const tickets = `{"key":"tickets","name":"Tickets","version":"1.0.0","permissions":{"database":{"read":["clients"],"write":["chat*"]}},"capabilities":[
	{"kind":"db:read","target":"addon_crm.*"}, {"kind":"http:fetch","target":"*.example.com"}, {"kind":"http:fetch","target":"https://API.test:8443/v1/"},
	{"kind":"http:fetch","target":"127.0.0.1"}, {"kind":"event:emit","target":"tickets.*"}, {"kind":"event:subscribe","target":"crm.*.created"}]}`

func enforcing() hosttest.Config {
	return hosttest.Config{App: host.AppConfig{Enforcement: new(security.ModeEnforce)}}
}

func TestCapabilitiesFollowTheManifest(t *testing.T) {
	o := at.New(t, enforcing())
	o.Install(tickets, o.Org)
	for kind, targets := range map[string][2]string{
		"db:read":   {"addon_tickets.tickets addon_crm.contacts public.clients clients", "addon_tickets_x.tickets addon_crm2.contacts addon_hr.clients public.chats"},
		"db:write":  {"addon_tickets.tickets chats public.chat_messages", "addon_crm.contacts clients"},
		"db:delete": {"addon_tickets.tickets", "chats"},
		"http:fetch": {
			"a.example.com http://a.b.EXAMPLE.com.:81/x https://api.test:8443/v1 https://api.test:8443/v1/x?y",
			"example.com badexample.com a.example.com.evil.test https://a.example.com@evil.test https://evil.test/a.example.com addon_tickets.x " +
				"http://api.test:8443/v1 https://api.test/v1 https://api.test:8443/v10 https://api.test:8443/v1/../v2 https://api.test:8443/v1/%2e%2e/v2",
		},
		"event:emit":      {"tickets.created tickets.a.b", "tickets ticketsx.created crm.x.created"},
		"event:subscribe": {"crm.deals.created crm.*.created", "crm.* * crm.deals.* crm.a.b.created tickets.created"},
		"db:drop":         {"", "addon_tickets.tickets"},
	} {
		for target := range strings.FieldsSeq(targets[0]) {
			assert.NoError(t, o.Enforcer.CheckCapability("tickets", kind, target), "%s %s", kind, target)
		}
		for target := range strings.FieldsSeq(targets[1]) {
			assert.ErrorIs(t, o.Enforcer.CheckCapability("tickets", kind, target), modelbase.ErrForbidden, "%s %s", kind, target)
		}
	}
	require.ErrorIs(t, o.Enforcer.CheckCapability("ghost", "db:read", "addon_ghost.x"), modelbase.ErrForbidden)
	require.ErrorIs(t, o.Enforcer.Check(t.Context(), o.OtherOrg, "tickets", "db:read", "clients"), modelbase.ErrNotFound)
	o.Install(strings.NewReplacer("1.0.0", "1.1.0", "addon_crm", "addon_erp").Replace(tickets))
	require.ErrorIs(t, o.Replica().Enforcer.CheckCapability("tickets", "db:read", "addon_crm.contacts"), modelbase.ErrForbidden)
}

func TestATenantWithItsOwnSchemaHasItsOwnVersionsCapabilities(t *testing.T) {
	o := at.New(t, enforcing())
	first := strings.Replace(tickets, `"name"`, `"tenant_isolation":"schema-per-tenant","name"`, 1)
	o.Install(first, o.Org)
	o.Install(strings.NewReplacer("1.0.0", "1.1.0", "addon_crm", "addon_erp").Replace(first), o.OtherOrg)
	require.NoError(t, o.Enforcer.CheckCapability("tickets", "db:read", "addon_erp.orders"))
	require.NoError(t, o.Enforcer.Check(t.Context(), o.OtherOrg, "tickets", "db:read", "addon_erp.orders"))
	require.ErrorIs(t, o.Enforcer.Check(t.Context(), o.Org, "tickets", "db:read", "addon_erp.orders"), modelbase.ErrForbidden)
}

func TestViolationsAreReportedInEitherMode(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Enforcement: new(security.ModeShadow)}})
	var seen []security.Violation
	o.Enforcer.OnViolation = func(v security.Violation) { seen = append(seen, v) }
	require.NoError(t, o.Enforcer.CheckCapability("hr", "db:write", "addon_hr.contacts"))
	require.NoError(t, o.Enforcer.CheckCapability("hr", "http:fetch", "https://a.test/?key=secret"))
	o.Enforcer.SetMode(security.ModeEnforce)
	require.Error(t, o.Enforcer.Check(t.Context(), o.Org, "hr", "db:read", "users"))
	require.Error(t, o.Enforcer.CheckCapability("made up", "made up", "users"))
	require.Equal(t, []security.Violation{
		{Addon: "hr", Kind: "http:fetch", Target: "https://a.test/"}, {Addon: "hr", Kind: "db:read", Target: "users", OrganizationID: o.Org, Mode: security.ModeEnforce},
	}, seen[:2])
	require.Equal(t, []string{"hr"}, at.Column(o.Owner.Get("/audit?f_action=capability.undeclared"), "target_id"))

	server := fiber.New()
	server.Get("/", metrics.New(o.App).Handler())
	answer, err := server.Test(httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil), -1)
	require.NoError(t, err)
	text, err := io.ReadAll(answer.Body)
	require.NoError(t, errors.Join(err, answer.Body.Close()))
	for _, labels := range []string{`addon="hr",kind="http:fetch",mode="shadow"`, `addon="hr",kind="db:read",mode="enforce"`, `addon="",kind="",mode="enforce"`} {
		require.Contains(t, string(text), "metacore_capability_violations_total{"+labels+"} 1")
	}
}

func TestModeFromEnv(t *testing.T) {
	for value, want := range map[string]security.Mode{"": security.ModeShadow, "0": security.ModeShadow, "1": security.ModeEnforce, "yes": security.ModeEnforce} {
		t.Setenv("METACORE_ENFORCE", value)
		require.Equal(t, want, security.ModeFromEnv(), value)
	}
}
