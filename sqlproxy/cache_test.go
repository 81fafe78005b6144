package sqlproxy_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/redisstore"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/sqlproxy"
)

const codes = `SELECT string_agg(code, '' ORDER BY code) v FROM prompts WHERE code <> $1`

// sneak adds a prompt behind the kernel's back, which only a statement that runs can see.
func (c *chat) sneak(code string) {
	require.NoError(c.t, c.DB.Exec(`INSERT INTO addon_ai_chat.prompts (tenant_id, code) VALUES (?, ?)`, c.Org, code).Error)
}

func (c *chat) sees(db *sqlproxy.DB, want string) {
	c.t.Helper()
	require.Equal(c.t, `[{"v":"`+want+`"}]`, c.rows(db, codes, ""))
}

func exerciseCache(c *chat) {
	t := c.t
	c.sneak("a")
	c.sees(c.a, "a")
	c.sneak("b")
	c.sees(c.a, "a")
	require.Equal(t, `[{"v":"ab"}]`, c.rows(c.a, codes, "z"), "other arguments")
	require.Equal(t, `[{"v":null}]`, c.rows(c.b, codes, ""), "another tenant")
	c.rows(c.b, `INSERT INTO prompts (code) VALUES ('theirs')`)

	at.Create(c.Owner, "/dynamic/prompts", `{"code":"c"}`)
	c.sees(c.a, "abc")
	c.rows(c.a, `DELETE FROM prompts WHERE code = 'a'`)
	c.sees(c.a, "bc")
	c.Owner.Post("/dynamic/prompts/import", `[{"code":"d"}]`).Expect(http.StatusOK)
	c.sees(c.a, "bcd")
	c.sneak("e")
	require.NoError(t, c.proxy.Invalidate(t.Context(), c.Org))
	c.sees(c.a, "bcde")
	require.NotEqual(t, c.rows(c.a, `SELECT random()`), c.rows(c.a, `SELECT random()`))

	c.Enforcer.SetMode(security.ModeShadow)
	c.rows(c.a, `SELECT * FROM countries`)
	c.Enforcer.SetMode(security.ModeEnforce)
	c.fails(modelbase.ErrForbidden, "db:read", `SELECT * FROM countries`)
	c.Owner.Delete("/modules/ai_chat?mode=hard").Expect(http.StatusOK)
	c.Install(chatManifest, c.Org)
	require.Equal(t, `[{"v":null}]`, c.rows(c.a, codes, ""))
}

func TestTheCacheInTheProcess(t *testing.T) {
	exerciseCache(newChat(t, host.AppConfig{}, sqlproxy.Config{CacheTTL: time.Hour}))
}

func TestNothingIsCachedUnasked(t *testing.T) {
	c := plainChat(t)
	c.sneak("a")
	c.sees(c.a, "a")
	c.sneak("b")
	c.sees(c.a, "ab")
}

func TestTheCacheInRedis(t *testing.T) {
	server := pgtest.NewRedis(t)
	store, err := redisstore.Open(t.Context(), server.URL)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	cfg, key := sqlproxy.Config{CacheTTL: time.Hour, Cache: store.Results()}, []byte(strings.Repeat("k", 32))
	c := newChat(t, host.AppConfig{JWTSecret: key}, cfg)
	exerciseCache(c)

	replica := sqlproxy.New(cfg)
	hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: c.DB, JWTSecret: key, SQLProxy: replica}})
	other := replica.For(c.Org, "ai_chat")
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('a')`)
	c.sees(c.a, "a")
	c.sneak("b")
	c.sees(other, "a")
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('c')`)
	c.sees(other, "abc")
	server.Stop()
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('d')`)
	c.sees(other, "abcd")
}
