package dynamic_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

// upload sends a file as a browser's form does.
func upload(t *testing.T, c *hosttest.Client, path, file string) *hosttest.Response {
	t.Helper()
	var body strings.Builder
	form := multipart.NewWriter(&body)
	part, err := form.CreateFormFile("file", "rows")
	require.NoError(t, err)
	_, err = io.WriteString(part, file)
	require.NoError(t, errors.Join(err, form.Close()))
	return with(c, "Content-Type", form.FormDataContentType()).Post(path, body.String())
}

// problems returns "row:column:code" for each of a report's.
func problems(t *testing.T, r *hosttest.Response) (all []string) {
	t.Helper()
	var report struct {
		Errors []struct {
			Row          int
			Column, Code string
		}
	}
	require.NoError(t, json.Unmarshal(r.Data, &report), r.Body)
	for _, p := range report.Errors {
		all = append(all, fmt.Sprintf("%d:%s:%s", p.Row, p.Column, p.Code))
	}
	return all
}

func TestAByteOrderMarkDoesNotHideTheFirstColumn(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	upload(t, o.Owner, orders+"/import", "\xef\xbb\xbf\"subject\",status\r\nHi,open\r\n").Expect(http.StatusOK)
	require.Equal(t, []string{"Hi"}, column(o.Owner.Get(orders), "subject"))
}

func TestExportedCellsDoNotRunAsFormulas(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	subjects := []string{"=1+1", "+x", "-x", "@x"}
	for _, subject := range subjects {
		create(o.Owner, orders, `{"subject":%q,"total":-5}`, subject)
	}
	exported := o.Owner.Get(orders + "/export" + query("columns=subject,total", "order=asc", `column_labels={"total":"Amount due"}`))
	require.Equal(t, "subject,Amount due\r\n'=1+1,-5\r\n'+x,-5\r\n'-x,-5\r\n'@x,-5\r\n", exported.Body)
	require.Equal(t, "attachment; filename=orders.csv", exported.Header.Get("Content-Disposition"))
	upload(t, o.Stranger, orders+"/import", exported.Body).Expect(http.StatusOK)
	require.Equal(t, subjects, column(o.Stranger.Get(orders+"?order=asc"), "subject"))
}

func TestImportingAnExportGivesBackTheSameValues(t *testing.T) {
	t.Parallel()
	for i, format := range []string{"csv", "xlsx", "json"} {
		t.Run(format, func(t *testing.T) {
			var cfg hosttest.Config
			cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.Supported[i]).URL)
			pgtest.Pool(t, cfg.App.DB).SetMaxOpenConns(1)
			o := newShop(t, cfg)
			referrer := "null"
			for range 4 {
				referrer = `"` + create(o.Owner, buyers, `{"name":"007","referrer_id":%s}`, referrer) + `"`
			}
			create(o.Owner, orders, `{"subject":" 'a',\"b\" ","remark":"","quantity":null,"total":1.234,"extra":"text","buyer_id":%s}`, referrer)
			create(o.Owner, orders, `{"subject":"NULL","remark":"é\\;\r\n\t{}","total":12345678901234567890.10,"big":9007199254740993,"weight":1e-9,"gift":false,
				"due_on":"2026-03-04","seen_at":"2026-03-04T05:06:07.000008Z","extra":{"a":[1,null]},"blob":"AP8=","status":"paid"}`)
			for _, model := range []string{buyers, orders} {
				exported := o.Owner.Get(model + "/export?format=" + format).Expect(http.StatusOK)
				require.NotContains(t, exported.Header.Get("Content-Type"), "application/json")
				upload(t, o.Stranger, model+"/import", exported.Body).Expect(http.StatusOK)
				values := func(c *hosttest.Client) []map[string]any {
					records := c.Get(model + "?sortBy=id").Records()
					for _, record := range records {
						record["organization_id"], record["created_at"], record["updated_at"] = nil, nil, nil
					}
					return records
				}
				require.Equal(t, values(o.Owner), values(o.Stranger))

				require.Contains(t, upload(t, o.Owner, model+"/import", exported.Body).Expect(http.StatusUnprocessableEntity).Body, "on_conflict=id")
				require.Equal(t, json.Number("0"), upload(t, o.Owner, model+"/import?on_conflict=id", exported.Body).Record()["created"])
				require.Equal(t, values(o.Owner), values(o.Stranger))
			}
			require.Len(t, o.Stranger.Get("/audit?f_action=record.created").Records(), 2)
		})
	}
}

func TestImportIsAllOrNothingAndNamesEachProblem(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"in bulk", "through hooks"} {
		t.Run(path, func(t *testing.T) {
			o := newShop(t, hosttest.Config{})
			var dryRuns []bool
			if path != "in bulk" {
				o.Dynamic.RegisterHooks("orders", dynamic.Hooks{AfterCreate: func(_ context.Context, change *dynamic.Change) error {
					dryRuns = append(dryRuns, change.DryRun)
					return nil
				}})
			}
			theirs := create(o.Stranger, buyers, `{"name":"theirs"}`)
			const good = "Orders of March\n\nSUBJECT;Amount Due;Gift;Due on;code;buyer_id\none;1.234,50;yes;13.03.2026;A;\n;;;;;\ntwo;2;no;;;\n"
			bad := good + "same;;;;A;\n;;;;B;\nref;;;;;" + theirs + "\nlast;lots;;;;\n"
			want := []string{"7:code:duplicate", "8:subject:required", "9:buyer_id:not_found", "10:total:invalid_type"}
			validated := upload(t, o.Owner, orders+"/import/validate", bad).Expect(http.StatusOK)
			require.Equal(t, want, problems(t, validated))
			require.Contains(t, validated.Body, `"total":6,"valid":2,"rowCount":2,"created":0,"updated":0,"skipped":1`)
			refusal := upload(t, o.Owner, orders+"/import", bad).Expect(http.StatusUnprocessableEntity)
			require.Equal(t, want, problems(t, refusal))
			require.Contains(t, refusal.Message, "row 7, code")
			require.Empty(t, problems(t, upload(t, o.Owner, orders+"/import/validate", good)))
			require.Empty(t, o.Owner.Get(orders).Records())

			upload(t, o.Owner, orders+"/import", good).Expect(http.StatusOK)
			require.Contains(t, o.Owner.Get(orders).Body, `"subject":"one","status":"open","code":"A","quantity":1,"total":1234.50,"big":null,"weight":null,"gift":true,"due_on":"2026-03-13"`)
			if path != "in bulk" {
				require.Equal(t, []bool{true, false, true, false}, slices.Compact(dryRuns))
			}
		})
	}
}

func TestAnImportSaysWhatItCannotRead(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	const ambiguous = "subject,due_on\ns,03/04/2026\n"
	for file, want := range map[string]string{ambiguous: "date_order", "subject,remak\na,b\n": "remark", "": "empty"} {
		answer := upload(t, o.Owner, orders+"/import", file)
		require.False(t, answer.Success)
		require.Contains(t, answer.Message, want)
	}
	upload(t, o.Owner, orders+"/import?date_order=dmy", ambiguous).Expect(http.StatusOK)
	require.Equal(t, []string{"2026-04-03"}, column(o.Owner.Get(orders), "due_on"))
	require.Len(t, problems(t, upload(t, o.Owner, orders+"/import", "subject,status\n"+strings.Repeat("s,x\n", 150))), 100)
	with(o.Owner, "Content-Type", "multipart/form-data; boundary=b").Post(orders+"/import", "--b\r\nContent-Disposition: form-data; name=file\r\n\r\nsubject\ncut").Expect(http.StatusBadRequest)

	template := o.Owner.Get(orders + "/export/template").Body
	require.True(t, strings.HasPrefix(template, "PK"))
	require.Equal(t, "name,email,referrer_id\r\n", o.Owner.Get(buyers+"/export/template?format=csv").Body)
}

func TestTransfersObeyRules(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	create(o.Owner, orders, `{"subject":"paid","status":"paid"}`)
	user := o.With(`"permission_ids":["shop.*"],"rules":{"orders":{"hide":["total"],"read_only":["quantity"],"rows":{"status":"open"}}}`)
	require.Equal(t, []string{"3::forbidden", "4:quantity:read_only"}, problems(t, upload(t, user, orders+"/import", "subject,status,quantity\na,,\nb,paid,\nc,,9\n")))
	require.Len(t, problems(t, upload(t, user, orders+"/import", "subject,total\na,1\n")), 1)
	require.NotContains(t, user.Get(orders+"/export/template?format=csv").Body, "quantity")
	upload(t, user, orders+"/import", "subject\na\nb\n").Expect(http.StatusOK)

	exported := user.Get(orders + "/export").Expect(http.StatusOK).Body
	require.NotContains(t, exported, "total")
	require.NotContains(t, exported, "paid")
	require.Equal(t, "subject\r\nb\r\n", user.Get(orders+"/export?columns=subject&search=b").Body)
	for _, parameter := range []string{"f_%s=gte:5000", "sortBy=%s", "columns=%s"} {
		unknown := user.Get(orders + "/export?" + fmt.Sprintf(parameter, "wages")).Expect(http.StatusBadRequest)
		require.Equal(t, strings.ReplaceAll(unknown.Body, "wages", "total"), user.Get(orders+"/export?"+fmt.Sprintf(parameter, "total")).Body)
	}
}

func TestAnExportThatFailsIsNoFile(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	const rows = 10_050
	upload(t, o.Owner, buyers+"/import", "name\n"+strings.Repeat("n\n", rows-1)+"last\n").Expect(http.StatusOK)
	require.Equal(t, 1+rows, strings.Count(o.Owner.Get(buyers+"/export").Body, "\n"))

	require.NoError(t, o.DB.Exec(`CREATE FUNCTION public.fails(name text) RETURNS boolean LANGUAGE plpgsql AS
			'BEGIN IF name = ''last'' THEN RAISE admin_shutdown; END IF; RETURN true; END';
		CREATE POLICY fails ON addon_shop.buyers AS RESTRICTIVE USING (public.fails(name))`).Error)
	failed := o.Owner.Get(buyers + "/export?order=asc").Expect(http.StatusServiceUnavailable)
	require.Empty(t, failed.Header.Get("Content-Disposition"))
	require.Equal(t, modelbase.CodeUnavailable, failed.Code)
}
