package dynamic_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proptest"
)

func TestMain(m *testing.M) {
	// No answer may depend on the process's zone.
	time.Local = time.FixedZone("America/Los_Angeles", -8*60*60)
	proptest.Seed()
	os.Exit(m.Run())
}

var (
	orgA = uuid.MustParse("aaaaaaaa-0000-4000-8000-000000000001")
	orgB = uuid.MustParse("bbbbbbbb-0000-4000-8000-000000000002")
)

const (
	tickets  = "/dynamic/tickets"
	comments = "/dynamic/comments"
	items    = "/dynamic/items"
)

// desk is a kernel with testdata/desk.json installed for two tenants, and an
// owner of each.
type desk struct {
	*hosttest.Kernel
	a, b *hosttest.Client
}

func newDesk(t *testing.T, cfg hosttest.Config) desk {
	t.Helper()
	t.Parallel()
	text, err := os.ReadFile("testdata/desk.json")
	require.NoError(t, err)
	k := hosttest.New(t, cfg)
	k.Install(string(text), orgA, orgB)
	return desk{k, k.As(orgA, "owner"), k.As(orgB, "owner")}
}

// forEachLogin runs a test under each kind of login, on a pool of one connection:
// nothing may leak between its uses, or wait for a second.
func forEachLogin(t *testing.T, test func(t *testing.T, cfg hosttest.Config)) {
	t.Helper()
	t.Parallel()
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			var cfg hosttest.Config
			cfg.App.DB = pgtest.Open(t, pgtest.New(t, login).URL)
			pgtest.Pool(t, cfg.App.DB).SetMaxOpenConns(1)
			test(t, cfg)
		})
	}
}

// create returns the id of a new record.
func create(c *hosttest.Client, path, body string, args ...any) string {
	if len(args) > 0 {
		body = fmt.Sprintf(body, args...)
	}
	return fmt.Sprint(c.Post(path, body).Expect(http.StatusCreated).Record()["id"])
}

// query encodes "name=value" pairs, which are written as a user would read them.
func query(pairs ...string) string {
	for i, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		pairs[i] = url.QueryEscape(name) + "=" + url.QueryEscape(value)
	}
	return "?" + strings.Join(pairs, "&")
}

// column returns one field of each record in an answer.
func column(r *hosttest.Response, name string) []string {
	values := []string{}
	for _, record := range r.Records() {
		values = append(values, fmt.Sprint(record[name]))
	}
	return values
}

// refused returns "field:code" for each problem of a 422, sorted.
func refused(r *hosttest.Response) []string {
	r.Expect(http.StatusUnprocessableEntity)
	var problems []string
	for _, field := range slices.Sorted(maps.Keys(r.Errors)) {
		for _, problem := range r.Errors[field] {
			problems = append(problems, field+":"+problem.Code)
		}
	}
	return problems
}

func count(t *testing.T, db *gorm.DB, table string) (n int) {
	t.Helper()
	require.NoError(t, db.Raw("SELECT count(*) FROM "+table).Scan(&n).Error)
	return n
}

const (
	orders = "/dynamic/orders"
	buyers = "/dynamic/buyers"
)

// newShop is an office whose two tenants have testdata/shop.json too.
func newShop(t *testing.T, cfg hosttest.Config) *at.Office {
	t.Helper()
	o := at.New(t, cfg)
	text, err := os.ReadFile("testdata/shop.json")
	require.NoError(t, err)
	o.Install(string(text), o.Org, o.OtherOrg)
	return o
}

// with returns a client that also sends a header.
func with(c *hosttest.Client, name, value string) *hosttest.Client {
	other := *c
	other.Header = c.Header.Clone()
	other.Header.Set(name, value)
	return &other
}
