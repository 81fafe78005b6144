package browsertest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// Wait returns the text of each element that matches, once any does.
func (p *Page) Wait(target Target) (texts []string) {
	p.t.Helper()
	p.until("wait for "+target.description, func(ctx context.Context) error {
		found, err := target.all(ctx)
		for _, n := range found {
			texts = append(texts, n.text())
		}
		if err == nil && len(found) == 0 {
			return errors.New("nothing matches")
		}
		return err
	})
	return texts
}

// WaitGone waits until nothing matches. That is also so of a page yet to be drawn, so Wait for something first.
func (p *Page) WaitGone(target Target) {
	p.t.Helper()
	p.until("wait for the end of "+target.description, func(ctx context.Context) error {
		found, err := target.all(ctx)
		if len(found) > 0 {
			return errors.New("it is still there")
		}
		return err
	})
}

// Click waits until just one element matches, and is enabled, still and uncovered. Then the mouse clicks it.
func (p *Page) Click(target Target) {
	p.t.Helper()
	var at point
	p.until("click "+target.description, func(ctx context.Context) (err error) {
		at, err = aim(ctx, target)
		return err
	})
	p.do("click "+target.description, func(ctx context.Context) error { return chromedp.Do(ctx, chromedp.MouseClickXY(at.X, at.Y)) })
}

// Fill replaces the text of a field.
func (p *Page) Fill(target Target, text string) {
	p.t.Helper()
	p.Click(target)
	p.do("fill "+target.description, func(ctx context.Context) error {
		_, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("document.execCommand('selectAll')"))
		if err != nil {
			return err
		}
		if text == "" {
			return chromedp.Do(ctx, chromedp.KeyEvent(kb.Backspace))
		}
		_, err = chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: text})
		return err
	})
}

// Press sends keys, such as kb.Escape, to the element that has the focus.
func (p *Page) Press(keys string) {
	p.t.Helper()
	p.do(fmt.Sprintf("press %q", keys), func(ctx context.Context) error {
		for _, key := range keys {
			events := kb.Encode(key)
			// Sent apart from its key, a character is typed even if the page has prevented that.
			if len(events) == 3 {
				events[0].Text, events[0].UnmodifiedText = events[1].Text, events[1].UnmodifiedText
				events = slices.Delete(events, 1, 2)
			}
			for _, event := range events {
				if _, err := chromedp.Call(ctx, input.DispatchKeyEvent, *event); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// File is one that is uploaded or downloaded.
type File struct {
	Name    string
	Content []byte
}

// Upload clicks what opens a file chooser, and chooses the file.
func (p *Page) Upload(target Target, file File) {
	p.t.Helper()
	listening, stop := context.WithCancel(p.ctx)
	defer stop()
	choosers := chromedp.Events(listening, page.FileChooserOpened)
	p.Click(target)
	p.do("upload through "+target.description, func(ctx context.Context) error {
		context.AfterFunc(ctx, stop)
		chooser, chooserErr := first(choosers, func(page.EventFileChooserOpened) bool { return true })
		path := filepath.Join(p.t.TempDir(), file.Name)
		if err := errors.Join(chooserErr, os.WriteFile(path, file.Content, 0o600)); err != nil {
			return err
		}
		_, err := chromedp.Call(ctx, dom.SetFileInputFiles, dom.SetFileInputFilesParams{Files: []string{path}, BackendNodeID: chooser.BackendNodeID})
		return err
	})
}

// Download clicks what starts a download, and returns the file once it is whole.
func (p *Page) Download(target Target) (file File) {
	p.t.Helper()
	listening, stop := context.WithCancel(p.ctx)
	defer stop()
	starts, progress := chromedp.BrowserEvents(listening, browser.DownloadWillBegin), chromedp.BrowserEvents(listening, browser.DownloadProgress)
	p.Click(target)
	p.do("download through "+target.description, func(ctx context.Context) error {
		context.AfterFunc(ctx, stop)
		start, err := first(starts, func(browser.EventDownloadWillBegin) bool { return true })
		if err != nil {
			return err
		}
		end, err := first(progress, func(event browser.EventDownloadProgress) bool {
			return event.GUID == start.GUID && event.State != browser.DownloadProgressStateInProgress
		})
		if err != nil {
			return err
		}
		if end.State != browser.DownloadProgressStateCompleted {
			return fmt.Errorf("%s was %s", start.SuggestedFilename, end.State)
		}
		file.Name = start.SuggestedFilename
		file.Content, err = os.ReadFile(filepath.Join(p.downloads, start.GUID))
		return err
	})
	return file
}

func first[E any](events iter.Seq2[E, error], wanted func(E) bool) (none E, _ error) {
	for event, err := range events {
		if err != nil {
			break
		}
		if wanted(event) {
			return event, nil
		}
	}
	return none, fmt.Errorf("no %T came", none)
}

type point struct{ X, Y float64 }

// aimScript returns the middle of an element, or throws the reason not to click it yet.
const aimScript = `async function () {
	this.scrollIntoView({block: 'nearest', inline: 'nearest', behavior: 'instant'})
	const boxInNextFrame = () => new Promise(requestAnimationFrame).then(() => this.getBoundingClientRect())
	const before = await boxInNextFrame(), box = await boxInNextFrame()
	if (JSON.stringify(before) !== JSON.stringify(box)) throw 'it is moving'
	if (this.closest(':disabled, [aria-disabled=true]')) throw 'it is disabled'
	const x = box.x + box.width / 2, y = box.y + box.height / 2
	if (!this.contains(document.elementFromPoint(x, y))) throw 'it is covered'
	return {x, y}
}`

func aim(ctx context.Context, target Target) (at point, err error) {
	value, err := callOn(ctx, target, aimScript)
	if err == nil {
		err = json.Unmarshal(value, &at)
	}
	return at, err
}

// callOn calls a function on the one element that matches, and returns its value as JSON.
func callOn(ctx context.Context, target Target, function string) ([]byte, error) {
	found, err := target.all(ctx)
	if err != nil {
		return nil, err
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("%d elements match", len(found))
	}
	element, err := chromedp.Call(ctx, dom.ResolveNode, dom.ResolveNodeParams{BackendNodeID: found[0].element})
	if err != nil {
		return nil, err
	}
	answer, err := chromedp.Call(ctx, runtime.CallFunctionOn, runtime.CallFunctionOnParams{
		FunctionDeclaration: function, ObjectID: element.Object.ObjectID, AwaitPromise: new(true), ReturnByValue: new(true),
	})
	if err != nil {
		return nil, err
	}
	if answer.ExceptionDetails != nil {
		return nil, errors.New(describe(answer.ExceptionDetails.Exception))
	}
	return answer.Result.Value, nil
}
