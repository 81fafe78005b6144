package coltype

import (
	"encoding/json"
	"math/big"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

// FuzzParse gives the same text to every type. What one accepts must come back unchanged
// from the API's JSON, and a number must keep its value.
func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"-012.50e1", "9223372036854775808", ".5E-320", "TRUE", "2026-03-04 05:06:07.1234567+0530", "0001-01-01",
		"{AAAAAAAA-0000-4000-8000-000000000001}", `{"a":[1e3,"\u00e9"]}`, `"YQ=="`, "a\x00",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, of := range catalogTypes {
			value, problem := of.Parse(text)
			checkCanonical(t, of, value, problem)
			if problem == nil && (of.Kind == Int || of.Kind == Decimal) {
				want, _ := new(big.Rat).SetString(strings.TrimSpace(text))
				got, _ := new(big.Rat).SetString(value)
				require.Zero(t, want.Cmp(got), "%s became %s", text, value)
				require.Equal(t, want.Cmp(big.NewRat(-25, 2)), of.Compare(value, "-12.5"))
			}
			if raw := []byte(strings.TrimSpace(text)); json.Valid(raw) && string(raw) != "null" {
				value, problem = of.ParseJSON(raw)
				checkCanonical(t, of, value, problem)
			}
		}
	})
}

func checkCanonical(t *testing.T, of Type, value string, problem *Problem) {
	if problem == nil {
		problem = of.Fit(value)
	}
	if problem != nil {
		require.True(t, problem.Code != "" && problem.Reason != "", "%s gives no reason", of)
		return
	}
	require.True(t, utf8.ValidString(value) && !strings.Contains(value, "\x00"), "%s took %q", of, value)
	sent := of.JSON(value)
	require.True(t, json.Valid(sent), "%s gives %s", of, sent)
	back, problem := of.ParseJSON(sent)
	require.Nil(t, problem, "%s refuses its own %s", of, sent)
	require.Equal(t, value, back, of)
}
