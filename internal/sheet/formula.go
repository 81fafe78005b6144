package sheet

import "strings"

// Text keeps a spreadsheet from running text as a formula. Text that already looks
// protected gets another apostrophe, so that an import can give the original back.
func Text(text string) string {
	if runnable(text) {
		return "'" + text
	}
	return text
}

func runnable(text string) bool {
	for i := range len(text) {
		switch text[i] {
		case '\'', ' ':
		case '=', '+', '-', '@', '\t', '\r', '\n':
			return true
		default:
			return false
		}
	}
	return false
}

// unprotect undoes Text, and the ="007" with which other programs keep zeros.
func unprotect(text string) string {
	switch {
	case len(text) < 2:
	case text[0] == '\'' && runnable(text):
		return text[1:]
	case len(text) > 2 && text[:2] == `="` && strings.IndexByte(text[2:], '"') == len(text)-3:
		return text[2 : len(text)-1]
	}
	return text
}
