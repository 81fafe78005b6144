package dynamic_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

// redacted never shows its value.
type redacted string

func (redacted) String() string               { return "***" }
func (redacted) MarshalJSON() ([]byte, error) { return []byte(`"***"`), nil }

type member struct {
	modelbase.BaseModel
	Pin      redacted
	Iban     string
	Role     string
	Review   bool           `gorm:"default:true"`
	Listed   bool           `gorm:"default:true"`
	Reason   string         `gorm:"<-:update"`
	Settings map[string]any `gorm:"serializer:json"`
	Token    string         `gorm:"uniqueIndex" json:"-"`
	Private  struct {
		IsAdmin bool
	} `gorm:"embedded" json:"-"`
}

func (member) TableName() string { return "members" }

func (m *member) BeforeSave(*gorm.DB) error {
	if !strings.HasPrefix(string(m.Pin), "hash:") {
		m.Pin = "hash:" + m.Pin
	}
	m.Iban, m.Review, m.Listed = "enc:"+m.Iban, true, false
	return nil
}

func (m *member) AfterFind(*gorm.DB) error {
	m.Iban = strings.TrimPrefix(m.Iban, "enc:")
	return nil
}

func (*member) BeforeUpdate(tx *gorm.DB) error {
	tx.Statement.Omits = append(tx.Statement.Omits, "Role")
	return nil
}

func TestCallbacksHaveTheLastWord(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("members", factory[member]))
	const members = "/dynamic/members"
	shown := strings.Fields("pin iban role review listed settings")

	create(d.a, members, `{}`) // the next would clash if the token were stored as ""
	created := d.a.Post(members, `{"pin":"1","iban":"DE1","role":"guest","review":false,"listed":true,"settings":{"n":9007199254740993}}`)
	const stored = `"hash:1" "enc:DE1" "guest" true false map[string]interface {}{"n":"9007199254740993"}`
	require.Equal(t, stored, fields(created.Record(), shown...))
	path := fmt.Sprint(members, "/", created.Record()["id"])
	require.Equal(t, stored, fields(d.a.Put(path, string(created.Data)).Record(), shown...))

	updated := d.a.Put(path, `{"pin":"2","iban":"DE2","role":"admin","review":false,"settings":null,"reason":"asked"}`).Record()
	require.Equal(t, `"hash:2" "enc:DE2" "guest" true false <nil> "asked"`, fields(updated, append(shown, "reason")...))
	require.Equal(t, []string{"is_admin:unknown_field"}, refused(d.a.Put(path, `{"is_admin":true}`)))
}

// item lies over an addon's table that has no deleted_at and no "virtual".
type item struct {
	modelbase.BaseModel
	Note    string
	Virtual string `gorm:"default:now()"`
}

func (item) TableName() string { return "addon_desk.items" }

func TestAStructOverAnAddonsTableMayHaveOtherFields(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("items", factory[item]))
	path := items + "/" + create(d.a, items, `{"note":"n","qty":0}`)
	require.Equal(t, `"m" "0"`, fields(d.a.Put(path, `{"note":"m"}`).Record(), "note", "qty"))
	d.a.Delete(path).Expect(http.StatusOK)
	require.Zero(t, count(t, d.DB, "addon_desk.items"))
}

type bareItem struct {
	modelbase.BaseModel
	Note string
}

func (bareItem) TableName() string { return "items" }

func (i *bareItem) BeforeCreate(*gorm.DB) error {
	i.Note = "by the struct"
	return nil
}

type otherItem struct {
	modelbase.BaseModel
	Colour string
}

func (otherItem) TableName() string { return "items" }

func TestAStructWithABareTableNameJoinsTheAddonThatHasIt(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.ErrorContains(t, d.RegisterModel("items", factory[otherItem]), `"addon_desk.items" for that one, or "public.items"`)
	require.NoError(t, d.RegisterModel("items", factory[bareItem]))
	later := uuid.New()
	_, _, err := d.Installer.InstallPublished(t.Context(), later, "desk")
	require.NoError(t, err)
	require.Equal(t, "by the struct", d.As(later, "owner").Post(items, `{"qty":2}`).Record()["note"])
	require.Equal(t, 1, count(t, d.DB, "addon_desk.items"))
}

func TestAStructsTableMayBeInTheLoginsOwnSchema(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.RoleCreator).URL)
	d := newDesk(t, cfg)
	require.NoError(t, d.DB.Exec("CREATE SCHEMA AUTHORIZATION CURRENT_USER").Error)
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	path := customers + "/" + create(d.a, customers, `{"name":"Ann"}`)
	d.a.Put(path, `{"active":false}`).Expect(http.StatusOK)
	d.a.Delete(path).Expect(http.StatusOK)
}

type forcedCustomer struct{ Customer }

// Customer is exported so that GORM reads it when it is embedded.
type Customer = customer

func (forcedCustomer) ModelOptions() modelbase.ModelOptions {
	return modelbase.ModelOptions{ForcePolicy: true}
}

func TestAHostsOwnPolicyGoesOnApplying(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	create(d.a, customers, `{"name":"public"}`)
	create(d.a, customers, `{"name":"private"}`)
	create(d.b, customers, `{"name":"theirs"}`)
	require.NoError(t, d.DB.Exec("CREATE POLICY hide ON customers USING (name <> 'private')").Error)
	for _, model := range []func() modelbase.ModelDefiner{factory[customer], factory[forcedCustomer]} {
		next := d.Replica()
		require.NoError(t, next.RegisterModel("customers", model))
		require.Equal(t, []string{"public"}, column(next.As(orgA, "owner").Get(customers), "name"))
	}
}
