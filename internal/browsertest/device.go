package browsertest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// Resize sets the size of the page, in CSS pixels.
func (p *Page) Resize(width, height int64) {
	p.t.Helper()
	p.do("resize the page", func(ctx context.Context) error {
		_, err := chromedp.Call(ctx, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{Width: width, Height: height, DeviceScaleFactor: 1})
		return err
	})
}

// Prefer sets the system's colour scheme, "light" or "dark".
func (p *Page) Prefer(scheme string) {
	p.t.Helper()
	p.do("prefer "+scheme, func(ctx context.Context) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		return err
	})
}

// Clipboard returns the text that was last copied.
func (p *Page) Clipboard() (text string) {
	p.t.Helper()
	p.do("allow reading the clipboard", func(ctx context.Context) error {
		_, err := chromedp.CallBrowser(ctx, browser.SetPermission, browser.SetPermissionParams{
			Permission: &browser.PermissionDescriptor{Name: "clipboard-read"}, Setting: browser.PermissionSettingGranted,
		})
		return err
	})
	p.Evaluate("navigator.clipboard.readText()", &text)
	return text
}

// Evaluate runs a script, whatever the page's content security policy, and awaits its
// value. That is decoded into result, unless result is nil.
func (p *Page) Evaluate(script string, result any) {
	p.t.Helper()
	p.do(fmt.Sprintf("evaluate %.60q", script), func(ctx context.Context) error {
		value, err := chromedp.Run(ctx, chromedp.Evaluate[[]byte](script, chromedp.EvalAwaitPromise))
		if err != nil || result == nil {
			return err
		}
		return json.Unmarshal(value, result)
	})
}

// WaitTrue waits until an expression is true, for what the accessibility tree does not tell.
func (p *Page) WaitTrue(expression string) {
	p.t.Helper()
	p.until("wait for "+expression, func(ctx context.Context) error {
		holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		if err == nil && !holds {
			return errors.New("it is false")
		}
		return err
	})
}
