package dynamic_test

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

// seeded gives A two tickets and B one, whose id it returns.
func seeded(t *testing.T, cfg hosttest.Config) (desk, string) {
	t.Helper()
	d := newDesk(t, cfg)
	create(d.a, tickets, `{"subject":"A1"}`)
	create(d.a, tickets, `{"subject":"A2"}`)
	return d, create(d.b, tickets, `{"subject":"B1"}`)
}

func asTenant(db *gorm.DB, org uuid.UUID, work func(tx *gorm.DB) error) error {
	return db.Transaction(func(tx *gorm.DB) error {
		if err := dynamic.SetRequestOrg(tx, org); err != nil {
			return err
		}
		return work(tx)
	})
}

func TestThePolicyBindsTheLoginThatInstalled(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
			require.Equal(t, 2, count(t, tx, "addon_desk.tickets"))
			require.Equal(t, 1, count(t, tx, "metacore_installations"))
			require.Zero(t, count(t, tx, "pg_roles WHERE rolname = current_user AND (rolsuper OR rolbypassrls)"))
			require.EqualValues(t, 2, tx.Exec("UPDATE addon_desk.tickets SET body = 'all'").RowsAffected)
			return nil
		}))
		require.Equal(t, []string{"<nil>"}, column(d.b.Get(tickets), "body"))

		for _, statement := range []string{
			"INSERT INTO addon_desk.tickets (organization_id, subject) VALUES (?, 'planted')",
			"UPDATE addon_desk.tickets SET organization_id = ?",
		} {
			err := asTenant(d.DB, orgA, func(tx *gorm.DB) error { return tx.Exec(statement, orgB).Error })
			require.ErrorContains(t, err, "row-level security", statement)
		}
	})
}

// The policy narrows here, so only a request that obeys policies loses the row.
func TestTheOneTripPathRunsUnderPolicies(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		require.NoError(t, d.DB.Exec("CREATE POLICY narrow ON addon_desk.tickets AS RESTRICTIVE USING (subject <> 'A2')").Error)
		require.Equal(t, []string{"A1"}, column(d.a.Get(tickets), "subject"))
	})
}

func TestAnotherPolicyCannotWidenOurs(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		require.NoError(t, d.DB.Exec("CREATE POLICY wide ON addon_desk.tickets USING (true)").Error)
		require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
			require.Equal(t, 2, count(t, tx, "addon_desk.tickets"))
			return nil
		}))
	})
}

func TestOnlyTheOwnerCanAskForAllTenants(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		require.NoError(t, d.DB.Transaction(func(tx *gorm.DB) error {
			require.NoError(t, dynamic.SetAllOrgs(tx))
			require.EqualValues(t, 3, tx.Exec("UPDATE addon_desk.tickets SET body = 'filled'").RowsAffected)
			require.NoError(t, dynamic.SetRequestOrg(tx, orgB))
			require.Equal(t, 1, count(t, tx, "addon_desk.tickets"))

			require.ErrorContains(t, dynamic.SetAllOrgs(tx), "belongs to one tenant")
			require.Equal(t, 1, count(t, tx, "addon_desk.tickets"))

			if count(t, tx, "pg_roles WHERE rolname = current_user AND rolname <> session_user") == 1 {
				require.NoError(t, tx.Exec("SET LOCAL app.all_orgs = 'on'").Error)
				require.Equal(t, 1, count(t, tx, "addon_desk.tickets"))
			}
			return nil
		}))
	})
}

func TestTheSettersNeedATransactionAndATenant(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.ErrorContains(t, dynamic.SetRequestOrg(d.DB, orgA), "needs a transaction")
	require.ErrorContains(t, dynamic.SetRequestOrg(nil, orgA), "needs a transaction")
	require.ErrorContains(t, dynamic.SetAllOrgs(d.DB), "needs a transaction")
	require.ErrorContains(t, asTenant(d.DB, uuid.Nil, nil), "not a tenant")

	unprepared := pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL)
	require.ErrorContains(t, asTenant(unprepared, orgA, nil), "bypasses row-level security")

	for _, user := range []modelbase.AuthUser{nil, auth.User{Roles: []string{"owner"}}} {
		_, _, err := d.Dynamic.List(t.Context(), "tickets", user, modelbase.Query{})
		require.ErrorIs(t, err, modelbase.ErrUnauthenticated)
	}
}

func TestOneConnectionServesTenantsInTurn(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		create(d.a, items, `{}`)
		for i := range 200 {
			client, other, want := d.a, d.b, []string{"A2", "A1"}
			if i%2 == 1 {
				client, other, want = d.b, d.a, []string{"B1"}
			}
			switch i % 7 {
			case 2: // fails in the database
				other.Post(comments, `{"ticket_id":"`+uuid.NewString()+`"}`).Expect(http.StatusUnprocessableEntity)
				other.Post(tickets, `{"subject":"x","code":"`+incompressible(4000)+`"}`).Expect(http.StatusUnprocessableEntity)
			case 5: // gives up before, during or after its statement
				ctx, cancel := context.WithTimeout(t.Context(), time.Duration(i)*3*time.Microsecond)
				_, _, _ = d.Dynamic.List(ctx, "tickets", other.User, modelbase.Query{})
				cancel()
			}
			answer := client.Get(tickets)
			require.Equal(t, want, column(answer, "subject"))
			require.EqualValues(t, len(want), answer.Meta.Total)
		}
	})
}

func TestAUsedConnectionHasNoTenant(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, _ := seeded(t, cfg)
		d.a.Get(tickets).Expect(http.StatusOK)
		require.Equal(t, 1, count(t, d.DB, `pg_roles WHERE rolname = session_user AND rolname = current_user
			AND current_setting('app.current_org') = '' AND current_setting('statement_timeout') = '0'`))

		roles, err := pg.ReadRoles(t.Context(), d.DB)
		require.NoError(t, err)
		err = d.DB.Transaction(func(tx *gorm.DB) error {
			if roles.Superuser {
				require.NoError(t, tx.Exec("SET LOCAL ROLE "+roles.Request).Error)
			}
			require.Zero(t, count(t, tx, "addon_desk.tickets"))
			return tx.Exec("INSERT INTO addon_desk.tickets (organization_id, subject) VALUES (?, 'x')", orgA).Error
		})
		require.ErrorContains(t, err, "row-level security")
	})
}

func TestAnotherTenantsRecordDoesNotExist(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, theirs := seeded(t, cfg)
		for _, method := range []string{http.MethodGet, http.MethodPut, http.MethodPatch, http.MethodDelete} {
			body := map[bool]string{true: `{"subject":"taken"}`}[method[0] == 'P']
			answer := d.a.Do(method, tickets+"/"+theirs, body).Expect(http.StatusNotFound)
			require.Equal(t, d.a.Do(method, tickets+"/"+uuid.NewString(), body).Body, answer.Body)
		}
		for _, path := range []string{
			tickets + query("f_organization_id="+orgB.String()), tickets + query("f_id="+theirs), tickets + query("search=B1"),
			tickets + "/facets?field=subject&q=B", "/search/tickets?q=B1", "/options/comments?field=ticket_id&q=B1",
		} {
			require.Empty(t, d.a.Get(path).Records(), path)
		}
		require.Equal(t, []string{"B1"}, column(d.b.Get(tickets), "subject"))
		d.As(uuid.New(), "owner").Get(tickets).Expect(http.StatusNotFound)
	})
}

func TestUniqueHoldsWithinATenantAmongLiveRows(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		const body = `{"subject":"s","code":"T-1"}`
		first := create(d.a, tickets, body)
		create(d.b, tickets, body)

		repeat := d.a.Post(tickets, body).Expect(http.StatusConflict)
		require.Contains(t, repeat.Message, "code")
		require.Equal(t, "duplicate", repeat.Errors["code"][0].Code)
		d.a.Put(tickets+"/"+create(d.a, tickets, `{"subject":"s"}`), body).Expect(http.StatusConflict)

		d.a.Delete(tickets + "/" + first).Expect(http.StatusOK)
		create(d.a, tickets, body)
		d.a.Post(tickets, body).Expect(http.StatusConflict)
	})
}

func TestAReferenceCannotReachAnotherTenant(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d, theirs := seeded(t, cfg)
		own := comments + "/" + create(d.a, comments, `{}`)
		foreign, nowhere := `{"ticket_id":"`+theirs+`"}`, `{"ticket_id":"`+uuid.NewString()+`"}`

		require.Equal(t, []string{"ticket_id:not_found"}, refused(d.a.Post(comments, foreign)))
		require.Equal(t, d.a.Post(comments, nowhere).Body, d.a.Post(comments, foreign).Body)
		require.Equal(t, []string{"ticket_id:not_found"}, refused(d.a.Put(own, foreign)))
		require.Equal(t, d.a.Put(own, nowhere).Body, d.a.Put(own, foreign).Body)

		err := asTenant(d.DB, orgA, func(tx *gorm.DB) error {
			return tx.Exec("INSERT INTO addon_desk.comments (ticket_id) VALUES (?)", theirs).Error
		})
		require.ErrorContains(t, err, "foreign key")
	})
}

func TestABodyCannotSetWhatTheKernelManages(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	forged := fmt.Sprintf(`{"subject":"new","id":%q,"organization_id":%q,"created_at":"2001-01-01","deleted_at":"2001-01-01"}`, orgB, orgB)
	before := d.a.Post(tickets, forged).Record()
	require.NotEqual(t, orgB.String(), before["id"])

	after := d.a.Put(fmt.Sprint(tickets, "/", before["id"]), forged).Record()
	require.Equal(t, orgA.String(), after["organization_id"])
	require.Nil(t, after["deleted_at"])
	require.NotContains(t, after["created_at"], "2001")
	require.Equal(t, []any{before["id"], before["created_at"]}, []any{after["id"], after["created_at"]})
	require.NotEqual(t, before["updated_at"], after["updated_at"])
	require.Empty(t, d.b.Get(tickets).Records())
}

func TestOnlyTheOperatorWritesReferenceData(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		operator := d.As(orgA, "platform_owner")
		const countries = "/dynamic/countries"
		create(operator, countries, `{"id":"a/b c","name":"Chile"}`)
		require.Equal(t, "duplicate", operator.Post(countries, `{"id":"a/b c","name":"x"}`).Expect(http.StatusConflict).Errors["id"][0].Code)
		require.Equal(t, []string{"id:required"}, refused(operator.Post(countries, `{"name":"x"}`)))

		require.Equal(t, "Chile", d.b.Get(countries + "/a%2Fb%20c").Record()["name"])
		d.b.Post(countries, `{"id":"PE","name":"Peru"}`).Expect(http.StatusForbidden)
		d.b.Put(countries+"/a%2Fb%20c", `{"name":"x"}`).Expect(http.StatusForbidden)
		d.b.Delete(countries + "/a%2Fb%20c").Expect(http.StatusForbidden)

		create(d.b, comments, `{"country_id":"a/b c"}`)
		operator.Delete(countries + "/a%2Fb%20c").Expect(http.StatusConflict)
	})
}

// Fiber reuses its buffers, so a string that outlives its request shows up here.
func TestTenantsAtOnceSeeOnlyTheirOwn(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	var group sync.WaitGroup
	for range 8 {
		org := uuid.New()
		_, _, err := d.Installer.InstallPublished(t.Context(), org, "desk")
		require.NoError(t, err)
		client := d.As(org, "owner")
		group.Go(func() {
			for i := range 25 {
				client.Post(tickets, fmt.Sprintf(`{"subject":%q}`, org))
				answer := client.Get(tickets + "?per_page=200")
				assert.EqualValues(t, i+1, answer.Meta.Total)
				for _, subject := range column(answer, "subject") {
					assert.Equal(t, org.String(), subject)
				}
			}
		})
	}
	group.Wait()
}
