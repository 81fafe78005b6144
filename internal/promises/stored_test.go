package promises

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/sqlproxy"
)

var secret = []byte("the secret of every stored database")

// customer is the host's own model.
type customer struct {
	modelbase.BaseModel
	Name string `gorm:"uniqueIndex"`
}

func (customer) TableName() string { return "customers" }

// start is the host that the stored databases belong to.
func start(t *testing.T, db *gorm.DB) *hosttest.Kernel {
	t.Helper()
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{
		DB: db, JWTSecret: secret, SQLProxy: sqlproxy.New(sqlproxy.Config{}), Permissions: []permission.Capability{"reports.read"},
	}})
	require.NoError(t, k.RegisterModel("customers", func() modelbase.ModelDefiner { return &customer{} }))
	return k
}

// call is a request, and what the version that filled the database answered.
type call struct {
	// Bearer is sent if there is no User.
	User           auth.User `json:",omitzero"`
	Bearer         string    `json:",omitempty"`
	Request        string
	Body           string `json:",omitempty"`
	IdempotencyKey string `json:",omitempty"`
	Status         int
	// Answer is left out where it holds something new each time.
	Answer json.RawMessage `json:",omitempty"`
}

func (c call) send(t *testing.T, k *hosttest.Kernel) *hosttest.Response {
	t.Helper()
	token, _ := auth.Sign(secret, c.User, time.Hour) // with no user it is not used
	client := accesstest.Bearing(k, cmp.Or(c.Bearer, token))
	if c.IdempotencyKey != "" {
		client.Header.Set("Idempotency-Key", c.IdempotencyKey)
	}
	if strings.HasPrefix(c.Body, "grant_type=") {
		client.Header = map[string][]string{"Content-Type": {"application/x-www-form-urlencoded"}}
	}
	method, path, _ := strings.Cut(c.Request, " ")
	answer := client.Do(method, path, c.Body)
	require.Equal(t, c.Status, answer.Status, "%s: %s", c.Request, answer.Body)
	return answer
}

// lost returns the path of something in the old JSON that the new lacks, or "". The new may have more.
func lost(old, now json.RawMessage) string {
	var oldMembers, members map[string]json.RawMessage
	var oldItems, items []json.RawMessage
	switch {
	case old[0] == '{' && json.Unmarshal(old, &oldMembers) == nil && json.Unmarshal(now, &members) == nil:
		for name, value := range oldMembers {
			if path := lost(value, members[name]); path != "" {
				return "." + name + path
			}
		}
	case old[0] == '[' && json.Unmarshal(old, &oldItems) == nil && json.Unmarshal(now, &items) == nil:
		found := 0
		for _, item := range items {
			if found < len(oldItems) && lost(oldItems[found], item) == "" {
				found++
			}
		}
		if found < len(oldItems) {
			return fmt.Sprintf("[%d]: %s", found, oldItems[found])
		}
	case spelt(old) != spelt(now):
		return fmt.Sprintf(": %s is now %s", old, now)
	}
	return ""
}

// spelt is the same for two ways of escaping a text, and keeps a number's digits.
func spelt(value json.RawMessage) string {
	if len(value) == 0 {
		return "missing"
	}
	text, _ := json.Marshal(value) // it was read as JSON
	return string(text)
}

func TestLostFindsWhatIsGoneOrChanged(t *testing.T) {
	old := json.RawMessage(`{"a":[{"b":1},{"b":2}],"c":null}`)
	require.Empty(t, lost(old, json.RawMessage(`{"a":[{"b":1,"new":1},{"b":3},{"b":2}],"c":null,"d":1}`)))
	for _, now := range []string{`{"a":[{"b":1},{"b":2}]}`, `{"a":[{"b":2},{"b":1}],"c":null}`, `{"a":[{"b":1},{"b":"2"}],"c":null}`, `[]`} {
		require.NotEmpty(t, lost(old, json.RawMessage(now)), now)
	}
}

// usersRows returns, as JSON, every row of addons' and the host's tables, with the columns that no route serves.
func usersRows(t *testing.T, db *gorm.DB) json.RawMessage {
	t.Helper()
	var tables []string
	require.NoError(t, db.Raw(`SELECT format('%I.%I', schemaname, tablename) FROM pg_tables
		WHERE schemaname ~ '^(addon|module)_' OR tablename IN ('customers', 'invoices')`).Scan(&tables).Error)
	require.NotEmpty(t, tables)
	rows := map[string]json.RawMessage{}
	for _, table := range tables {
		var doc string
		require.NoError(t, db.Raw(`SELECT coalesce(json_agg(t ORDER BY t::text), '[]')::text FROM `+table+` t`).Scan(&doc).Error)
		rows[table] = json.RawMessage(doc)
	}
	doc, err := json.Marshal(rows)
	require.NoError(t, err)
	return doc
}

// open restores a folder's dump.sql, starts this version on it, and repeats its calls.json.
func open(t *testing.T, folder string) {
	t.Helper()
	dump, err := os.ReadFile(filepath.Join(folder, "dump.sql"))
	require.NoError(t, err)
	recorded, err := os.ReadFile(filepath.Join(folder, "calls.json"))
	require.NoError(t, err)
	var calls []call
	require.NoError(t, json.Unmarshal(recorded, &calls))
	require.NotEmpty(t, calls)

	address := pgtest.NewCluster(t, pgtest.Superuser)
	pgtest.Exec(t, address, string(dump))
	db := pgtest.Open(t, address)
	before := usersRows(t, db)
	k := start(t, db)
	require.Empty(t, lost(before, usersRows(t, db)))
	for _, c := range calls {
		if answer := c.send(t, k); c.Answer != nil {
			require.Empty(t, lost(c.Answer, json.RawMessage(answer.Body)), c.Request)
		}
	}
}

func TestWhatEachReleaseStoredOpensWhole(t *testing.T) {
	t.Parallel()
	folders, err := filepath.Glob("testdata/stored/*")
	require.NoError(t, err)
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { open(t, folder) })
	}
}
