package dynamic_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/manifest"
)

// sampleTypes are those of the columns c0, c1 and so on. Seeds go by their places, so add at the end.
var sampleTypes = []string{
	"text", "character varying(5)", "character(3)", "smallint", "bigint", "numeric", "numeric(6,2)", "real", "double precision", "boolean",
	"date", "timestamp with time zone", "timestamp without time zone", "uuid", "json", "jsonb", "bytea", "inet", "integer[]",
}

// samples calls a table that has a column of each type. It stands in for hosttest.Client, which
// reports to the test that made the kernel, as a fuzz function must not.
type samples struct {
	url    string
	header http.Header
}

func newSamples(f *testing.F) samples {
	f.Helper()
	var cfg hosttest.Config
	cfg.App.Logger = slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	k := hosttest.New(f, cfg)
	m, err := manifest.Parse([]byte(`{"name":"@acme/lab","version":"1.0.0","models":[{"name":"samples","autoApi":true}]}`))
	require.NoError(f, err)
	sql := "CREATE TABLE samples (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), tenant_id uuid NOT NULL"
	for i, name := range sampleTypes {
		sql += fmt.Sprintf(", c%d %s", i, name)
	}
	_, _, err = k.Installer.Install(orgA, &installer.Bundle{Manifest: *m, Migrations: []dynamic.Migration{{Name: "1.sql", SQL: sql + ")"}}})
	require.NoError(f, err)
	owner := k.As(orgA, "owner")
	create(owner, "/dynamic/samples", `{}`)
	owner.Header.Set("Content-Type", "application/json")
	return samples{k.URL + "/api/dynamic/samples", owner.Header}
}

// do fails on any answer but a success or a refusal.
func (s samples) do(t *testing.T, method, path, body string) (answer hosttest.Envelope) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, s.url+path, strings.NewReader(body))
	require.NoError(t, err)
	request.Header = s.header
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Less(t, response.StatusCode, http.StatusInternalServerError, "%s %.200s %.200s", method, path, body)
	require.NoError(t, json.Unmarshal(text, &answer))
	return answer
}

func (s samples) list(t *testing.T, pairs ...string) hosttest.Envelope {
	t.Helper()
	return s.do(t, http.MethodGet, query(pairs...), "")
}

// FuzzAgainstPostgreSQL uses a text as a column's value, filter, search and cursor. No answer is a
// 500, what the kernel's own checks pass is stored, and what is stored can be found and paged past.
func FuzzAgainstPostgreSQL(f *testing.F) {
	for i, text := range []string{
		`a'\%`, "like:é_", "in:a,\"b\"", "32767", "range:-1|1e18", "-0.10e-3", "9999.99", "1.5e38", "5e-324", "TRUE",
		"0001-01-01", "9999-12-31 23:59:59.9999999", "lte:2026-03-04", orgB.String(), `{"a":1e300, "a":"\u00e9"}`, "has:[1]", "YQ==", "::1", "{1,2}",
	} {
		f.Add(uint8(i), text)
	}
	s := newSamples(f)
	f.Fuzz(func(t *testing.T, place uint8, text string) {
		const longest = 20_000 // with its escapes, a longer text may not fit in a URL
		if len(url.QueryEscape(text)) > 3*longest || len(text) > longest {
			return
		}
		i := int(place) % len(sampleTypes)
		name, of := fmt.Sprint("c", i), coltype.FromSQL(sampleTypes[i])
		quoted, err := json.Marshal(text)
		require.NoError(t, err)
		s.list(t, "f_"+name+"="+text)
		s.list(t, "search="+text, "search_columns=c0,"+name)
		s.list(t, "sortBy="+name, "cursor="+base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"s":"samples.%s","v":[%s,"%s"]}`, name, quoted, orgA)))

		raw := []byte(strings.TrimSpace(text))
		if !json.Valid(raw) {
			raw = quoted
		}
		created := s.do(t, http.MethodPost, "", fmt.Sprintf(`{%q:%s}`, name, raw))
		if created.Success {
			s.checkStored(t, name, of, created.Data)
		} else if value, problem := of.ParseJSON(raw); problem == nil && of.Checked() {
			require.NotNil(t, of.Fit(value), "%s was refused: %s", value, created.Message)
		}
	})
}

func (s samples) checkStored(t *testing.T, name string, of coltype.Type, created json.RawMessage) {
	t.Helper()
	var record map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(created, &record))
	id := jsonx.Plain(record["id"])
	defer s.do(t, http.MethodDelete, "/"+id, "")
	// No bytes read as "", which a form also sends for an untouched field.
	if string(record[name]) == "null" || of.Kind == coltype.Bytes && string(record[name]) == `""` || len(record[name]) > 2000 {
		return
	}
	require.Equal(t, created, s.do(t, http.MethodPut, "/"+id, string(created)).Data, "it changed when it was sent back")
	value := jsonx.Plain(record[name])
	if of.Kind == coltype.JSON {
		value = string(record[name])
	}
	found := s.list(t, "f_"+name+"=eq:"+value)
	require.EqualValues(t, 1, found.Meta.Total, "a filter does not find %s: %s", value, found.Message)

	// The other row has a null, so it comes last.
	first := s.list(t, "sortBy="+name, "per_page=1", "cursor=")
	require.Contains(t, string(first.Data), id)
	second := s.list(t, "sortBy="+name, "per_page=1", "cursor="+first.Meta.NextCursor)
	require.Contains(t, string(second.Data), `"`+name+`":null`, second.Message)
	require.Empty(t, second.Meta.NextCursor)
}
