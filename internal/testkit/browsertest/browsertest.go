// Package browsertest drives headless Chromium in tests.
package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/eegdb/eegdb/internal/testkit/programs"
)

// patience is long enough for a busy CI machine; only a failing test waits it out.
const patience = time.Minute

// Page is a browser tab. Its methods fail the test when they fail.
type Page struct {
	t   testing.TB
	ctx context.Context
}

// Open starts Chromium and loads url. A script error or a breach of the page's content policy fails
// the test. Without Chromium on PATH it skips the test, or fails it when CI=true.
func Open(t testing.TB, url string) *Page {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(find(t)), chromedp.WindowSize(1400, 900), chromedp.StartTimeout(patience), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Chromium refuses to start its sandbox as root.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.IsException() || message.Source == "security" {
				t.Errorf("the page reports: %v", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		<-heard
	})
	p := &Page{t, ctx}
	p.Do(chromedp.Navigate(url))
	return p
}

func find(t testing.TB) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	programs.Missing(t, "chromium on the PATH")
	return ""
}

// Do runs chromedp's own actions.
func (p *Page) Do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		p.t.Fatalf("driving the browser: %v", err)
	}
}

// Eval returns the value of a JavaScript expression, or of the promise that it makes, as text.
func (p *Page) Eval(expression string) string {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[string]("Promise.resolve("+expression+").then(String)", chromedp.EvalAwaitPromise))
	if err != nil {
		p.t.Fatalf("evaluating %s: %v", expression, err)
	}
	return value
}

// Wait waits until a JavaScript expression, as text, equals want.
func (p *Page) Wait(expression, want string) {
	p.t.Helper()
	for start := time.Now(); ; time.Sleep(25 * time.Millisecond) {
		got := p.Eval(expression)
		if got == want {
			return
		}
		if time.Since(start) > patience {
			p.t.Fatalf("%s is %q, want %q; the page reads:\n%s", expression, got, want, p.Eval("document.body.innerText"))
		}
	}
}

// WaitText waits until the first element that a CSS selector finds is shown and its text holds want.
func (p *Page) WaitText(selector, want string) {
	p.t.Helper()
	p.Wait(fmt.Sprintf("(e => !!e?.checkVisibility() && e.textContent.includes(%s))(document.querySelector(%s))",
		strconv.Quote(want), strconv.Quote(selector)), "true")
}

// Click clicks the middle of the first element that a CSS selector finds, once it is shown.
func (p *Page) Click(selector string) {
	p.t.Helper()
	p.WaitText(selector, "")
	p.Do(chromedp.Click(chromedp.JSPath("document.querySelector(" + strconv.Quote(selector) + ")")))
}

// Press types keys into whatever has the focus.
func (p *Page) Press(keys string) {
	p.t.Helper()
	p.Do(chromedp.KeyEvent(keys))
}

// Downloads returns the folder into which the page saves files from now on.
func (p *Page) Downloads() string {
	p.t.Helper()
	folder := p.t.TempDir()
	p.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder})
		return err
	}))
	return folder
}

// Until waits until something outside the page holds.
func (p *Page) Until(what string, holds func() bool) {
	p.t.Helper()
	for start := time.Now(); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Since(start) > patience {
			p.t.Fatalf("waited in vain until %s", what)
		}
	}
}
