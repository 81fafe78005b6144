package security

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"syscall"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Fetcher is addons' way to the network. It is safe for concurrent use.
type Fetcher struct {
	enforcer  *Enforcer
	limits    modelbase.Limits
	transport *http.Transport
}

// newFetcher returns a Fetcher that dials public addresses, and those in the allowed networks.
func newFetcher(enforcer *Enforcer, allowed []netip.Prefix, limits modelbase.Limits) *Fetcher {
	allowed = slices.Clone(allowed)
	// The address is judged as it is dialled, so no DNS answer can get around the rule. A proxy
	// would hide it, and so none is used.
	dialer := &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		if to, err := netip.ParseAddrPort(address); err != nil || !mayDial(to.Addr(), allowed) {
			return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the address is not public, and the host does not allow its network")
		}
		return nil
	}}
	return &Fetcher{enforcer: enforcer, limits: limits, transport: &http.Transport{
		DialContext: dialer.DialContext, ForceAttemptHTTP2: true,
		MaxIdleConns: 100, MaxIdleConnsPerHost: 8, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10,
	}}
}

// Client returns an addon's HTTP client in one tenant. Each request, and each redirect, needs
// http:fetch and an address that may be dialled, or fails with modelbase.ErrForbidden. A body past
// the limit fails with modelbase.ErrTooLarge.
func (f *Fetcher) Client(orgID uuid.UUID, addonKey string) *http.Client {
	return &http.Client{Transport: guarded{f, orgID, addonKey}, Timeout: f.limits.FetchTime}
}

type guarded struct {
	*Fetcher
	org   uuid.UUID
	addon string
}

func (g guarded) RoundTrip(request *http.Request) (*http.Response, error) {
	if err := g.check(request); err != nil {
		if request.Body != nil {
			err = errors.Join(err, request.Body.Close())
		}
		return nil, err
	}
	// The client's own Timeout is a field that its holder can change.
	ctx, cancel := context.WithTimeout(request.Context(), g.limits.FetchTime)
	request = request.WithContext(ctx)
	if request.Body != nil && request.Body != http.NoBody {
		request.Body = g.bound(request.Body, func() {})
	}
	answer, err := g.transport.RoundTrip(request)
	if err != nil {
		cancel()
		return nil, err
	}
	answer.Body = g.bound(answer.Body, cancel)
	return answer, nil
}

func (g guarded) check(request *http.Request) error {
	u := request.URL
	switch {
	case u.Scheme != "https" && u.Scheme != "http", u.Opaque != "", request.Method == http.MethodConnect, request.Header.Get("Upgrade") != "":
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: an addon can make only plain HTTP and HTTPS requests")
	case request.Host != "" && request.Host != u.Host:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the Host header must be the URL's")
	case request.ContentLength > int64(g.limits.FetchBytes):
		return g.tooLarge()
	default:
		return g.enforcer.Check(request.Context(), g.org, g.addon, manifest.HTTPFetch, (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String())
	}
}

func (f *Fetcher) tooLarge() error {
	return modelbase.Errorf(modelbase.CodeTooLarge, "the body is past the limit of %d bytes for an addon's request", f.limits.FetchBytes)
}

func (f *Fetcher) bound(body io.ReadCloser, done func()) io.ReadCloser {
	return &bounded{http.MaxBytesReader(nil, body, int64(f.limits.FetchBytes)), f, done}
}

type bounded struct {
	body    io.ReadCloser
	fetcher *Fetcher
	done    func()
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.body.Read(p)
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		err = b.fetcher.tooLarge()
	}
	return n, err
}

func (b *bounded) Close() error {
	defer b.done()
	return b.body.Close()
}
