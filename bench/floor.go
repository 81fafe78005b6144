package main

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// The floor is the cheapest handler for this one table that we know how to write.
// It trusts a header for the tenant and connects as a superuser, so it pays for no
// token, permission or policy. Its statements are prepared and described once per
// connection, a request is one round trip with no deadline, and binary rows go
// straight into the response's buffer.
type floor struct{ pool *pgxpool.Pool }

const (
	floorColumns = "id, organization_id, subject, status, priority, body, due_at, created_at, updated_at, deleted_at"
	floorRows    = " FROM addon_bench.tickets WHERE organization_id = $1 AND deleted_at IS NULL"
)

var floorSQL = map[string]string{
	"count": "SELECT count(*)" + floorRows,
	"list":  "SELECT " + floorColumns + floorRows + " ORDER BY created_at DESC, id DESC LIMIT 25",
	"get":   "SELECT " + floorColumns + floorRows + " AND id = $2",
	"create": "INSERT INTO addon_bench.tickets (organization_id, id, subject, status, priority, body, due_at)" +
		" VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING " + floorColumns,
}

var allBinary = []int16{1}

func newFloor(ctx context.Context, databaseURL string) (func(net.Listener) error, error) {
	config, err := pgxpool.ParseConfig(databaseURL)
	if err != nil {
		return nil, err
	}
	config.MaxConns = poolSize
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		for name, sql := range floorSQL {
			statement, err := conn.PgConn().Prepare(ctx, name, sql, nil)
			if err != nil {
				return err
			}
			conn.PgConn().CustomData()[name] = statement
		}
		return nil
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	f := floor{pool}
	app := fiber.New(fiber.Config{DisableStartupMessage: true})
	app.Get(ticketsPath, f.list)
	app.Get(ticketsPath+"/:id", f.get)
	app.Post(ticketsPath, f.create)
	return app.Listener, nil
}

func prepared(conn *pgconn.PgConn, name string) *pgconn.StatementDescription {
	statement, _ := conn.CustomData()[name].(*pgconn.StatementDescription)
	return statement
}

func (f floor) list(c *fiber.Ctx) error {
	org, err := uuid.Parse(c.Get(tenantHeader))
	if err != nil {
		return fiber.ErrBadRequest
	}
	borrowed, err := f.pool.Acquire(context.Background())
	if err != nil {
		return err
	}
	defer borrowed.Release()
	conn, args := borrowed.Conn().PgConn(), [][]byte{org[:]}
	var batch pgconn.Batch
	batch.ExecStatement(prepared(conn, "list"), args, allBinary, allBinary)
	batch.ExecStatement(prepared(conn, "count"), args, allBinary, allBinary)
	results := conn.ExecBatch(context.Background(), &batch)

	body := append(open(c), '[')
	var total uint64
	for first := true; results.NextResult(); first = false {
		rows := results.ResultReader()
		for n := 0; rows.NextRow(); n++ {
			switch {
			case !first:
				total = binary.BigEndian.Uint64(rows.Values()[0])
			case n > 0:
				body = appendTicket(append(body, ','), rows.Values())
			default:
				body = appendTicket(body, rows.Values())
			}
		}
	}
	if err := results.Close(); err != nil {
		return err
	}
	body = strconv.AppendUint(append(body, `],"meta":{"total":`...), total, 10)
	body = strconv.AppendUint(append(body, `,"page":1,"per_page":25,"last_page":`...), max((total+24)/25, 1), 10)
	send(c, fiber.StatusOK, append(body, "}}"...))
	return nil
}

func (f floor) get(c *fiber.Ctx) error {
	org, orgErr := uuid.Parse(c.Get(tenantHeader))
	id, idErr := uuid.Parse(c.Params("id"))
	if orgErr != nil || idErr != nil {
		return fiber.ErrBadRequest
	}
	return f.one(c, fiber.StatusOK, "get", org[:], id[:])
}

const epochMicros = 946684800_000000 // 2000-01-01, from which PostgreSQL counts

func (f floor) create(c *fiber.Ctx) error {
	var in struct {
		Subject, Status, Priority string
		Body                      *string
		DueAt                     *time.Time `json:"due_at"`
	}
	org, orgErr := uuid.Parse(c.Get(tenantHeader))
	id, idErr := uuid.NewV7()
	if errors.Join(orgErr, idErr, json.Unmarshal(c.Request().Body(), &in)) != nil || in.Subject == "" || utf8.RuneCountInString(in.Subject) > 200 {
		return fiber.ErrBadRequest
	}
	var body, due []byte
	if in.Body != nil {
		body = []byte(*in.Body)
	}
	if in.DueAt != nil {
		due = binary.BigEndian.AppendUint64(nil, uint64(in.DueAt.UnixMicro()-epochMicros))
	}
	return f.one(c, fiber.StatusCreated, "create",
		org[:], id[:], []byte(in.Subject), []byte(cmp.Or(in.Status, "open")), []byte(cmp.Or(in.Priority, "normal")), body, due)
}

func (f floor) one(c *fiber.Ctx, status int, statement string, args ...[]byte) error {
	borrowed, err := f.pool.Acquire(context.Background())
	if err != nil {
		return err
	}
	defer borrowed.Release()
	conn := borrowed.Conn().PgConn()
	rows := conn.ExecStatement(context.Background(), prepared(conn, statement), args, allBinary, allBinary)
	var body []byte
	if rows.NextRow() {
		body = appendTicket(open(c), rows.Values())
	}
	if _, err := rows.Close(); err != nil {
		return err
	}
	if body == nil {
		return fiber.ErrNotFound
	}
	send(c, status, append(body, '}'))
	return nil
}

func open(c *fiber.Ctx) []byte {
	return append(c.Response().SwapBody(nil)[:0], `{"success":true,"data":`...)
}

func send(c *fiber.Ctx, status int, body []byte) {
	c.Response().SwapBody(body)
	c.Status(status).Response().Header.SetContentType(fiber.MIMEApplicationJSONCharsetUTF8)
}

func appendTicket(dst []byte, row [][]byte) []byte {
	dst = appendUUID(append(dst, `{"id":`...), row[0])
	dst = appendUUID(append(dst, `,"organization_id":`...), row[1])
	dst = appendText(append(dst, `,"subject":`...), row[2])
	dst = appendText(append(dst, `,"status":`...), row[3])
	dst = appendText(append(dst, `,"priority":`...), row[4])
	dst = appendText(append(dst, `,"body":`...), row[5])
	dst = appendTime(append(dst, `,"due_at":`...), row[6])
	dst = appendTime(append(dst, `,"created_at":`...), row[7])
	dst = appendTime(append(dst, `,"updated_at":`...), row[8])
	return append(appendTime(append(dst, `,"deleted_at":`...), row[9]), '}')
}

func appendUUID(dst, id []byte) []byte {
	text := [38]byte{0: '"', 9: '-', 14: '-', 19: '-', 24: '-', 37: '"'}
	hex.Encode(text[1:], id[:4])
	hex.Encode(text[10:], id[4:6])
	hex.Encode(text[15:], id[6:8])
	hex.Encode(text[20:], id[8:10])
	hex.Encode(text[25:], id[10:])
	return append(dst, text[:]...)
}

func appendText(dst, text []byte) []byte {
	if text == nil {
		return append(dst, "null"...)
	}
	for _, c := range text {
		if c < ' ' || c == '"' || c == '\\' {
			escaped, _ := json.Marshal(string(text)) // a string always encodes
			return append(dst, escaped...)
		}
	}
	return append(append(append(dst, '"'), text...), '"')
}

func appendTime(dst, micros []byte) []byte {
	if micros == nil {
		return append(dst, "null"...)
	}
	at := time.UnixMicro(int64(binary.BigEndian.Uint64(micros)) + epochMicros).UTC()
	return append(at.AppendFormat(append(dst, '"'), time.RFC3339Nano), '"')
}
