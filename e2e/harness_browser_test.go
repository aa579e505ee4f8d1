package e2e

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/linecast/linecast/internal/testenv"
)

type browser struct {
	t   *testing.T
	tab context.Context //nolint:containedctx // chromedp keeps the tab in a context.
}

// openBrowser shows the node's UI in a browser that trusts the node's key and no other.
func openBrowser(t *testing.T, n *node) browser {
	t.Helper()
	key := sha256.Sum256(
		must(tls.LoadX509KeyPair(n.file("server.pem"), n.file("server.key"))).Leaf.RawSubjectPublicKeyInfo)
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.UserDataDir(tempDir(t)), chromedp.WSURLReadTimeout(patience), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("ignore-certificate-errors-spki-list", base64.StdEncoding.EncodeToString(key[:])))
	ctx, expire := context.WithTimeout(t.Context(), 10*patience)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stop(); expire() })
	b := browser{t, ctx}
	b.do(chromedp.Navigate(n.url))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.tab, actions...); err != nil {
		b.t.Fatal(err)
	}
}

func evaluate[T any](b browser, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.tab, chromedp.Evaluate[T](script))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return value
}

func (b browser) visit(route string) {
	b.t.Helper()
	evaluate[string](b, fmt.Sprintf("location.hash = %q", route))
}

// fill replaces what a field holds, as pasting does.
func (b browser) fill(id, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`(field => !!field && (field.value = %q, field.dispatchEvent(new Event("input"))))`+
		`(document.getElementById(%q))`, text, id))
}

// choose picks an option of a list.
func (b browser) choose(id, value string) {
	b.t.Helper()
	b.fill(id, value)
	evaluate[bool](b, fmt.Sprintf(`document.getElementById(%q).dispatchEvent(new Event("change"))`, id))
}

// controls returns the labels of the buttons that the page shows.
func (b browser) controls() []string {
	b.t.Helper()
	return evaluate[[]string](b, `[...document.querySelectorAll("main :is(button, .button, a.vacant):not(th *)")]
		.filter(control => control.checkVisibility()).map(control => control.textContent)`)
}

// enter types into a field, and presses Enter.
func (b browser) enter(id, text string) {
	b.t.Helper()
	b.fill(id, "")
	b.do(chromedp.SendKeys(chromedp.CSS("#"+id), text+"\n"))
}

// press clicks the last visible control with the label, so a dialog's before the page's.
func (b browser) press(label string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`(control => (control?.click(), !!control))([...document.querySelectorAll("a, button, summary")]
		.findLast(control => (control.ariaLabel ?? control.textContent) === %q &&
			control.checkVisibility() && !control.disabled))`, label))
}

func (b browser) until(condition string) {
	b.t.Helper()
	eventually(b.t, condition, func() bool { return evaluate[bool](b, condition) })
}

func (b browser) await(pattern string) string {
	b.t.Helper()
	return b.awaitIn("body", pattern)
}

func (b browser) awaitIn(selector, pattern string) (text string) {
	b.t.Helper()
	shown := false
	defer func() {
		if !shown {
			b.t.Logf("%s shows:\n%s", selector, text)
		}
	}()
	eventually(b.t, selector+" shows "+pattern, func() bool {
		text = evaluate[string](b, fmt.Sprintf(`document.querySelector(%q)?.innerText ?? ""`, selector))
		shown = regexp.MustCompile(pattern).MatchString(text)
		return shown
	})
	return text
}
