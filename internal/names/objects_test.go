package names

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestObjectNamesAreStableShortAndDistinct(t *testing.T) {
	// Databases hold these names.
	require.Equal(t, "tickets_45a5c622_pkey", PrimaryKey("tickets"))
	require.Equal(t, "tickets_subject_5eed897c_idx", Index("tickets", []string{"subject"}, false))
	require.Equal(t, "tickets_subject_5eed897c_key", Index("tickets", []string{"subject"}, true))
	require.Equal(t, "tickets_subject_5eed897c_fkey", ForeignKey("tickets", "subject"))

	require.NotEqual(t, ForeignKey("a_b", "c"), ForeignKey("a", "b_c"))
	long := strings.Repeat("t", maxName)
	require.Len(t, ForeignKey(long, "a"), maxName)
	require.NotEqual(t, ForeignKey(long, "a"), ForeignKey(long, "b"))
}
