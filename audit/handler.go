package audit

import (
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/modelbase"
)

func (l *Log) mount(router fiber.Router) {
	router.Get("/audit", func(c *fiber.Ctx) error {
		r, err := l.open(c, "audit.read")
		if err != nil {
			return err
		}
		records, meta, err := l.List(r.ctx, r.org, r.query)
		if err == nil {
			err = r.redact(records)
		}
		if err != nil {
			return err
		}
		data, err := json.Marshal(append([]Record{}, records...))
		if err != nil {
			return err
		}
		return httpx.Close(c, fiber.StatusOK, httpx.AppendMeta(append(httpx.Open(c), data...), meta, r.query))
	})
	router.Get("/audit/export", func(c *fiber.Ctx) error {
		r, err := l.open(c, "audit.export")
		if err != nil {
			return err
		}
		each := func(visit func(Record) error) error { return l.each(r, visit) }
		switch c.Query("format", "csv") {
		case "csv":
			return httpx.Download(c, "audit.csv", "text/csv; charset=utf-8", func(w io.Writer) error { return writeCSV(w, each) })
		case "json":
			return httpx.Download(c, "audit.json", fiber.MIMEApplicationJSONCharsetUTF8, func(w io.Writer) error { return writeJSON(w, each) })
		default:
			return modelbase.Errorf(modelbase.CodeBadRequest, "format must be csv or json")
		}
	})
}

// reading is one permitted request.
type reading struct {
	access.Gate
	ctx   context.Context
	user  modelbase.AuthUser
	org   uuid.UUID
	query modelbase.Query
}

func (l *Log) open(c *fiber.Ctx, needs access.Capability) (r reading, err error) {
	r = reading{Gate: l.k.Gate, ctx: c.UserContext(), user: modelbase.UserFrom(c.UserContext())}
	if err := r.Check(r.ctx, r.user, needs); err != nil {
		return r, err
	}
	switch c.Query("scope", "tenant") {
	case "tenant":
		r.org = r.user.GetOrganizationID()
	case "platform":
		if err := r.RequireOperator(r.user); err != nil {
			return r, err
		}
	default:
		return r, modelbase.Errorf(modelbase.CodeBadRequest, "scope must be tenant or platform")
	}
	r.query, err = listquery.Parse(httpx.Params(c))
	return r, err
}

// redact keeps the log from being a way around the reader's permissions and rules.
func (r reading) redact(records []Record) error {
	for i := range records {
		record := &records[i]
		if !strings.HasPrefix(record.Action, "record.") {
			continue
		}
		all, hidden, err := r.Sees(r.ctx, r.user, record.Target)
		if err != nil {
			return err
		}
		if !all {
			record.Old, record.New = nil, nil
		}
		for _, name := range hidden {
			delete(record.Old, name)
			delete(record.New, name)
		}
	}
	return nil
}

func (l *Log) each(r reading, visit func(Record) error) error {
	return l.Each(r.ctx, r.org, r.query, func(records []Record) error {
		err := r.redact(records)
		for i := 0; i < len(records) && err == nil; i++ {
			err = visit(records[i])
		}
		return err
	})
}
