package machine_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

const (
	grant = "grant_type=client_credentials"
	allHR = `"permissions":["hr.*"]`
)

func TestTheStandardClientWorks(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, allHR)
	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleAutoDetect, oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		cfg := clientcredentials.Config{ClientID: c.ID, ClientSecret: c.Secret, TokenURL: o.URL + "/api/oauth/token", Scopes: []string{"contacts.read"}, AuthStyle: style}
		token, err := cfg.Token(t.Context())
		require.NoError(t, err)
		require.False(t, token.Expiry.IsZero())
		caller := at.Bearing(o.Kernel, token.AccessToken)
		caller.Get(at.Contacts).Expect(http.StatusOK)
		caller.Get(at.Notes).Expect(http.StatusForbidden)

		cfg.ClientSecret += "x"
		_, err = cfg.Token(t.Context())
		var refusal *oauth2.RetrieveError
		require.ErrorAs(t, err, &refusal)
		require.Equal(t, "invalid_client", refusal.ErrorCode)
	}
	for form, code := range map[string]string{
		"a=b": "invalid_request", "a=%zz": "invalid_request", grant + "&" + grant: "invalid_request", "grant_type=password": "unsupported_grant_type",
		grant + "&scope=roles.list": "invalid_scope", grant + "&scope=*": "invalid_scope", grant + "&scope=%00%ff": "invalid_scope",
	} {
		require.Contains(t, c.OAuth(o.Kernel, "token", form).Expect(http.StatusBadRequest).Body, code, form)
	}
}

func TestNoTableHoldsASecretOrAToken(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, allHR)
	token := o.Token(c)
	at.Client{ID: c.Secret, Secret: c.ID}.OAuth(o.Kernel, "token", grant).Expect(http.StatusUnauthorized)
	require.NoError(t, o.Audit.Flush(t.Context()))
	var tables []string
	require.NoError(t, o.DB.Raw(`SELECT query_to_xml('TABLE ' || tablename, false, false, '')::text FROM pg_tables WHERE tablename LIKE 'system_api3_%'`).Scan(&tables).Error)
	require.Len(t, tables, 9)
	stored := strings.Join(tables, "") + o.Owner.Get("/apps").Body
	require.Contains(t, stored, c.ID)
	require.NotContains(t, stored, c.Secret)
	require.NotContains(t, stored, token)
}

func TestRotation(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	first := at.NewClient(o.Owner, allHR)
	rotate := func(body string) at.Client {
		next := first
		next.Secret = fmt.Sprint(o.Owner.Post("/apps/"+first.AppID+"/rotate-secret", body).Record()["client_secret"])
		return next
	}
	second := rotate("")
	caller := at.Bearing(o.Kernel, o.Token(first))
	require.NoError(t, o.DB.Exec("UPDATE system_api3_app_secret SET expires_at = expires_at - interval '24 hours'").Error)
	first.OAuth(o.Kernel, "token", grant).Expect(http.StatusUnauthorized)
	second.OAuth(o.Kernel, "token", grant).Expect(http.StatusOK)
	caller.Get(at.Notes).Expect(http.StatusOK)

	third := rotate(`{"grace_hours":0}`)
	second.OAuth(o.Kernel, "token", grant).Expect(http.StatusUnauthorized)
	caller.Get(at.Notes).Expect(http.StatusUnauthorized)
	third.OAuth(o.Kernel, "token", grant).Expect(http.StatusOK)
}

func TestAChangeToAnAppHoldsFromTheNextRequest(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, allHR)
	token := o.Token(c)
	caller := at.Bearing(o.Kernel, token)
	for _, step := range []struct {
		change string
		status int
	}{
		{`{"name":"renamed"}`, http.StatusOK}, {`{"permissions":["contacts.read"]}`, http.StatusForbidden}, {`{` + allHR + `}`, http.StatusOK},
		{`{"status":"suspended"}`, http.StatusUnauthorized}, {`{"status":"active"}`, http.StatusOK},
	} {
		o.Owner.Patch("/apps/"+c.AppID, step.change).Expect(http.StatusOK)
		caller.Get(at.Notes).Expect(step.status)
	}
	at.NewClient(o.Stranger, allHR).OAuth(o.Kernel, "revoke", "token="+token).Expect(http.StatusOK)
	caller.Get(at.Notes).Expect(http.StatusOK)
	c.OAuth(o.Kernel, "revoke", "token="+token).Expect(http.StatusOK)
	caller.Get(at.Notes).Expect(http.StatusUnauthorized)

	expired := o.Token(c)
	require.NoError(t, o.DB.Exec("UPDATE system_api3_token SET expires_at = now()").Error)
	require.Contains(t, at.Bearing(o.Kernel, expired).Get(at.Notes).Expect(http.StatusUnauthorized).Message, "expired")

	o.Owner.Patch("/apps/"+c.AppID, `{"status":"revoked"}`).Expect(http.StatusOK)
	o.Owner.Patch("/apps/"+c.AppID, `{"status":"active"}`).Expect(http.StatusConflict)
	c.OAuth(o.Kernel, "token", grant).Expect(http.StatusUnauthorized)
	require.Subset(t, at.Column(o.Owner.Get("/audit?f_app_id="+c.AppID), "action"), []string{
		"app.created", "app.updated", "app.suspended", "app.resumed", "app.revoked", "token.issued", "token.revoked", "token.refused", "permission.denied",
	})
}

func TestAnAppThatSpansTenantsIsTheOperators(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	both := fmt.Sprintf(allHR+`,"organizations":[%q,%q]`, o.Org, o.OtherOrg)
	o.Owner.Post("/apps", `{"name":"n",`+both+`}`).Expect(http.StatusForbidden)
	o.Owner.Patch("/apps/"+at.NewClient(o.Owner, allHR).AppID, `{`+both+`}`).Expect(http.StatusForbidden)

	c := at.NewClient(o.Operator, both)
	require.NotContains(t, o.Owner.Get("/apps").Body+o.Stranger.Get("/apps").Body, c.AppID)
	o.Owner.Post("/apps/"+c.AppID+"/rotate-secret", "").Expect(http.StatusNotFound)

	at.Create(o.Stranger, at.Notes, `{"text":"theirs"}`)
	caller := at.Bearing(o.Kernel, o.Token(c))
	caller.Get(at.Notes).Expect(http.StatusBadRequest)
	caller.Header.Set(machine.OrganizationHeader, o.Org.String())
	require.Empty(t, caller.Get(at.Notes).Records())
	caller.Header.Set(machine.OrganizationHeader, o.OtherOrg.String())
	require.Len(t, caller.Get(at.Notes).Records(), 1)
	caller.Header.Set(machine.OrganizationHeader, uuid.NewString())
	caller.Get(at.Notes).Expect(http.StatusForbidden)
	require.Len(t, o.Owner.Get("/audit?f_action=organization.denied").Records(), 1)
}

func TestShadowLiftsOnlyThePermissionCheck(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, `"permissions":[]`)
	caller := at.Bearing(o.Kernel, o.Token(c))
	switchTo := func(key, mode string) *hosttest.Response {
		return o.Operator.Patch("/auth/routes", fmt.Sprintf(`{"route_key":%q,"mode":%q}`, key, mode))
	}
	const list = "GET /dynamic/:model"
	require.NotContains(t, o.Operator.Get("/auth/routes").Expect(http.StatusOK).Body, "shadow")
	caller.Get(at.Notes).Expect(http.StatusForbidden)
	switchTo(list, "shadow").Expect(http.StatusOK)
	caller.Get(at.Notes).Expect(http.StatusOK)
	at.Bearing(o.Replica(), o.Token(c)).Get(at.Notes).Expect(http.StatusOK) // a start keeps the mode
	require.NotEmpty(t, o.Owner.Get("/audit?f_action=permission.shadowed").Records())

	caller.Post(at.Notes, `{}`).Expect(http.StatusForbidden)
	o.As(o.Org).Get(at.Notes).Expect(http.StatusForbidden)
	at.Bearing(o.Kernel, o.Token(c)+"x").Get(at.Notes).Expect(http.StatusUnauthorized)
	caller.Header.Set(machine.OrganizationHeader, o.OtherOrg.String())
	caller.Get(at.Notes).Expect(http.StatusForbidden)
	caller.Header.Del(machine.OrganizationHeader)

	switchTo(list, "enforce").Expect(http.StatusOK)
	caller.Get(at.Notes).Expect(http.StatusForbidden)
	for _, key := range []string{"POST /roles", "GET /apps", "POST /modules"} {
		switchTo(key, "shadow").Expect(http.StatusConflict)
	}
	switchTo("GET /nothing", "shadow").Expect(http.StatusNotFound)
	switchTo(list, "off").Expect(http.StatusUnprocessableEntity)
}

func TestAHostsRouteIsClosedUntilItIsMapped(t *testing.T) {
	o := at.New(t, hosttest.Config{
		App: host.AppConfig{Permissions: []permission.Capability{"reports.read"}},
		Routes: func(_ *host.App, api fiber.Router) {
			for _, path := range []string{"/reports/secret", "/reports/:id"} {
				api.Get(path, func(c *fiber.Ctx) error { return c.SendString("report") })
			}
		},
	})
	caller := o.Machine(`"permissions":["reports.read"]`)
	require.Contains(t, caller.Get("/reports/1").Expect(http.StatusForbidden).Message, "GET /reports/:id is closed")
	require.NoError(t, o.Apps.MapRoute(t.Context(), "GET /reports/:id", "reports.read"))
	caller.Get("/reports/1").Expect(http.StatusOK)
	o.Machine(allHR).Get("/reports/1").Expect(http.StatusForbidden)
	for _, path := range []string{"/reports/secret", "/reports/secret/", "/REPORTS/Secret"} {
		caller.Get(path).Expect(http.StatusForbidden)
	}
	require.NoError(t, o.Apps.UnmapRoute(t.Context(), "GET /reports/:id"))
	caller.Get("/reports/1").Expect(http.StatusForbidden)
	require.ErrorIs(t, o.Apps.MapRoute(t.Context(), "GET /roles", "reports.read"), modelbase.ErrConflict)
}

func TestSettingsAndTheRetentionOfTokens(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, allHR)
	o.Token(c)
	require.NoError(t, o.DB.Exec("UPDATE system_api3_token SET expires_at = now() - interval '10 days'").Error)
	o.Operator.Patch("/auth/settings", `{"token_ttl_seconds":0}`).Expect(http.StatusUnprocessableEntity)
	for _, step := range []struct{ days, purged int }{{11, 0}, {9, 1}, {0, 0}} {
		o.Operator.Patch("/auth/settings", fmt.Sprintf(`{"token_ttl_seconds":600,"token_retention_days":%d}`, step.days)).Expect(http.StatusOK)
		require.Contains(t, c.OAuth(o.Kernel, "token", grant).Body, `"expires_in":600`)
		purged, err := o.Apps.PurgeTokens(t.Context())
		require.NoError(t, err)
		require.Equal(t, step.purged, purged)
	}
}

func TestNoTokenOfALeakedSecretOutlivesItsRotation(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	c := at.NewClient(o.Owner, allHR)
	cfg := clientcredentials.Config{ClientID: c.ID, ClientSecret: c.Secret, TokenURL: o.URL + "/api/oauth/token", AuthStyle: oauth2.AuthStyleInHeader}
	var thieves, started sync.WaitGroup
	for range 4 {
		started.Add(1)
		thieves.Go(func() {
			_, err := cfg.Token(t.Context())
			for started.Done(); err == nil; {
				_, err = cfg.Token(t.Context())
			}
		})
	}
	started.Wait()
	o.Owner.Post("/apps/"+c.AppID+"/rotate-secret", `{"grace_hours":0}`).Expect(http.StatusOK)
	thieves.Wait()
	var revoked []bool
	require.NoError(t, o.DB.Raw("SELECT DISTINCT revoked_at IS NOT NULL FROM system_api3_token").Scan(&revoked).Error)
	require.Equal(t, []bool{true}, revoked)
}
