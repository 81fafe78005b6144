package modelbase

// Query selects and orders the rows of a list. The zero value is the first 20
// rows, newest first, with their total.
type Query struct {
	// Page counts from 1.
	Page int
	// PerPage is lowered to Limits.PerPage.
	PerPage int
	// SortBy names a column. The key breaks ties, and nulls come last.
	SortBy string
	// Order is "asc" or "desc". Default: "asc" with SortBy, "desc" without.
	Order string
	// Search matches a substring, ignoring case and accents.
	Search string
	// SearchColumns replaces the columns that the model searches.
	SearchColumns []string
	// Filters must all hold.
	Filters []Filter
	// NoCount skips counting the rows.
	NoCount bool
	// Cursor, if set, pages in place of Page: from the start if it is empty, and
	// otherwise from a PageMeta.NextCursor of the same sort.
	Cursor *string
	// Fields leaves out all other columns but the key.
	Fields []string
	// Expand names references whose whole rows arrive beside them.
	Expand []string
	// Trashed brings in rows that were deleted softly.
	Trashed Trashed
}

// Trashed says what a query does with rows that were deleted softly. Empty leaves them out.
type Trashed string

// The other choices.
const (
	TrashedWith Trashed = "with"
	TrashedOnly Trashed = "only"
)

// Filter is a condition on one column. Values are spelt as in a URL.
type Filter struct {
	Column   string
	Operator Operator
	Values   []string
}

// Operator compares a column with a filter's values. As in SQL, a null matches
// none but OpNull.
type Operator string

// The operators. Unless noted, each takes one value.
const (
	OpEq      Operator = "eq"
	OpNeq     Operator = "neq"
	OpGt      Operator = "gt"
	OpGte     Operator = "gte"
	OpLt      Operator = "lt"
	OpLte     Operator = "lte"
	OpIn      Operator = "in"       // any number of values
	OpNotIn   Operator = "not_in"   // any number of values
	OpRange   Operator = "range"    // two values, both included; "" leaves an end open
	OpLike    Operator = "like"     // an SQL pattern
	OpILike   Operator = "ilike"    // contains the text, ignoring case
	OpHas     Operator = "has"      // a JSON array holds the value
	OpNull    Operator = "null"     // no value
	OpNotNull Operator = "not_null" // no value
)

// PageMeta places a page in its list. Under Query.NoCount, Total and LastPage
// are 0.
type PageMeta struct {
	Total    int64 `json:"total"`
	Page     int   `json:"page"`
	PerPage  int   `json:"per_page"`
	LastPage int64 `json:"last_page"`
	// NextCursor is set under Query.Cursor, unless this page is the last.
	NextCursor string `json:"next_cursor,omitempty"`
}
