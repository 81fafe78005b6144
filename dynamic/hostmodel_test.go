package dynamic_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func factory[T any, P interface {
	*T
	modelbase.ModelDefiner
}]() modelbase.ModelDefiner {
	return P(new(T))
}

type customer struct {
	modelbase.BaseModel
	Name     string `gorm:"size:10;not null"`
	Slug     string `gorm:"not null"`
	Email    string `gorm:"uniqueIndex"`
	Active   bool   `gorm:"default:true"`
	Credit   uint8  `gorm:"default:5"`
	Balance  float64
	Nickname *string
	Born     time.Time `gorm:"type:date"`
	Tags     []string  `gorm:"serializer:json"`
	Origin   string    `gorm:"<-:create"`
	Saves    int       `gorm:"<-:false;default:0"`
	Password string    `json:"-"`
}

func (customer) TableName() string { return "customers" }

func (c *customer) BeforeSave(*gorm.DB) error {
	if c.Name == "Mallory" {
		return modelbase.Invalid("name", "is not welcome")
	}
	if c.Nickname != nil {
		*c.Nickname = strings.ToUpper(*c.Nickname)
	}
	c.Slug, c.Password = strings.ToLower(c.Name), "hash"
	return nil
}

func (c *customer) BeforeDelete(*gorm.DB) error {
	if c.Active {
		return modelbase.Errorf(modelbase.CodeConflict, "%s is active", c.Name)
	}
	return nil
}

const customers = "/dynamic/customers"

func TestAHostsStructIsServedAndIsolated(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		require.NoError(t, d.RegisterModel("customers", factory[customer]))
		body := fmt.Sprintf(`{"name":"Ann","email":"a@x","organization_id":%q}`, orgB)
		path := customers + "/" + create(d.a, customers, body)
		create(d.b, customers, body)
		require.Equal(t, "duplicate", d.a.Post(customers, body).Expect(http.StatusConflict).Errors["email"][0].Code)

		require.Equal(t, []string{orgA.String()}, column(d.a.Get(customers+"?search=ann"), "organization_id"))
		d.b.Get(path).Expect(http.StatusNotFound)
		d.b.Put(path, `{"name":"taken"}`).Expect(http.StatusNotFound)
		d.b.Delete(path).Expect(http.StatusNotFound)
		require.Contains(t, d.As(orgA, "nobody").Get(customers).Expect(http.StatusForbidden).Message, "customers.read")
		d.As(uuid.New(), "owner").Get("/metadata/table/host.customers").Expect(http.StatusOK)

		require.Equal(t, 2, count(t, d.DB, "customers"), "the host's own queries see what they saw")
		require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
			require.Equal(t, 1, count(t, tx, "customers"))
			return nil
		}))
	})
}

func TestAHostsStructKeepsValuesAndRunsItsCallbacks(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	shown := strings.Fields("slug active credit balance nickname born tags origin")

	plain := d.a.Post(customers, `{"name":"Bob","email":""}`).Record()
	require.Equal(t, `"bob" true "5" "0" <nil> <nil> <nil> ""`, fields(plain, shown...))
	require.NotContains(t, plain, "password")
	created := d.a.Post(customers, `{"name":"Ann","active":false,"credit":0,"balance":"0.12345678901234567890123",
		"nickname":"an","born":"2000-02-29","tags":["x"],"origin":"web"}`)
	require.Equal(t, `"ann" false "0" "0.12345678901234567890123" "AN" "2000-02-29" []interface {}{"x"} "web"`, fields(created.Record(), shown...))

	path := fmt.Sprint(customers, "/", created.Record()["id"])
	d.a.Put(path, string(created.Data)).Expect(http.StatusOK)
	updated := d.a.Put(path, `{"name":"Anna","credit":null,"nickname":"anna"}`).Record()
	require.Equal(t, `"anna" false <nil> "0.12345678901234567890123" "ANNA" "2000-02-29" []interface {}{"x"} "web"`, fields(updated, shown...))
	require.Nil(t, updated["email"])
	require.NotEqual(t, created.Record()["updated_at"], updated["updated_at"])
	require.Equal(t, 2, count(t, d.DB, "customers WHERE password = 'hash'"))

	require.Equal(t, []string{"name:invalid"}, refused(d.a.Put(path, `{"name":"Mallory"}`)))
	require.Equal(t, []string{"origin:read_only", "saves:read_only"}, refused(d.a.Put(path, `{"origin":"app","saves":3}`)))
	require.Equal(t, []string{"name:required", "slug:required"}, refused(d.a.Post(customers, `{}`)))
	require.Equal(t, []string{"credit:max", "name:max", "password:unknown_field", "slug:required"},
		refused(d.a.Post(customers, `{"name":"far too long a name","credit":256,"password":"x"}`)))
	require.Equal(t, []string{"tags:invalid_type"}, refused(d.a.Put(path, `{"tags":{"not":"a list"}}`)))
	d.a.Get(customers + "?f_password=hash").Expect(http.StatusBadRequest)

	require.Equal(t, "Bob is active", d.a.Delete(fmt.Sprint(customers, "/", plain["id"])).Expect(http.StatusConflict).Message)
	d.a.Delete(path).Expect(http.StatusOK)
	require.Equal(t, 1, count(t, d.DB, "customers WHERE deleted_at IS NOT NULL"))
}

type derived struct{}

func (derived) DefineTable() modelbase.TableMetadata { return modelbase.TableMetadata{} }
func (derived) DefineModal() modelbase.ModalMetadata { return modelbase.ModalMetadata{} }

type invoice struct {
	derived
	ID        uint
	TenantID  uuid.UUID
	AccountID uint
	Total     int
	Doubled   int
	Address   string
}

func (invoice) TableName() string { return "billing.invoices" }

func TestAHostsOwnTableIsServedAsItIs(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		for _, statement := range []string{
			"CREATE SCHEMA billing",
			"CREATE TABLE billing.accounts (id serial PRIMARY KEY, tenant_id uuid)",
			fmt.Sprintf("INSERT INTO billing.accounts (tenant_id) VALUES ('%s'), ('%s')", orgA, orgB),
			`CREATE TABLE billing.invoices (id serial PRIMARY KEY, tenant_id uuid NOT NULL, account_id int REFERENCES billing.accounts,
				total int CONSTRAINT positive CHECK (total >= 0), doubled int GENERATED ALWAYS AS (total * 2) STORED, address inet, unserved text)`,
		} {
			require.NoError(t, d.DB.Exec(statement).Error)
		}
		require.NoError(t, d.DB.Exec("ALTER TABLE billing.invoices DROP doubled").Error)
		require.ErrorContains(t, d.RegisterModel("invoices", factory[invoice]), "no column doubled")
		require.NoError(t, d.DB.Exec("ALTER TABLE billing.invoices ADD doubled int GENERATED ALWAYS AS (total * 2) STORED").Error)
		require.NoError(t, d.RegisterModel("invoices", factory[invoice]))

		const invoices = "/dynamic/invoices"
		created := d.a.Post(invoices, `{"account_id":1,"total":2,"address":"10.0.0.1"}`)
		require.Equal(t, `"1" "4" "10.0.0.1/32"`, fields(created.Record(), "id", "doubled", "address"))
		require.Equal(t, `"6"`, fields(d.a.Put(invoices+"/1", `{"total":3,"doubled":4}`).Record(), "doubled"))
		require.Nil(t, d.a.Post(invoices, `{}`).Record()["account_id"])

		// The host's foreign key would take account 2, which is B's.
		require.Equal(t, []string{"account_id:not_found"}, refused(d.a.Post(invoices, `{"account_id":2}`)))
		require.Equal(t, []string{"account_id:not_found"}, refused(d.a.Put(invoices+"/1", `{"account_id":2}`)))
		require.Equal(t, []string{"address:invalid_type"}, refused(d.a.Post(invoices, `{"address":"nowhere"}`)))
		require.Contains(t, d.a.Post(invoices, `{"total":-1}`).Expect(http.StatusUnprocessableEntity).Message, "positive")
		require.Empty(t, d.b.Get(invoices).Records())
		d.a.Delete(invoices + "/1").Expect(http.StatusOK)
		require.Equal(t, 1, count(t, d.DB, "billing.invoices"))
	})
}

type visit struct {
	modelbase.BaseModel
	CustomerID *uuid.UUID
	Customer   *customer
}

func (visit) TableName() string { return "visits" }

func (visit) ModelOptions() modelbase.ModelOptions { return modelbase.ModelOptions{ForcePolicy: true} }

type longerVisit struct {
	modelbase.BaseModel
	Minutes int `gorm:"not null;default:30"`
}

func (longerVisit) TableName() string { return "visits" }

func TestAForcedTableWithARelationGainsColumnsAndStaysForced(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.PlainOwner).URL)
	d := newDesk(t, cfg)
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	require.NoError(t, d.RegisterModel("visits", factory[visit]))
	const visits = "/dynamic/visits"
	ann := create(d.a, customers, `{"name":"Ann"}`)
	require.Equal(t, map[string]any{"id": ann, "label": "Ann"}, d.a.Post(visits, `{"customer_id":"`+ann+`"}`).Record()["customer"])
	require.Equal(t, []string{"customer_id:not_found"}, refused(d.b.Post(visits, `{"customer_id":"`+ann+`"}`)))
	require.Zero(t, count(t, d.DB, "visits"))

	next := d.Replica()
	require.NoError(t, next.RegisterModel("visits", factory[longerVisit]))
	require.Equal(t, []string{"30"}, column(next.As(orgA, "owner").Get(visits), "minutes"))
	require.Equal(t, []string{ann}, column(d.a.Get(visits), "customer_id"))
	require.Zero(t, count(t, d.DB, "visits"))
}

func TestAnAddonRefersToAHostsModel(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	d.Install(`{"key":"sales","name":"Sales","version":"1.0.0","model_definitions":[{"table_name":"deals","org_scoped":true,
		"columns":[{"name":"customer_id","type":"uuid","ref":"public.customers"}]}]}`, orgA, orgB)
	body := `{"customer_id":"` + create(d.a, customers, `{"name":"Ann"}`) + `"}`
	require.Contains(t, string(d.a.Post("/dynamic/deals", body).Data), `"label": "Ann"`)
	require.Equal(t, []string{"customer_id:not_found"}, refused(d.b.Post("/dynamic/deals", body)))
}

type currency struct {
	derived
	Code string `gorm:"primaryKey"`
}

func (currency) TableName() string { return "currencies" }

type checked struct {
	modelbase.BaseModel
	N int `gorm:"check:n > 0"`
}

func (checked) TableName() string { return "checked" }

func TestAFaultyModelIsRefusedWithItsCause(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("customers", factory[customer]))
	require.ErrorContains(t, d.RegisterModel("customers", factory[customer]), "registered already")
	require.ErrorContains(t, d.RegisterModel("a.b", factory[customer]), "only letters")
	require.ErrorContains(t, d.RegisterModel("x", nil), "factory is nil")
	require.ErrorContains(t, d.RegisterModel("x", func() modelbase.ModelDefiner { return nil }), "pointer")
	require.ErrorContains(t, d.RegisterModel("x", func() modelbase.ModelDefiner { return customer{} }), "pointer")
	shared := &customer{}
	require.ErrorContains(t, d.RegisterModel("x", func() modelbase.ModelDefiner { return shared }), "the same struct")
	require.ErrorContains(t, d.RegisterModel("x", factory[struct{ *customer }]), "embed it by value")
	require.ErrorContains(t, d.RegisterModel("x", factory[currency]), "no tenant column")
	require.ErrorContains(t, d.RegisterModel("x", factory[checked]), "check constraint")
}

type unit struct {
	derived
	Code string `gorm:"primaryKey"`
}

func (unit) TableName() string { return "units" }

func (unit) ModelOptions() modelbase.ModelOptions { return modelbase.ModelOptions{ReferenceData: true} }

func TestAHostsReferenceData(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.RegisterModel("units", factory[unit]))
	d.a.Post("/dynamic/units", `{"code":"kg"}`).Expect(http.StatusForbidden)
	d.As(orgA, "platform_owner").Post("/dynamic/units", `{"code":"kg"}`).Expect(http.StatusCreated)
	require.Equal(t, "kg", d.b.Get("/dynamic/units/kg").Record()["code"])
}
