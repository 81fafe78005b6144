package sqlproxy_test

import (
	_ "embed" // for the fixtures
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/proptest"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/sqlproxy"
)

var (
	//go:embed testdata/host.sql
	hostSQL string
	//go:embed testdata/manifest.yaml
	chatManifest string
)

func TestMain(m *testing.M) {
	proptest.Seed()
	m.Run()
}

// chat is an office whose two tenants also have the addon ai_chat, beside tables of the host's.
type chat struct {
	*at.Office
	proxy *sqlproxy.Proxy
	a, b  *sqlproxy.DB
	t     *testing.T
}

// newChat enforces capabilities.
func newChat(t *testing.T, app host.AppConfig, cfg sqlproxy.Config) *chat {
	t.Helper()
	c := &chat{proxy: sqlproxy.New(cfg), t: t}
	app.SQLProxy, app.Enforcement = c.proxy, new(security.ModeEnforce)
	c.Office = at.New(t, hosttest.Config{App: app})
	for statement := range strings.SplitSeq(hostSQL, ";") {
		require.NoError(t, c.DB.Exec(statement).Error)
	}
	for table, exposure := range map[string]installer.Exposure{
		"clients": {Write: true}, "chats": {Write: true}, "chat_messages": {Write: true}, "tenants": {TenantColumn: "id"},
		"users": {TenantColumn: "company", Write: true, Columns: []string{"id", "name"}}, "countries": {ReferenceData: true, Read: true},
	} {
		require.NoError(t, c.ExposeTable(t.Context(), table, exposure))
	}
	c.Install(chatManifest, c.Org, c.OtherOrg)
	c.a, c.b = c.proxy.For(c.Org, "ai_chat"), c.proxy.For(c.OtherOrg, "ai_chat")
	return c
}

func plainChat(t *testing.T) *chat {
	t.Helper()
	return newChat(t, host.AppConfig{}, sqlproxy.Config{})
}

// rows runs a statement that must work, and returns its rows as JSON.
func (c *chat) rows(db *sqlproxy.DB, sql string, args ...any) string {
	c.t.Helper()
	result, err := db.Exec(c.t.Context(), sql, args...)
	require.NoError(c.t, err, sql)
	return jsonOf(c.t, result.Rows)
}

func jsonOf[T any](t *testing.T, value T) string {
	t.Helper()
	doc, err := json.Marshal(value)
	require.NoError(t, err)
	return string(doc)
}

// fails checks that tenant A's statement gives an error of that kind, which names its cause.
func (c *chat) fails(kind error, cause, sql string, args ...any) {
	c.t.Helper()
	_, err := c.a.Exec(c.t.Context(), sql, args...)
	if assert.ErrorIs(c.t, err, kind, "%.200s", sql) {
		assert.ErrorContains(c.t, err, cause, "%.200s", sql)
	}
}

// stored returns one value, past every wall.
func (c *chat) stored(sql string, args ...any) (value string) {
	c.t.Helper()
	require.NoError(c.t, c.DB.Raw(sql, args...).Row().Scan(&value))
	return value
}

// bearer returns a caller who has a new secret of tenant A's installation.
func (c *chat) bearer() *hosttest.Client {
	c.t.Helper()
	return at.Bearing(c.Kernel, fmt.Sprint(c.Owner.Post("/modules/ai_chat/rotate-secret", "").Expect(http.StatusOK).Record()["secret"]))
}
