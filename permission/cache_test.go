package permission_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/redisstore"
)

func TestAWarmCheckNeedsNoDatabaseAndAColdOneNeverPasses(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	warm, cold := o.As(o.Org), o.As(o.Org)
	o.Role(`"permission_ids":["hr.*"]`, warm, cold)
	require.NoError(t, o.Close()) // no news may empty the cache from here on
	require.ErrorIs(t, o.Permission.Check(t.Context(), warm.User, "roles.list"), modelbase.ErrForbidden)
	warm.Get(at.Contacts).Expect(http.StatusOK)
	require.NoError(t, pgtest.Pool(t, o.DB).Close())

	require.NoError(t, o.Permission.Check(t.Context(), warm.User, "hr.notes.read"))
	require.ErrorIs(t, o.Permission.Check(t.Context(), warm.User, "roles.list"), modelbase.ErrForbidden)
	require.ErrorIs(t, o.Permission.Check(t.Context(), cold.User, "hr.notes.read"), modelbase.ErrUnavailable)
	cold.Get("/roles").Expect(http.StatusServiceUnavailable)
}

func TestABurstOfMissesLoadsOnce(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	user := o.With(`"permission_ids":["hr.*"]`)
	require.NoError(t, o.Close())
	lock := o.DB.Begin()
	require.NoError(t, lock.Exec("LOCK metacore_roles").Error)
	var burst sync.WaitGroup
	errs := make([]error, 30)
	for i := range errs {
		burst.Go(func() { errs[i] = o.Permission.Check(t.Context(), user.User, "hr.notes.read") })
	}
	waiting := func() (n int) {
		require.NoError(t, lock.Raw("SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'metacore_roles'::regclass AND database = (SELECT oid FROM pg_database WHERE datname = current_database())").Scan(&n).Error)
		return n
	}
	require.Eventually(t, func() bool { return waiting() > 0 }, time.Minute, 10*time.Millisecond)
	time.Sleep(200 * time.Millisecond) // for any other load to join the queue
	require.Equal(t, 1, waiting())
	require.NoError(t, lock.Rollback().Error)
	burst.Wait()
	require.Equal(t, make([]error, len(errs)), errs)
}

// revocations takes away a role, suspends an app and revokes a token on one replica. After
// each, it calls check with a caller of another, whose cache was warm, and their new status.
func revocations(t *testing.T, cfg host.AppConfig, check func(c *hosttest.Client, status int)) {
	t.Helper()
	cfg.DirectURL = pgtest.New(t, pgtest.Superuser).URL // listening in another database, it hears nothing
	cfg.PermissionCacheTTL = time.Hour
	o := at.New(t, hosttest.Config{App: cfg})
	suspended, revoked := at.NewClient(o.Owner, `"permissions":["hr.*"]`), at.NewClient(o.Owner, `"permissions":["hr.*"]`)
	role, token := at.Create(o.Owner, "/roles", `{"name":"clerk","permission_ids":["hr.*"]}`), o.Token(revoked)
	other := o.Replica()
	user, first, second := other.As(o.Org, "clerk"), at.Bearing(other, o.Token(suspended)), at.Bearing(other, token)

	user.Get(at.Notes).Expect(http.StatusOK)
	o.Owner.Delete("/roles/" + role).Expect(http.StatusOK)
	check(user, http.StatusForbidden)

	first.Get(at.Notes).Expect(http.StatusOK)
	o.Owner.Patch("/apps/"+suspended.AppID, `{"status":"suspended"}`).Expect(http.StatusOK)
	check(first, http.StatusUnauthorized)

	second.Get(at.Notes).Expect(http.StatusOK)
	revoked.OAuth(o.Kernel, "revoke", "token="+token).Expect(http.StatusOK)
	check(second, http.StatusUnauthorized)
}

func eventually(t *testing.T) func(*hosttest.Client, int) {
	t.Helper()
	return func(c *hosttest.Client, status int) {
		require.Eventually(t, func() bool { return c.Get(at.Notes).Status == status }, time.Minute, 20*time.Millisecond)
	}
}

func TestARevocationReachesAReplicaThatHearsNoNotification(t *testing.T) {
	revocations(t, host.AppConfig{}, eventually(t))
}

func TestWithRedisARevocationHoldsEverywhereAtOnce(t *testing.T) {
	counters, _ := startRedis(t)
	revocations(t, host.AppConfig{PermissionCounters: counters, PollInterval: time.Hour}, func(c *hosttest.Client, status int) { c.Get(at.Notes).Expect(status) })
}

func TestWhileRedisIsDownARevocationStillArrives(t *testing.T) {
	counters, stop := startRedis(t)
	stop()
	revocations(t, host.AppConfig{PermissionCounters: counters}, eventually(t))
}

func startRedis(t *testing.T) (store *redisstore.Store, stop func()) {
	t.Helper()
	server := pgtest.NewRedis(t)
	store, err := redisstore.Open(t.Context(), server.URL)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store, server.Stop
}
