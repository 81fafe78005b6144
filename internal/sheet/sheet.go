// Package sheet writes values for spreadsheets.
package sheet

import "strings"

// Text keeps a spreadsheet from running text as a formula. Text that starts with the
// apostrophe gets one too, so that taking one off always gives the original back.
func Text(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r\n'") {
		return "'" + text
	}
	return text
}
