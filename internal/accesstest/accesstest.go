// Package accesstest is the tenant that the tests of roles, machine clients and the audit
// log work in.
package accesstest

import (
	_ "embed" // for the manifest
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
)

// Manifest is the addon "hr". Its contacts are audited, and its notes refer to them.
//
//go:embed hr.json
var Manifest string

// The paths of its models.
const (
	Contacts = "/dynamic/contacts"
	Notes    = "/dynamic/notes"
)

// Office is a kernel with the addon installed for two tenants.
type Office struct {
	*hosttest.Kernel
	Org, OtherOrg uuid.UUID
	// Owner and Operator are in Org, and Stranger is the owner of OtherOrg.
	Owner, Operator, Stranger *hosttest.Client

	t *testing.T
}

// New makes the test parallel.
func New(t *testing.T, cfg hosttest.Config) *Office {
	t.Helper()
	t.Parallel()
	o := &Office{Kernel: hosttest.New(t, cfg), Org: uuid.New(), OtherOrg: uuid.New(), t: t}
	o.Install(Manifest, o.Org, o.OtherOrg)
	o.Owner, o.Operator, o.Stranger = o.As(o.Org, "owner"), o.As(o.Org, "platform_owner"), o.As(o.OtherOrg, "owner")
	return o
}

// Create returns the id of what a POST makes.
func Create(c *hosttest.Client, path, body string) string {
	return fmt.Sprint(c.Post(path, body).Expect(http.StatusCreated).Record()["id"])
}

// Column returns one field of each record in an answer.
func Column(r *hosttest.Response, name string) []string {
	values := []string{}
	for _, record := range r.Records() {
		values = append(values, fmt.Sprint(record[name]))
	}
	return values
}

// Role adds a role with those JSON members, gives it to the users, and returns its id.
func (o *Office) Role(members string, users ...*hosttest.Client) string {
	o.t.Helper()
	id := Create(o.Owner, "/roles", `{"name":"`+uuid.NewString()+`",`+members+`}`)
	for _, user := range users {
		Assign(o.Owner, user, id).Expect(http.StatusCreated)
	}
	return id
}

// With returns a user who has only such a Role.
func (o *Office) With(members string) *hosttest.Client {
	o.t.Helper()
	user := o.As(o.Org)
	o.Role(members, user)
	return user
}

// Assign gives a user a role.
func Assign(by, user *hosttest.Client, role string) *hosttest.Response {
	return by.Post("/users/"+user.User.ID.String()+"/roles", `{"role_id":"`+role+`"}`)
}

// Client is a machine client's credentials.
type Client struct{ AppID, ID, Secret string }

// NewClient adds an app with those JSON members.
func NewClient(by *hosttest.Client, members string) Client {
	app := by.Post("/apps", `{"name":"robot",`+members+`}`).Expect(http.StatusCreated).Record()
	return Client{fmt.Sprint(app["id"]), fmt.Sprint(app["client_id"]), fmt.Sprint(app["client_secret"])}
}

// OAuth posts a form, with the credentials in it, to "token" or "revoke".
func (c Client) OAuth(k *hosttest.Kernel, route, form string) *hosttest.Response {
	anonymous := k.As(uuid.New())
	anonymous.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	return anonymous.Post("/oauth/"+route, form+"&"+url.Values{"client_id": {c.ID}, "client_secret": {c.Secret}}.Encode())
}

// Token gets one for the client.
func (o *Office) Token(c Client) string {
	o.t.Helper()
	var answer struct {
		Token string `json:"access_token"`
	}
	require.NoError(o.t, json.Unmarshal([]byte(c.OAuth(o.Kernel, "token", "grant_type=client_credentials").Expect(http.StatusOK).Body), &answer))
	return answer.Token
}

// Bearing returns a caller of the kernel who sends that token.
func Bearing(k *hosttest.Kernel, token string) *hosttest.Client {
	c := k.As(uuid.New())
	c.Header.Set("Authorization", "Bearer "+token)
	return c
}

// Machine returns a caller with a token of a new app of the Owner's.
func (o *Office) Machine(members string) *hosttest.Client {
	o.t.Helper()
	return Bearing(o.Kernel, o.Token(NewClient(o.Owner, members)))
}
