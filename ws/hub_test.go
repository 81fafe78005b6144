package ws_test

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/wstest"
	"github.com/metacore/metacore/ws"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

func TestMain(m *testing.M) {
	// The tests' own PostgreSQL outlives them, and so do fasthttp's timers.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/exec.(*Cmd).Wait"),
		goleak.IgnoreAnyFunction("github.com/valyala/fasthttp.(*workerPool).Start.func2"), goleak.IgnoreAnyFunction("github.com/valyala/fasthttp.updateServerDate.func1"))
}

func dial(t *testing.T, k *hosttest.Kernel, as *hosttest.Client, models ...string) *wstest.Client {
	t.Helper()
	return wstest.Dial(t, k.URL, as.Header.Get("Authorization"), models...)
}

func TestMessagesReachOnlyTheirUsers(t *testing.T) {
	secret := []byte(strings.Repeat("s", 32))
	o := at.New(t, hosttest.Config{App: host.AppConfig{JWTSecret: secret}})
	stored, user := make(chan uuid.UUID, 10), o.Owner.User.ID
	o.Hub.OnNotification = func(userID uuid.UUID, _ ws.Message) {
		stored <- userID
		panic("the host's store")
	}
	token, err := auth.Sign(secret, auth.User{ID: user, OrganizationID: o.OtherOrg}, time.Hour)
	require.NoError(t, err)
	first, second, elsewhere, other := dial(t, o.Kernel, o.Owner), dial(t, o.Kernel, o.Owner), wstest.Dial(t, o.URL, token), dial(t, o.Kernel, o.Operator)
	absent := uuid.New()
	at.Create(o.Owner, at.Contacts, `{"name":"Ada"}`)
	o.Hub.SendToUsers([]uuid.UUID{user, absent, user}, ws.Message{Type: "TICKET_CREATED", Payload: map[string]int64{"n": 9007199254740993}, OrganizationID: o.Org})
	o.Hub.SendToUser(user, ws.Message{Type: "ANYWHERE"})
	for _, c := range []*wstest.Client{first, second} {
		require.Equal(t, `{"n":9007199254740993}`, c.Expect("TICKET_CREATED"))
		c.Expect("ANYWHERE")
	}
	elsewhere.Expect("ANYWHERE")
	other.Send("SUBSCRIBE", "contacts")
	require.Contains(t, other.Expect("ERROR"), "realtime off")
	require.ElementsMatch(t, []uuid.UUID{user, absent, user}, []uuid.UUID{<-stored, <-stored, <-stored})

	o.Hub.Disconnect(user)
	_, code := first.Drain()
	require.Equal(t, websocket.ClosePolicyViolation, code)
	o.Hub.SendToUser(o.Operator.User.ID, ws.Message{Type: "LAST"})
	require.NoError(t, o.Close())
	frames, code := other.Drain()
	require.Equal(t, []int{1, websocket.CloseGoingAway, 0}, []int{frames, code, o.Hub.Sockets()})
}

type lockedBuffer struct {
	sync.Mutex
	text strings.Builder
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func TestTheHandshake(t *testing.T) {
	var log lockedBuffer
	o := at.New(t, hosttest.Config{App: host.AppConfig{
		SocketOrigins: []string{"https://app.example.com"}, Limits: modelbase.Limits{Sockets: 3},
		Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}})
	token := strings.TrimPrefix(o.Owner.Header.Get("Authorization"), "Bearer ")
	for _, c := range []struct {
		token, origin string
		status        int
	}{
		{"", "", 401}, {token + "x", "", 401}, {o.Token(at.NewClient(o.Owner, `"permissions":["*"]`)), "", 401},
		{token, "https://evil.example.com", 403}, {token, "null", 403}, {token, o.URL + ".evil.test", 403},
		{token, "", 101}, {token, o.URL, 101}, {token, "https://app.example.com", 101}, {token, "", 503},
	} {
		_, status := wstest.Try(t, o.URL, "channel=org:"+o.OtherOrg.String()+"&token="+c.token, http.Header{"Origin": {c.origin}})
		require.Equal(t, c.status, status, c.origin)
	}
	o.Owner.Get("/ws").Expect(http.StatusBadRequest)
	log.Lock()
	defer log.Unlock()
	require.Contains(t, log.text.String(), "path=/api/ws status=101")
	require.NotContains(t, log.text.String(), token)
}

func TestOverTLSWithAResolverAndTheHostsLogger(t *testing.T) {
	user := auth.User{ID: uuid.New(), OrganizationID: uuid.New()}
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{Resolver: func(*fiber.Ctx) (modelbase.AuthUser, error) { return user, nil }}})
	server, logged := fiber.New(k.FiberConfig()), make(chan string, 1)
	server.Use(func(c *fiber.Ctx) error {
		defer func() { logged <- c.OriginalURL() + c.Request().URI().String() + c.Query("token") }()
		return c.Next()
	})
	k.Mount(server)
	keys := httptest.NewTLSServer(nil)
	keys.Close()
	listener, err := tls.Listen("tcp", "127.0.0.1:0", keys.TLS)
	require.NoError(t, err)
	go func() { _ = server.Listener(listener) }()
	defer func() { require.NoError(t, server.Shutdown()) }()
	roots := x509.NewCertPool()
	roots.AddCert(keys.Certificate())
	conn, answer, err := (&websocket.Dialer{TLSClientConfig: &tls.Config{RootCAs: roots}}).DialContext(t.Context(), "wss://"+listener.Addr().String()+"/ws?token=private", nil)
	require.NoError(t, err)
	require.NotContains(t, <-logged, "private")
	k.Hub.SendToUser(user.ID, ws.Message{Type: "HELLO"})
	_, text, err := conn.ReadMessage()
	require.NoError(t, errors.Join(err, answer.Body.Close(), conn.Close()))
	require.JSONEq(t, `{"type":"HELLO"}`, string(text))
}

func TestAStalledClientDelaysNobody(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true}})
	stalled, reader := dial(t, o.Kernel, o.Owner), dial(t, o.Kernel, o.Operator)
	stalledOnEvents := dial(t, o.Kernel, o.As(o.Org, "owner"), "notes")
	require.NoError(t, stalledOnEvents.NetConn().(*net.TCPConn).SetReadBuffer(4096))
	body := `{"text":"` + strings.Repeat("x", 10_000) + `"}`
	for range 2000 {
		record := o.Owner.Post(at.Notes, body).Expect(http.StatusCreated).Data
		o.Hub.SendToUsers([]uuid.UUID{o.Owner.User.ID, o.Operator.User.ID}, ws.Message{Type: "CREATED", Payload: record})
		require.Len(t, reader.Expect("CREATED"), len(record))
	}
	require.Eventually(t, func() bool { return o.Hub.Sockets() == 1 }, time.Minute, 10*time.Millisecond)
	frames, _ := stalled.Drain()
	require.Less(t, frames, 2000)
}

func TestParallelWritesPingsAndClosing(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true, PingInterval: 10 * time.Millisecond}})
	subscriber, leaver := dial(t, o.Kernel, o.Owner, "notes"), dial(t, o.Kernel, o.Owner, "notes")
	pings := 0
	subscriber.SetPingHandler(func(text string) error {
		pings++
		return subscriber.WriteControl(websocket.PongMessage, []byte(text), time.Now().Add(time.Minute))
	})
	var posts sync.WaitGroup
	for range 50 {
		posts.Go(func() { assert.Equal(t, http.StatusCreated, o.Owner.Post(at.Notes, `{}`).Status) })
	}
	seen := map[string]bool{}
	for len(seen) < 50 {
		if seen[subscriber.Event().ID] = true; len(seen) == 10 {
			require.NoError(t, leaver.Close())
		}
	}
	posts.Wait()
	for pings == 0 {
		subscriber.Quiet()
	}
	// It now reads no more, and so answers no ping.
	require.Eventually(t, func() bool { return o.Hub.Sockets() == 0 }, time.Minute, 10*time.Millisecond)
}

func TestAMalformedMessageIsAnsweredAndAnUnknownOneIgnored(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true}})
	c := dial(t, o.Kernel, o.Owner)
	for _, text := range []string{`{`, `[]`, `{"type":"SUBSCRIBE","models":[1]}`} {
		require.NoError(t, c.WriteMessage(websocket.TextMessage, []byte(text)))
		c.Expect("ERROR")
	}
	require.NoError(t, c.WriteMessage(websocket.TextMessage, []byte(`{"type":"ping"}`)))
	c.Quiet()
}
