package browsertest

import (
	"context"
	"fmt"
	"slices"

	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// WaitFocus waits until an element that matches has the focus.
func (p *Page) WaitFocus(target Target) {
	p.t.Helper()
	p.until("wait for the focus on "+target.description, func(ctx context.Context) error {
		found, err := target.all(ctx)
		if err != nil {
			return err
		}
		return focusedAmong(ctx, found)
	})
}

// TabTo waits for an element, and presses Tab until it has the focus.
func (p *Page) TabTo(target Target) {
	p.t.Helper()
	p.Wait(target)
	p.until("tab to "+target.description, func(ctx context.Context) error {
		found, err := target.all(ctx)
		// More than any page has stops. The elements are then looked up again, as they may have been replaced.
		for presses := 0; err == nil && presses < 100; presses++ {
			if focusedAmong(ctx, found) == nil {
				return nil
			}
			err = chromedp.Do(ctx, chromedp.KeyEvent(kb.Tab))
		}
		if err != nil {
			return err
		}
		return focusedAmong(ctx, found)
	})
}

// Choose picks the option of a select that has this text.
func (p *Page) Choose(target Target, option string) {
	p.t.Helper()
	p.until(fmt.Sprintf("choose %q in %s", option, target.description), func(ctx context.Context) error {
		// The open list is the system's, and out of the mouse's reach.
		_, err := callOn(ctx, target, fmt.Sprintf(`function () {
			const index = [...this.options].findIndex(option => option.text === %q)
			if (index < 0 || this.disabled) throw 'that cannot be chosen'
			this.focus()
			this.selectedIndex = index
			for (const type of ['input', 'change']) this.dispatchEvent(new Event(type, {bubbles: true}))
		}`, option))
		return err
	})
}

func focusedAmong(ctx context.Context, found []*node) error {
	active, err := chromedp.Run(ctx, chromedp.Evaluate[*runtime.RemoteObject]("document.activeElement"))
	if err != nil {
		return err
	}
	described, err := chromedp.Call(ctx, dom.DescribeNode, dom.DescribeNodeParams{ObjectID: active.ObjectID})
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(found, func(n *node) bool { return n.element == described.Node.BackendNodeID }) {
		return fmt.Errorf("the focus is on %s", active.Description)
	}
	return nil
}
