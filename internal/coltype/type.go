// Package coltype defines each column type once: its names, its SQL, the values
// that it takes and returns, and how a UI draws it.
//
// A value travels to PostgreSQL as canonical text, which is exact for every
// type and works in every protocol mode.
package coltype

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/jsonx"
)

// Type is a kind of value with its bounds.
type Type struct {
	Kind Kind
	// SQL is the type as PostgreSQL's format_type spells it.
	SQL string
	// Size is the most characters that text may have; 0 is no bound.
	Size int
	// Bits is the width of an integer or a float.
	Bits int
	// Precision and Scale bound a decimal; a Precision of 0 is no bound.
	Precision, Scale int
	// Serial integers are numbered by the database.
	Serial bool
}

// The types that have no parameters.
var (
	TextType      = Type{Kind: Text, SQL: "text"}
	BigintType    = Type{Kind: Int, SQL: "bigint", Bits: 64}
	TimestampType = Type{Kind: Timestamp, SQL: "timestamp with time zone"}
	UUIDType      = Type{Kind: UUID, SQL: "uuid"}

	varcharType = Type{Kind: Text, SQL: "character varying"}
	integerType = Type{Kind: Int, SQL: "integer", Bits: 32}
	numericType = Type{Kind: Decimal, SQL: "numeric"}
	doubleType  = Type{Kind: Float, SQL: "double precision", Bits: 64}
	booleanType = Type{Kind: Bool, SQL: "boolean"}
	dateType    = Type{Kind: Date, SQL: "date"}
	jsonbType   = Type{Kind: JSON, SQL: "jsonb"}
	byteaType   = Type{Kind: Bytes, SQL: "bytea"}
)

// manifestNames are the type names that a manifest may use.
var manifestNames = map[string]Type{
	"string": varcharType, "varchar": varcharType, "text": TextType,
	"int": integerType, "integer": integerType, "bigint": BigintType,
	"serial":    {Kind: Int, SQL: "integer", Bits: 32, Serial: true},
	"bigserial": {Kind: Int, SQL: "bigint", Bits: 64, Serial: true},
	"decimal":   numericType, "numeric": numericType,
	"float": doubleType, "double": doubleType,
	"bool": booleanType, "boolean": booleanType,
	"timestamp": TimestampType, "datetime": TimestampType, "timestamptz": TimestampType,
	"date": dateType, "uuid": UUIDType, "json": jsonbType, "jsonb": jsonbType, "bytea": byteaType,
}

// catalogTypes are the types that an existing table is understood in.
var catalogTypes = []Type{
	TextType, varcharType, integerType, BigintType, numericType, doubleType, booleanType,
	TimestampType, dateType, UUIDType, jsonbType, byteaType,
	{Kind: Text, SQL: "character"},
	{Kind: Text, SQL: "citext"},
	{Kind: Int, SQL: "smallint", Bits: 16},
	{Kind: Float, SQL: "real", Bits: 32},
	{Kind: Timestamp, SQL: "timestamp without time zone"},
	{Kind: JSON, SQL: "json"},
}

// PostgreSQL's own bounds on type parameters.
const (
	maxSize      = 10485760
	maxPrecision = 1000
)

var parameters = regexp.MustCompile(`\s*\(\s*(\d{1,9})\s*(?:,\s*(\d{1,9})\s*)?\)`)

// splitParameters turns "numeric(10, 2)" into "numeric" and [10 2].
func splitParameters(spelling string) (string, []int) {
	match := parameters.FindStringSubmatch(spelling)
	if match == nil {
		return spelling, nil
	}
	var numbers []int
	for _, digits := range match[1:] {
		if n, err := strconv.Atoi(digits); err == nil {
			numbers = append(numbers, n)
		}
	}
	return strings.Replace(spelling, match[0], "", 1), numbers
}

// Named returns the type that a manifest names, in any case.
func Named(spelling string) (Type, error) {
	name, params := splitParameters(strings.ToLower(strings.TrimSpace(spelling)))
	t, known := manifestNames[name]
	switch {
	case strings.Count(name, "(") > strings.Count(name, ")"):
		return Type{}, fmt.Errorf("the type %q breaks off; between YAML's braces, put a type that has a comma in quotes", spelling)
	case !known:
		names := slices.Sorted(maps.Keys(manifestNames))
		if near := jsonx.Nearest(name, names); near != "" {
			return Type{}, fmt.Errorf("unknown type %q; did you mean %q?", spelling, near)
		}
		return Type{}, fmt.Errorf("unknown type %q; use one of %s", spelling, strings.Join(names, ", "))
	case params == nil:
		return t, nil
	case t == varcharType && len(params) == 1:
		return t.WithSize(params[0])
	case t == numericType:
		t.Precision, t.Scale = params[0], append(params, 0)[1]
		if t.Precision < 1 || t.Precision > maxPrecision || t.Scale > t.Precision {
			return Type{}, fmt.Errorf("the precision must be 1 to %d, and the scale at most the precision", maxPrecision)
		}
		t.SQL = fmt.Sprintf("numeric(%d,%d)", t.Precision, t.Scale)
		return t, nil
	default:
		return Type{}, fmt.Errorf("type %q does not take these parameters", spelling)
	}
}

// WithSize bounds a text type to size characters.
func (t Type) WithSize(size int) (Type, error) {
	switch {
	case t.Kind != Text:
		return t, errors.New("only text has a size")
	case size < 1 || size > maxSize:
		return t, fmt.Errorf("the size must be 1 to %d", maxSize)
	case t.Size != 0 && t.Size != size:
		return t, fmt.Errorf("the type already gives the size %d", t.Size)
	}
	if t == varcharType {
		t.SQL = fmt.Sprintf("character varying(%d)", size)
	}
	t.Size = size
	return t, nil
}

// FromSQL returns the type of an existing column, given format_type's spelling.
// A type that the kernel does not know has the kind Other.
func FromSQL(spelling string) Type {
	name, params := splitParameters(spelling)
	i := slices.IndexFunc(catalogTypes, func(t Type) bool { return t.SQL == name })
	if i < 0 {
		return Type{Kind: Other, SQL: spelling}
	}
	t := catalogTypes[i]
	t.SQL = spelling
	switch {
	case t.Kind == Text && len(params) == 1:
		t.Size = params[0]
	case t.Kind == Decimal && len(params) == 2:
		t.Precision, t.Scale = params[0], params[1]
	}
	return t
}

// Holds reports whether a column of type other can become a t with every value
// kept, and read as before.
func (t Type) Holds(other Type) bool {
	switch {
	case t.SQL == other.SQL:
		return true
	case t.Kind == Text && other.Kind == Text:
		return t.plainText() && other.plainText() && (t.Size == 0 || other.Size != 0 && t.Size >= other.Size)
	case t.Kind == Decimal && other.Kind == Int:
		return t.Precision == 0 || t.Precision-t.Scale >= map[int]int{16: 5, 32: 10, 64: 19}[other.Bits]
	case t.Kind == Decimal && other.Kind == Decimal:
		return t.Precision == 0 || other.Precision != 0 && t.Scale >= other.Scale && t.Precision-t.Scale >= other.Precision-other.Scale
	default:
		return t.Kind == Int && other.Kind == Int && t.Bits >= other.Bits
	}
}

// plainText is false for text that is padded, or compared without case.
func (t Type) plainText() bool {
	return t.SQL == TextType.SQL || strings.HasPrefix(t.SQL, varcharType.SQL)
}

// Numeric reports whether the type holds numbers.
func (t Type) Numeric() bool { return t.Kind == Int || t.Kind == Decimal || t.Kind == Float }

var shortNames = strings.NewReplacer(
	"character varying", "varchar", "timestamp with time zone", "timestamptz", "timestamp without time zone", "timestamp",
)

// Short returns the spelling that people write.
func (t Type) Short() string { return shortNames.Replace(t.SQL) }

// String returns the SQL spelling.
func (t Type) String() string { return t.SQL }
