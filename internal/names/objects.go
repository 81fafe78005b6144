package names

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// Existing objects are found by these names, so the scheme must never change.

// PrimaryKey names a table's primary key.
func PrimaryKey(table string) string { return object(table, nil, "pkey") }

// ForeignKey names the foreign key of a column.
func ForeignKey(table, column string) string { return object(table, []string{column}, "fkey") }

// Index names an index by its columns, less the tenant.
func Index(table string, columns []string, unique bool) string {
	if unique {
		return object(table, columns, "key")
	}
	return object(table, columns, "idx")
}

// object adds a digest, which keeps (a_b, c) apart from (a, b_c), and long names
// apart once they are cut.
func object(table string, columns []string, suffix string) string {
	parts := append([]string{table}, columns...)
	digest := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	tail := "_" + hex.EncodeToString(digest[:4]) + "_" + suffix
	head := strings.Join(parts, "_")
	return strings.ToValidUTF8(head[:min(len(head), maxName-len(tail))], "") + tail
}
