// Package xlsx lets a host export and import Excel workbooks.
//
// It handles the file's XML itself, since an export must give every value back:
// excelize writes control characters as U+FFFD, and its streaming reader does not
// tell a number from a date, from text or from an error.
package xlsx

import (
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
)

// Format reads and writes XLSX. The zero value is ready, and safe for concurrent use.
type Format struct{}

// Wire is for host.NewApp, and is no part of the API.
func (Format) Wire() sheet.Workbooks { return workbooks{} }

type workbooks struct{}

// Excel's limits. Characters are UTF-16 units.
const (
	maxRows       = 1 << 20
	maxCharacters = 32767
)

func tooLarge(format string, args ...any) error {
	return modelbase.Errorf(modelbase.CodeTooLarge, format, args...)
}

func damaged(cause error) error {
	return &modelbase.Error{Code: modelbase.CodeBadRequest, Cause: cause,
		Message: "the file is damaged or is not an XLSX workbook (" + cause.Error() + "); save it again as .xlsx or CSV"}
}
