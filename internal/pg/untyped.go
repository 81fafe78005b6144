package pg

import (
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/metacore/metacore/internal/coltype"
)

// typesByOID and elements describe the built-in types that are more than text to a client.
var typesByOID, elements = func() (map[uint32]*coltype.Type, map[uint32]uint32) {
	types, elements, known := map[uint32]*coltype.Type{}, map[uint32]uint32{}, pgtype.NewMap()
	for name, spelling := range map[string]string{
		"int2": "smallint", "int4": "integer", "int8": "bigint", "numeric": "numeric", "float4": "real", "float8": "double precision",
		"bool": "boolean", "date": "date", "timestamptz": "timestamp with time zone", "timestamp": "timestamp without time zone",
		"uuid": "uuid", "json": "json", "jsonb": "jsonb", "bytea": "bytea", "text": "text", "varchar": "text", "bpchar": "text",
	} {
		scalar, _ := known.TypeForName(name)
		array, _ := known.TypeForName("_" + name)
		types[scalar.OID], elements[array.OID] = new(coltype.FromSQL(spelling)), scalar.OID
	}
	return types, elements
}()

// TypeOf returns the type with that OID, or the type of its elements. Any that the API does not
// have is text.
func TypeOf(oid uint32) (t *coltype.Type, array bool) {
	if element, ok := elements[oid]; ok {
		return typesByOID[element], true
	} else if t := typesByOID[oid]; t != nil {
		return t, false
	}
	return &coltype.TextType, false
}

func (r *wireRow) AppendUntyped(dst []byte, column int) []byte {
	field, raw := r.fields[column], r.raw[column]
	t, isArray := TypeOf(field.DataTypeOID)
	if !isArray || raw == nil {
		return r.appendScalar(dst, &field, raw, t)
	}
	var array pgtype.Array[pgtype.Text]
	if r.err = r.types.Scan(pgtype.TextArrayOID, pgtype.TextFormatCode, raw, &array); r.err != nil {
		return dst
	}
	field.DataTypeOID = elements[field.DataTypeOID]
	return r.appendArray(dst, &field, array.Dims, array.Elements, t)
}

func (r *wireRow) appendArray(dst []byte, field *pgconn.FieldDescription, dimensions []pgtype.ArrayDimension, items []pgtype.Text, t *coltype.Type) []byte {
	dst = append(dst, '[')
	for i := 0; len(items) > 0 && i < int(dimensions[0].Length); i++ {
		if i > 0 {
			dst = append(dst, ',')
		}
		switch size := len(items) / int(dimensions[0].Length); {
		case len(dimensions) > 1:
			dst = r.appendArray(dst, field, dimensions[1:], items[i*size:][:size], t)
		case items[i].Valid:
			dst = r.appendScalar(dst, field, []byte(items[i].String), t)
		default:
			dst = append(dst, "null"...)
		}
	}
	return append(dst, ']')
}

func (r *wireRow) appendScalar(dst []byte, field *pgconn.FieldDescription, raw []byte, t *coltype.Type) []byte {
	switch {
	case raw == nil:
		return append(dst, "null"...)
	case t.Kind == coltype.Int:
		return append(dst, raw...)
	case t.Kind == coltype.Text, t.Kind == coltype.Decimal:
		return t.AppendText(dst, raw)
	default:
		return r.appendValue(dst, field, raw, t)
	}
}
