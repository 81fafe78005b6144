package pg

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/metacore/metacore/internal/coltype"
)

// Row is the current row of a result. It is valid only during Statement.Read.
type Row interface {
	Scan(dest ...any) error
	// AppendJSON appends a column's value. If that fails, so does the statement.
	AppendJSON(dst []byte, column int, t *coltype.Type) []byte
	// Raw returns the columns, and their values as they were sent.
	Raw() ([]pgconn.FieldDescription, [][]byte)
	// AppendUntyped is AppendJSON for a Foreign statement, by the type that PostgreSQL names.
	AppendUntyped(dst []byte, column int) []byte
}

// wireRow turns the bytes that PostgreSQL sent into JSON. The common types skip
// the step through a Go value.
type wireRow struct {
	types  *pgtype.Map
	fields []pgconn.FieldDescription
	raw    [][]byte
	err    error
}

func (r *wireRow) readWith(rows *pgconn.ResultReader, read func(Row) error) error {
	r.fields, r.raw = rows.FieldDescriptions(), rows.Values()
	err := read(r)
	return cmp.Or(err, r.err)
}

func (r *wireRow) Scan(dest ...any) error { return pgx.ScanRow(r.types, r.fields, r.raw, dest...) }

// epoch is 2000-01-01 in Unix seconds. Binary timestamps count microseconds from it.
const epoch = 946684800

func (r *wireRow) Raw() ([]pgconn.FieldDescription, [][]byte) { return r.fields, r.raw }

func (r *wireRow) AppendJSON(dst []byte, column int, t *coltype.Type) []byte {
	return r.appendValue(dst, &r.fields[column], r.raw[column], t)
}

func (r *wireRow) appendValue(dst []byte, field *pgconn.FieldDescription, raw []byte, t *coltype.Type) []byte {
	isBinary := field.Format == pgtype.BinaryFormatCode
	switch oid := field.DataTypeOID; {
	case raw == nil:
		return append(dst, "null"...)
	case oid == pgtype.TextOID, oid == pgtype.VarcharOID, !isBinary && (oid == pgtype.JSONBOID || oid == pgtype.UUIDOID):
		return t.AppendText(dst, raw)
	case oid == pgtype.UUIDOID && isBinary && len(raw) == 16:
		return appendUUID(dst, raw)
	case oid == pgtype.Int4OID && isBinary && len(raw) == 4:
		return strconv.AppendInt(dst, int64(int32(binary.BigEndian.Uint32(raw))), 10)
	case oid == pgtype.Int8OID && isBinary && len(raw) == 8:
		return strconv.AppendInt(dst, int64(binary.BigEndian.Uint64(raw)), 10)
	case oid == pgtype.TimestamptzOID && isBinary && len(raw) == 8:
		// The two extremes stand for the infinities.
		if micros := int64(binary.BigEndian.Uint64(raw)); micros != math.MaxInt64 && micros != math.MinInt64 {
			return t.AppendTime(dst, time.Unix(epoch+micros/1e6, micros%1e6*1e3))
		}
	}
	known, ok := r.types.TypeForOID(field.DataTypeOID)
	if !ok {
		return t.AppendText(dst, raw) // pgx asks for text where it lacks a codec
	}
	value, err := known.Codec.DecodeDatabaseSQLValue(r.types, field.DataTypeOID, field.Format, raw)
	if err != nil {
		r.err = fmt.Errorf("decode column %q: %w", field.Name, err)
	}
	return t.AppendJSON(dst, value)
}

func appendUUID(dst, id []byte) []byte {
	dst = hex.AppendEncode(append(dst, '"'), id[:4])
	dst = hex.AppendEncode(append(dst, '-'), id[4:6])
	dst = hex.AppendEncode(append(dst, '-'), id[6:8])
	dst = hex.AppendEncode(append(dst, '-'), id[8:10])
	return append(hex.AppendEncode(append(dst, '-'), id[10:]), '"')
}
