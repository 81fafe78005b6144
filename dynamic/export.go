package dynamic

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Workbooks reads and writes XLSX. xlsx.Format is the one implementation.
type Workbooks interface{ Wire() sheet.Workbooks }

// fileFormat is one that records are exported in.
type fileFormat struct {
	extension, contentType string
	newWriter              func(io.Writer, []sheet.Column) (sheet.Writer, error)
}

func (s *Service) fileFormat(name string) (fileFormat, error) {
	switch name = strings.ToLower(name); {
	case name == "csv":
		return fileFormat{name, "text/csv; charset=utf-8", sheet.NewCSV}, nil
	case name == "json":
		// The published client takes application/json for a failure.
		return fileFormat{name, fiber.MIMEOctetStream, sheet.NewJSON}, nil
	case name != "xlsx":
		return fileFormat{}, modelbase.Errorf(modelbase.CodeBadRequest, "format must be csv, xlsx or json")
	case s.workbooks == nil:
		return fileFormat{}, modelbase.Errorf(modelbase.CodeBadRequest, "this server does not write XLSX; use format=csv")
	default:
		return fileFormat{name, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", s.workbooks.NewWriter}, nil
	}
}

func (f fileFormat) download(c *fiber.Ctx, name string, columns []sheet.Column, fill func(sheet.Writer) error) error {
	return httpx.Download(c, name+"."+f.extension, f.contentType, func(w io.Writer) error {
		writer, err := f.newWriter(w, columns)
		if err != nil {
			return err
		}
		defer writer.Discard()
		if err := fill(writer); err != nil {
			return err
		}
		return writer.Close()
	})
}

// transfer runs an import or an export when there is room, so that they never take the whole pool.
func (s *Service) transfer(work func() error) error {
	select {
	case s.transfers <- struct{}{}:
		defer func() { <-s.transfers }()
		return work()
	case <-time.After(s.k.Limits.Statement):
		return modelbase.Errorf(modelbase.CodeUnavailable, "the server is at its limit of %d imports and exports at once", s.k.Limits.Transfers)
	}
}

func (s *Service) serveExport(c *fiber.Ctx) error {
	call, query, openErr := s.openQuery(c)
	format, formatErr := s.fileFormat(cmp.Or(httpx.Query(c, "format"), "csv"))
	if err := cmp.Or(openErr, formatErr); err != nil {
		return err
	}
	columns, headers, err := call.exported(append(listquery.Names(httpx.Query(c, "columns")), query.Fields...), httpx.Query(c, "column_labels"))
	if err != nil {
		return err
	}
	statement, err := call.All(query, columns)
	if err != nil {
		return err
	}
	return s.transfer(func() error {
		return format.download(c, call.Name, headers, func(w sheet.Writer) error { return call.export(c.UserContext(), statement, columns, w) })
	})
}

func (c *call) export(ctx context.Context, statement pg.Statement, columns []*modelbase.Column, w sheet.Writer) error {
	values := make([]json.RawMessage, len(columns))
	statement.Read = func(row pg.Row) error {
		for i, column := range columns {
			if values[i] = row.AppendJSON(values[i][:0], i, &column.Type); len(values[i]) == 0 {
				return nil // the row has failed, and will say why
			}
		}
		return w.Write(values)
	}
	return c.overtaken(ctx, c.service.k.DB.Stream(ctx, pg.Tenant(c.org), statement))
}

// exported returns the named columns, or with no names all but the tenant's.
func (c *call) exported(names []string, labelsJSON string) (columns []*modelbase.Column, headers []sheet.Column, err error) {
	var labels map[string]string
	if labelsJSON != "" && json.Unmarshal([]byte(labelsJSON), &labels) != nil {
		return nil, nil, modelbase.Errorf(modelbase.CodeBadRequest, "column_labels must be a JSON object of texts")
	}
	if len(names) == 0 {
		for _, column := range c.Columns {
			if column != c.Tenant && (column != c.DeletedAt || c.Trashed != "") || column == c.Key {
				names = append(names, column.Name)
			}
		}
	}
	for _, name := range names {
		// A client sends its table's keys, which may reach into a value or a referenced row.
		head, _, _ := strings.Cut(name, ".")
		column, err := c.ColumnOrBeside("columns", head)
		if err != nil {
			return nil, nil, err
		}
		if header := c.sheetColumn(column); !slices.Contains(columns, column) {
			header.Header = cmp.Or(labels[name], header.Header)
			columns, headers = append(columns, column), append(headers, header)
		}
	}
	return columns, headers, nil
}

func (c *call) sheetColumn(column *modelbase.Column) sheet.Column {
	described := sheet.Column{
		Name: column.Name, Header: column.Name, Labels: []string{column.Label}, Type: column.Type,
		Options: c.Options(column), FreeText: c.IsFreeText(column),
	}
	if c.TableHints != nil {
		for _, hint := range c.TableHints.Columns {
			if hint.Key == column.Name && hint.Label != "" {
				described.Labels = append(described.Labels, hint.Label)
			}
		}
	}
	if c.ModalHints != nil {
		for _, hint := range c.ModalHints.Fields {
			if hint.Key == column.Name && hint.Label != "" {
				described.Labels = append(described.Labels, hint.Label)
			}
		}
	}
	return described
}

// serveTemplate answers with the header of an import.
func (s *Service) serveTemplate(c *fiber.Ctx) error {
	usual := "xlsx"
	if s.workbooks == nil {
		usual = "csv"
	}
	call, openErr := s.openRequest(c, permission.ActionCreate)
	format, formatErr := s.fileFormat(cmp.Or(httpx.Query(c, "format"), usual))
	if err := cmp.Or(openErr, formatErr); err != nil {
		return err
	}
	var headers []sheet.Column
	for _, column := range call.input.Columns {
		if call.input.Takes(column) {
			headers = append(headers, call.sheetColumn(column))
		}
	}
	return format.download(c, call.Name+"-template", headers, func(sheet.Writer) error { return nil })
}
