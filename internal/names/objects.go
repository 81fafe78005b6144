package names

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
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

// SearchIndex names the trigram index of a table's searched columns.
func SearchIndex(table string, columns []string) string { return object(table, columns, "trgm") }

var searchIndexName = regexp.MustCompile(`_[0-9a-f]{8}_trgm$`)

// IsSearchIndex reports whether a name is of the kind that SearchIndex gives.
func IsSearchIndex(name string) bool { return searchIndexName.MatchString(name) }

var objectName = regexp.MustCompile(`_[0-9a-f]{8}_(?:pkey|fkey|key|idx)$`)

// IsObject reports whether a name is of the kind that PrimaryKey, ForeignKey and Index give.
func IsObject(name string) bool { return objectName.MatchString(name) }

// TenantGuard names the trigger that adds the tenant to a foreign key. Another
// definition gives another name.
func TenantGuard(constraint, definition string) string {
	digest := sha256.Sum256([]byte(definition))
	return object(TenantGuardPrefix, []string{constraint, hex.EncodeToString(digest[:2])}, "trg")
}

// TenantGuardPrefix starts every name that TenantGuard gives.
const TenantGuardPrefix = "metacore_tenant"

// TenantSchemas returns the names that a tenant's own schema may take, the best
// first. Time-ordered ids share their first digits, so longer ones follow, and
// then one from a digest, for where the whole id does not fit.
func TenantSchemas(base string, org [16]byte) []string {
	var candidates []string
	digits, room := hex.EncodeToString(org[:]), maxName-len(base)-1
	for n := 8; n <= min(len(digits), room); n += 4 {
		candidates = append(candidates, base+"_"+digits[:n])
	}
	digest := sha256.Sum256(org[:])
	return append(candidates, base+"_"+hex.EncodeToString(digest[:])[:min(room, 16)])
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
