package dynamic

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// importReport has the names that the published client reads, of an import and of a validation.
type importReport struct {
	Total int `json:"total"`
	// Valid is of the rows that were looked at, which after many problems is not all.
	Valid int `json:"valid"`
	// RowCount repeats Valid, as the client shows it as the number of valid rows.
	RowCount int             `json:"rowCount"`
	Created  int             `json:"created"`
	Updated  int             `json:"updated"`
	Skipped  int             `json:"skipped"`
	Errors   []importProblem `json:"errors"`
	Failures []importProblem `json:"failures"`
	Warnings []string        `json:"warnings"`
}

type importProblem struct {
	Row     int    `json:"row"`
	Column  string `json:"column,omitempty"`
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (p importProblem) String() string {
	return strings.TrimSuffix(fmt.Sprintf("row %d, %s", p.Row, p.Column), ", ") + ": " + p.Message
}

func (s *Service) serveImport(c *fiber.Ctx, dryRun bool) error {
	call, err := s.openRequest(c, permission.ActionCreate)
	if err != nil {
		return err
	}
	file, fields, err := httpx.Upload(c, s.k.Limits.ImportBytes)
	if err != nil {
		return err
	}
	parameter := func(name string) string { return cmp.Or(fields[name], httpx.Query(c, name)) }
	call.dryRun = dryRun
	upsert, err := call.onConflict(c.UserContext(), parameter("on_conflict"))
	if err != nil {
		return err
	}
	options := sheet.Options{
		DateOrder: parameter("date_order"), Decimal: parameter("decimal"), Encoding: parameter("encoding"),
		Delimiter: parameter("delimiter"), Sheet: parameter("sheet"), TimeZone: parameter("timezone"),
		Workbooks: s.workbooks, UnpackedBytes: s.k.Limits.ImportUnpackedBytes, Depth: s.k.Limits.BodyDepth,
	}
	// A form's own bytes differ each time that it is sent.
	request := fmt.Appendf(nil, "%q %x", fields, sha256.Sum256(file))
	return s.transfer(func() error {
		return s.k.Keys.Once(c, request, func() error {
			report, err := call.importFile(c.UserContext(), file, options, upsert)
			if err != nil || dryRun || len(report.Errors) == 0 {
				return httpx.Answer(c, report, err)
			}
			refusal := modelbase.Errorf(modelbase.CodeValidation, "nothing was imported: %s", report.Errors[0])
			refusal.Data, err = json.Marshal(report)
			return cmp.Or[error](err, refusal)
		})
	})
}
