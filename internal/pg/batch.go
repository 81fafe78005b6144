package pg

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"
)

// sender sends batches on one connection, and lives as long as that does. It goes
// under pgx.Conn's batches, whose general encoding of arguments is wasted on
// values that are text already.
type sender struct {
	conn  *pgconn.PgConn
	types *pgtype.Map
	// prepared is nil where the host has turned prepared statements off, as for a pooler.
	prepared map[string]*prepared
	capacity int
	// messageBytes is the host's own bound on a message.
	messageBytes int
	// clock counts uses, and names statements.
	clock uint64

	// Scratch space, kept between batches.
	text    [2048]byte
	params  [][]byte
	formats []int16
	entered settings
	row     wireRow
}

// entry is the statement that starts a batch.
type entry struct {
	sql      string
	settings settings
}

const senderKey = "metacore.sender"

func senderOf(conn *pgx.Conn) *sender {
	if s, ok := conn.PgConn().CustomData()[senderKey].(*sender); ok {
		return s
	}
	s := &sender{conn: conn.PgConn(), types: conn.TypeMap()}
	config := conn.Config()
	if s.messageBytes = config.MaxProtocolMessageBodyLen; config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		s.prepared, s.capacity = map[string]*prepared{}, config.StatementCacheCapacity
	}
	conn.PgConn().CustomData()[senderKey] = s
	return s
}

// send relies on PostgreSQL running a batch as one implicit transaction, which is as long as
// the settings of enter last. Without enter, it is in a transaction, and prepares nothing.
func (s *sender) send(ctx context.Context, enter *entry, statements []Statement) error {
	var batch pgconn.Batch
	first := 0
	if enter != nil {
		if err := s.trim(ctx, s.capacity); err != nil {
			return err
		}
		args := [...]any{&s.entered[0], &s.entered[1], &s.entered[2], &s.entered[3]}
		s.entered = enter.settings
		if err := s.queue(ctx, &batch, &Statement{SQL: enter.sql, Args: args[:]}, true); err != nil {
			return err
		}
		first = -1
	}
	for i := range statements {
		if err := s.queue(ctx, &batch, &statements[i], enter != nil); err != nil {
			return err
		}
		if foreign := statements[i].Foreign; foreign != nil {
			frontend := s.conn.Frontend()
			frontend.SetMaxBodyLen(foreign.RowBytes)
			defer s.liftBound(frontend)
		}
	}
	var readErr error
	results, row := s.conn.ExecBatch(ctx, &batch), &s.row
	*row = wireRow{types: s.types}
	for i := first; results.NextResult(); i++ {
		rows := results.ResultReader()
		for i >= 0 && statements[i].Read != nil && readErr == nil && rows.NextRow() {
			readErr = row.readWith(rows, statements[i].Read)
		}
		tag, _ := rows.Close() // results.Close reports it
		if i >= 0 && statements[i].Foreign != nil {
			statements[i].Foreign.Affected = tag.RowsAffected()
		}
	}
	return errors.Join(results.Close(), readErr)
}

// liftBound leaves alone a connection that is closing, which another goroutine then has.
func (s *sender) liftBound(frontend *pgproto3.Frontend) {
	if !s.conn.IsClosed() {
		frontend.SetMaxBodyLen(s.messageBytes)
	}
}

func (s *sender) queue(ctx context.Context, batch *pgconn.Batch, statement *Statement, keep bool) (err error) {
	var p *prepared
	if keep && s.prepared != nil {
		if p, err = s.prepare(ctx, statement.SQL); err != nil {
			return err
		}
	}
	args := statement.Args
	if statement.Foreign != nil {
		if args, err = s.bind(ctx, statement, p); err != nil {
			return err
		}
	}
	params, err := s.encode(args)
	switch {
	case err != nil:
	case p == nil:
		batch.ExecParams(statement.SQL, params, nil, nil, nil)
	case statement.Foreign != nil:
		// Every type can be read as text. ExecStatement would lose the error of too long a row.
		batch.ExecPrepared(p.Name, params, nil, nil)
	default:
		batch.ExecStatement(p.StatementDescription, params, s.packUUIDs(p.ParamOIDs, params), p.formats)
	}
	return err
}

func (s *sender) bind(ctx context.Context, statement *Statement, p *prepared) ([]any, error) {
	if p != nil {
		return statement.Foreign.Bind(p.ParamOIDs)
	}
	description, err := s.conn.Prepare(ctx, "", statement.SQL, nil)
	if err != nil {
		return nil, err
	}
	return statement.Foreign.Bind(description.ParamOIDs)
}

// encode returns the arguments in text form, valid until its next call.
func (s *sender) encode(args []any) ([][]byte, error) {
	text := s.text[:0] // what outgrows it is not kept
	clear(s.params)
	s.params = s.params[:0]
	for _, arg := range args {
		start := len(text)
		switch value := arg.(type) {
		case nil:
			s.params = append(s.params, nil)
			continue
		case string:
			text = append(text, value...)
		case *string:
			text = append(text, *value...)
		case int64:
			text = strconv.AppendInt(text, value, 10)
		default:
			return nil, fmt.Errorf("a %s is no argument of a batch", reflect.TypeOf(arg))
		}
		s.params = append(s.params, text[start:])
	}
	return s.params, nil
}

// packUUIDs rewrites UUIDs in binary, since PostgreSQL is slow to parse them. It returns the formats.
func (s *sender) packUUIDs(types []uint32, params [][]byte) []int16 {
	s.formats = s.formats[:0]
	for i, text := range params {
		format := int16(pgtype.TextFormatCode)
		if i < len(types) && types[i] == pgtype.UUIDOID && len(text) == 36 {
			if id, err := uuid.ParseBytes(text); err == nil {
				params[i], format = append(text[:0], id[:]...), pgtype.BinaryFormatCode
			}
		}
		s.formats = append(s.formats, format)
	}
	return s.formats
}
