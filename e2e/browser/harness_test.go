// Package browser drives the checkout example and the mock's payment pages in
// headless Chromium.
//
// They use the browser named by CHROME, or else one on the PATH. With
// SCREENSHOTS set to a directory, they save a picture of each page there. The
// accessibility test needs AXE_CORE to name axe.min.js, from npm's axe-core.
package browser

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// stepLimit only turns a hang into a failure.
const stepLimit = time.Minute

func findChromium(t *testing.T) string {
	t.Helper()
	if path := os.Getenv("CHROME"); path != "" {
		return path
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const reason = "no browser: put chromium on the PATH, or name one in CHROME"
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
	return ""
}

// tab is one tab of a browser.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// startBrowser runs Chromium with a profile of its own, which chromedp makes and
// removes. refusals are the error statuses that the test means to meet.
func startBrowser(t *testing.T, refusals ...int) tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)),
		chromedp.WSURLReadTimeout(stepLimit),
		chromedp.Flag("no-sandbox", os.Getuid() == 0),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-first-run", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("no-proxy-server", true),
		// Whatever the browser thinks of fetching, it can reach only loopback.
		chromedp.Flag("host-resolver-rules", "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
	)
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	return tab{t, ctx}.newTab(refusals)
}

// newTab opens a tab that shares this one's cookies. Anything that a page
// reports to the console, such as a breach of its security policy, fails the test.
func (b tab) newTab(refusals []int) tab {
	b.t.Helper()
	ctx, cancel := chromedp.NewContext(b.ctx)
	require.NoError(b.t, chromedp.Do(ctx))
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			expected := slices.ContainsFunc(refusals, func(status int) bool {
				return strings.Contains(message.Text, fmt.Sprintf("status of %d ", status))
			})
			if !expected {
				assert.NotEqual(b.t, chromedp.ConsoleError, message.Type, message.Text)
			}
		}
	})
	b.t.Cleanup(func() {
		cancel()
		watching.Wait()
	})
	return tab{b.t, ctx}
}

func run[T any](b tab, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, stepLimit)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	require.NoError(b.t, err)
	return result
}

// navigate runs a step that loads a page, and waits for that page.
func (b tab) navigate(step chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, stepLimit)
	defer cancel()
	_, err := chromedp.RunResponse(ctx, step)
	require.NoError(b.t, err)
}

func (b tab) open(url string)       { b.navigate(chromedp.Navigate(url)) }
func (b tab) press(selector string) { b.navigate(chromedp.Click(chromedp.CSS(selector))) }

func (b tab) text(selector string) string {
	return run(b, chromedp.Evaluate[string](fmt.Sprintf("document.querySelector(%q).innerText", selector)))
}

func (b tab) typeInto(selector, text string) { run(b, chromedp.SendKeys(chromedp.CSS(selector), text)) }

func (b tab) enterCard(card mockserver.Card) {
	b.fillCard(card, "payer@example.com")
	b.press("#submit-card-details")
}

func (b tab) fillCard(card mockserver.Card, email string) {
	for _, input := range [][2]string{
		{"#card-no", string(card)}, {"#expiry-month", "12"},
		{"#expiry-year", "99"}, {"#cardholder-name", "A Payer"}, {"#cvc", "123"},
		{"#address-line-1", "1 Example Street"}, {"#address-city", "Exampletown"},
		{"#address-postcode", "AB1 2DE"}, {"#email", email},
	} {
		b.typeInto(input[0], input[1])
	}
}

// expect checks the page's heading, and that it needs no sideways scrolling on
// a phone or a desktop. name is what its screenshots are called.
func (b tab) expect(name, heading string) {
	b.t.Helper()
	require.Equal(b.t, heading, b.text("h1"))
	for _, width := range []int64{360, 1024} {
		run(b, chromedp.EmulateViewport(width, 720))
		assert.LessOrEqual(b.t, run(b, chromedp.Evaluate[int64]("document.documentElement.scrollWidth")), width, name)
		if dir := os.Getenv("SCREENSHOTS"); dir != "" {
			picture := run(b, chromedp.FullScreenshot(100))
			require.NoError(b.t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o600))
		}
	}
}

// startCheckout builds and runs the example on its embedded mock, and returns
// its address. That is on localhost and the mock's is on 127.0.0.1, so the
// browser treats them as two sites.
func startCheckout(t *testing.T) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "checkout.exe") // the suffix is for Windows, and harmless elsewhere
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, "./examples/checkout")
	build.Dir = "../.."
	output, err := build.CombinedOutput()
	require.NoError(t, err, "%s", output)

	checkout := exec.CommandContext(t.Context(), program, "-addr", "localhost:0")
	checkout.Env = append(os.Environ(), "GOVUK_PAY_API_KEY=") // a developer's own key must not be used
	checkout.Stderr = t.Output()
	stdout, err := checkout.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, checkout.Start())
	t.Cleanup(func() { _ = checkout.Wait() }) // the end of the test has killed it

	lines := bufio.NewReader(stdout)
	first, err := lines.ReadString('\n')
	require.NoError(t, err)
	go func() { _, _ = io.Copy(io.Discard, lines) }()
	return strings.TrimSpace(strings.TrimPrefix(first, "Open "))
}
