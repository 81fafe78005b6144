package browsertest

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// ExpectError waits for one error that matches the pattern, which then does not fail
// the test. A refused request reads "… a status of 422 (Unprocessable Entity) <URL>".
func (p *Page) ExpectError(pattern string) {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	p.until("wait for the error "+pattern, func(context.Context) error {
		p.mu.Lock()
		defer p.mu.Unlock()
		i := slices.IndexFunc(p.errors, wanted.MatchString)
		if i < 0 {
			return errors.New("the console has none such")
		}
		p.errors = slices.Delete(p.errors, i, i+1)
		return nil
	})
}

func (p *Page) noteError(event any) {
	var parts []string
	switch event := event.(type) {
	case *runtime.EventExceptionThrown:
		parts = []string{event.ExceptionDetails.Text, describe(event.ExceptionDetails.Exception)}
	case *runtime.EventConsoleAPICalled:
		if event.Type == "error" || event.Type == "assert" {
			parts = []string{"console." + string(event.Type)}
			for _, argument := range event.Args {
				parts = append(parts, describe(argument))
			}
		}
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" {
			parts = []string{event.Entry.Text, event.Entry.URL}
		}
	}
	if parts != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.errors = append(p.errors, strings.Join(parts, " "))
	}
}

func describe(value *runtime.RemoteObject) string {
	if value == nil {
		return ""
	}
	return cmp.Or(value.Description, string(value.Value))
}

func (p *Page) reportErrors() {
	ctx, cancel := context.WithTimeout(p.ctx, p.Timeout)
	defer cancel()
	// Any answer, a failure too, comes after the events that were on their way.
	_, _ = chromedp.Run(ctx, chromedp.Evaluate[int]("0"))
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, text := range p.errors {
		p.t.Errorf("in the browser: %s", text)
	}
}
