package audit_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

const records = "/audit?f_action=like:record.%25&order=asc&sortBy=id"

func entries(t *testing.T, r *hosttest.Response) (all []audit.Record) {
	t.Helper()
	require.NoError(t, json.Unmarshal(r.Expect(http.StatusOK).Data, &all))
	return all
}

func TestARecordsChanges(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	at.Create(o.Owner, at.Notes, `{"text":"not audited"}`)
	id := at.Create(o.Owner, at.Contacts, `{"name":"Ann","salary":1,"api_key":"hunter2"}`)
	o.Owner.Put(at.Contacts+"/"+id, `{"name":"Ann","salary":2}`).Expect(http.StatusOK)
	o.Owner.Put(at.Contacts+"/"+id, `{"salary":2}`).Expect(http.StatusOK)
	o.Machine(`"permissions":["hr.*"]`).Delete(at.Contacts + "/" + id).Expect(http.StatusOK)

	answer := o.Owner.Get(records)
	require.Equal(t, []string{"record.created", "record.updated", "record.deleted"}, at.Column(answer, "action"))
	require.NotContains(t, answer.Body, "hunter2")
	all := entries(t, answer)
	update := all[1]
	require.Equal(t, []string{"user", o.Owner.User.ID.String(), "hr.contacts", id}, []string{update.ActorType, update.ActorUID, update.Target, update.TargetID})
	require.Equal(t, []audit.Values{{"salary": []byte("1")}, {"salary": []byte("2")}}, []audit.Values{update.Old, update.New})
	require.Equal(t, "app", all[2].ActorType)
	require.NotZero(t, all[2].TokenID)
	require.JSONEq(t, `"Ann"`, string(all[2].Old["name"]))
	require.Empty(t, o.Stranger.Get(records).Records())

	// The log is no way around a reader's rules.
	for members, hidden := range map[string]string{
		`"permission_ids":["audit.*"]`: "Ann",
		`"permission_ids":["audit.*","hr.*"],"rules":{"contacts":{"hide":["salary"]}}`:     "salary",
		`"permission_ids":["audit.*","hr.*"],"rules":{"contacts":{"rows":{"team":"red"}}}`: "Ann",
	} {
		reader := o.With(members)
		require.Len(t, reader.Get(records).Records(), 3)
		require.NotContains(t, reader.Get(records).Body+reader.Get("/audit/export?f_target=hr.contacts").Expect(http.StatusOK).Body, hidden)
		require.Empty(t, reader.Get("/audit?search=Ann").Records())
		reader.Get("/audit?f_new_values=not_null").Expect(http.StatusBadRequest)
	}
	o.Owner.Delete("/modules/hr").Expect(http.StatusOK)
	require.NotContains(t, o.Owner.Get(records).Body, "Ann", "an archived permission grants nothing")
	require.Contains(t, o.Operator.Get(records).Body, "Ann")
}

func TestAChangeAndItsEntryCommitTogether(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	o.Dynamic.RegisterHooks("contacts", dynamic.Hooks{AfterCreate: func(_ context.Context, change *dynamic.Change) error {
		if change.Record["name"] == "refused" {
			return modelbase.Invalid("name", "is refused")
		}
		return nil
	}})
	o.Owner.Post(at.Contacts, `{"name":"refused"}`).Expect(http.StatusUnprocessableEntity)
	require.Empty(t, o.Owner.Get(records).Records())

	require.NoError(t, o.DB.Exec("ALTER TABLE system_api3_audit_log ADD CHECK (false) NOT VALID").Error)
	for path, write := range map[string]func() *hosttest.Response{
		at.Contacts:   func() *hosttest.Response { return o.Owner.Post(at.Contacts, `{"name":"n"}`) },
		"/roles":      func() *hosttest.Response { return o.Owner.Post("/roles", `{"name":"n"}`) },
		"/apps":       func() *hosttest.Response { return o.Owner.Post("/apps", `{"name":"n"}`) },
		"/modules/hr": func() *hosttest.Response { return o.Owner.Patch("/modules/hr", `{"status":"disabled"}`) },
	} {
		before := o.Owner.Get(path).Body
		require.False(t, write().Success, path)
		require.Equal(t, before, o.Owner.Get(path).Body)
	}
}

func TestAnAddonsChanges(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	o.Owner.Patch("/modules/hr", `{"settings":{"smtp":"hunter2"}}`).Expect(http.StatusOK)
	o.Owner.Patch("/modules/hr", `{"status":"disabled"}`).Expect(http.StatusOK)
	secret := fmt.Sprint(o.Owner.Post("/modules/hr/rotate-secret", "").Record()["secret"])
	o.Owner.Delete("/modules/hr").Expect(http.StatusOK)
	answer := o.Owner.Get("/audit")
	require.Equal(t, []string{"addon.uninstalled", "addon.secret_rotated", "addon.disabled", "addon.configured", "addon.installed"}, at.Column(answer, "action"))
	require.NotContains(t, answer.Body, secret)
	require.NotContains(t, answer.Body, "hunter2")
	require.Contains(t, at.Column(o.Operator.Get("/audit?scope=platform"), "action"), "addon.published")
	o.Owner.Get("/audit?scope=platform").Expect(http.StatusForbidden)
}

func TestAFloodOfRefusalsIsCountedInFewRows(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	nobody := o.As(o.Org)
	for range 50 {
		nobody.Get(at.Notes).Expect(http.StatusForbidden)
	}
	require.Equal(t, []string{"50"}, at.Column(o.Owner.Get("/audit?f_action=permission.denied"), "count"))

	const flood = 5000
	for i := range flood {
		fresh := auth.User{ID: uuid.New(), OrganizationID: o.OtherOrg}
		for _, user := range []auth.User{nobody.User, fresh} {
			o.Audit.Refused(modelbase.WithUser(t.Context(), user), user.OrganizationID, audit.Entry{Action: "flood", TargetID: strconv.Itoa(i)})
		}
	}
	require.NoError(t, o.Audit.Flush(t.Context()))
	for org, most := range map[uuid.UUID]int{o.Org: 101, o.OtherOrg: 501} {
		var stored struct{ Count, Sum int }
		require.NoError(t, o.DB.Raw("SELECT count(*), sum(count) FROM system_api3_audit_log WHERE action = 'flood' AND organization_id = ?", org).Scan(&stored).Error)
		require.LessOrEqual(t, stored.Count, most)
		require.Equal(t, flood, stored.Sum)
	}
}

// fill adds old entries, more than one batch of them.
func fill(t *testing.T, o *at.Office) (n int) {
	t.Helper()
	n = 2100
	require.NoError(t, o.DB.Exec(`INSERT INTO system_api3_audit_log (organization_id, id, created_at, action, actor_type, target)
		SELECT ?, gen_random_uuid(), now() - interval '400 days', 'old', 'system', '=1+1' FROM generate_series(1, ?)`, o.Org, n).Error)
	return n
}

func TestExport(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	n := fill(t, o)
	rows, err := csv.NewReader(strings.NewReader(o.Owner.Get("/audit/export?f_action=old").Body)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 1+n)
	require.Contains(t, rows[n], "'=1+1")

	for reader, want := range map[*hosttest.Client]int{o.Owner: n, o.Stranger: 0} {
		var all []audit.Record
		require.NoError(t, json.Unmarshal([]byte(reader.Get("/audit/export?format=json&f_action=old").Body), &all))
		require.Len(t, all, want)
	}
	o.Owner.Get("/audit/export?format=pdf").Expect(http.StatusBadRequest)
	o.Owner.Get("/audit/export?f_nothing=1").Expect(http.StatusBadRequest)
}

func TestRetention(t *testing.T) {
	var cfg hosttest.Config
	var archive func([]audit.Record) error
	cfg.App.ArchiveAudit = func(_ context.Context, batch []audit.Record) error { return archive(batch) }
	o := at.New(t, cfg)
	n, other, full := fill(t, o), o.Replica(), errors.New("the archive is full")

	archive = func([]audit.Record) error { return full }
	_, err := o.Audit.Purge(t.Context())
	require.ErrorIs(t, err, full)
	o.Operator.Patch("/auth/settings", `{"audit_retention_days":0}`).Expect(http.StatusOK)
	_, err = o.Audit.Purge(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, n, o.Owner.Get("/audit?f_action=old").Meta.Total)

	o.Operator.Patch("/auth/settings", `{"audit_retention_days":399}`).Expect(http.StatusOK)
	archived := 0
	archive = func(batch []audit.Record) error {
		archived += len(batch)
		meanwhile, err := other.Audit.Purge(t.Context())
		require.Zero(t, meanwhile)
		return err
	}
	purged, err := o.Audit.Purge(t.Context())
	require.NoError(t, err)
	require.Equal(t, []int{n, n}, []int{purged, archived})
	require.Equal(t, []string{"addon.installed"}, at.Column(o.Owner.Get("/audit"), "action"))
	require.Len(t, o.Operator.Get("/audit?scope=platform&f_action=settings.updated").Records(), 2)
}
