package browser

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/staff"
	"github.com/govukpay/govukpay/mockserver"
)

// clerk uses a tab by keyboard alone.
type clerk struct {
	tab
	axe string
}

func startClerk(t *testing.T, refusals ...int) clerk {
	t.Helper()
	c := clerk{axe: readAxe(t), tab: startBrowser(t, refusals...)}
	// Without this, a headless page draws no focus until a key is pressed.
	_, err := chromedp.Call(c.ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	require.NoError(t, err)
	return c
}

// see checks a page's heading, its width and its accessibility, on a desktop and on a phone.
func (c clerk) see(name, heading string) {
	c.t.Helper()
	c.expect(name, heading)
	assert.Empty(c.t, c.violations(c.axe), name)
	run(c.tab, chromedp.EmulateViewport(320, 640))
	assert.LessOrEqual(c.t, run(c.tab, chromedp.Evaluate[int]("document.documentElement.scrollWidth")), 320, name)
	assert.Empty(c.t, c.violations(c.axe), name)
}

func (c clerk) keys(keys string) { run(c.tab, chromedp.KeyEvent(keys)) }

// focused returns the words of the control that has the focus, which must show that it has.
func (c clerk) focused() string {
	c.t.Helper()
	assert.True(c.t, run(c.tab, chromedp.Evaluate[bool](`document.activeElement === document.body ||
		getComputedStyle(document.activeElement).boxShadow !== 'none'`)), "the focus cannot be seen")
	return run(c.tab, chromedp.Evaluate[string](
		`(e => e === document.body ? '' : (e.labels?.[0] ?? e).innerText)(document.activeElement)`))
}

// moveTo presses a key until the focus is on the control whose words start with text.
func (c clerk) moveTo(key, text string) {
	c.t.Helper()
	for range 40 {
		if strings.HasPrefix(c.focused(), text) {
			return
		}
		c.keys(key)
	}
	require.FailNow(c.t, "the keyboard does not reach it", text)
}

func (c clerk) enter(text string) {
	c.t.Helper()
	c.moveTo(kb.Tab, text)
	c.navigate(chromedp.KeyEvent(kb.Enter))
}

// choose goes to the first of the radio buttons, picks one, and continues.
func (c clerk) choose(first, choice string) {
	c.t.Helper()
	c.moveTo(kb.Tab, first)
	c.moveTo(kb.ArrowDown, choice)
	c.keys(" ")
	c.enter("Continue")
}

// startDemo builds and runs examples/service with no flags, and returns the addresses that it prints.
func startDemo(t *testing.T) (reviews, apply, refund string) {
	t.Helper()
	dir := t.TempDir()
	program := filepath.Join(dir, "service.exe")
	build := exec.CommandContext(t.Context(), "go", "-C", "../../examples/service", "build", "-o", program, ".")
	output, err := build.CombinedOutput()
	require.NoError(t, err, "%s", output)

	demo := exec.CommandContext(t.Context(), program)
	demo.Env = append(os.Environ(), "GOVUK_PAY_API_KEY=", "TMPDIR="+dir)
	demo.Stderr = t.Output()
	stdout, err := demo.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, demo.Start())
	t.Cleanup(func() { _ = demo.Wait() }) // the end of the test has killed it

	var addresses []string
	for lines := bufio.NewScanner(stdout); len(addresses) < 3 && lines.Scan(); {
		addresses = append(addresses, regexp.MustCompile(`http://\S+`).FindAllString(lines.Text(), -1)...)
	}
	require.Len(t, addresses, 3)
	go func() { _, _ = io.Copy(io.Discard, stdout) }()
	return addresses[0], addresses[1], addresses[2]
}

func TestStaffUseTheServiceExampleByKeyboard(t *testing.T) {
	c := startClerk(t, http.StatusConflict)
	reviews, apply, refund := startDemo(t)

	c.open(reviews)
	c.see("staff-list", "Payments that need attention")
	c.enter("The refund shows an error")
	c.see("staff-refund", "The refund shows an error, but may have been paid")
	c.enter("Continue")
	c.see("staff-no-choice", "The refund shows an error, but may have been paid")
	assert.Contains(t, c.focused(), "There is a problem")
	c.choose("Yes", "No, send")
	c.see("staff-confirm-send", "Send the refund of £20.00 again?")
	c.enter("Cancel")
	c.choose("Yes", "Yes")
	confirmation := run(c.tab, chromedp.Location())
	c.enter("Mark as done")
	c.see("staff-saved", "The refund has been made")
	c.open(confirmation)
	assert.Equal(t, "That form was out of date, so it did nothing", c.text("#banner-title"))
	c.see("staff-stale", "The refund has been made")

	c.enter("Back to the list")
	c.enter("The order was paid more than once")
	c.see("staff-order", "The order was paid more than once")
	c.choose("Refund £45.00", "Refund £45.00")
	c.see("staff-confirm-spare", "Refund £45.00 to the payer?")
	c.enter("Refund £45.00")
	c.see("staff-spare-refunded", "The refund has been made")

	c.enter("Back to the list")
	c.enter("Someone else has refunded the same amount")
	c.see("staff-unsent", "Someone else has refunded the same amount")
	c.choose("Mark it as done", "Drop it")
	c.enter("Drop the refund")
	c.enter("Back to the list")
	assert.Contains(t, c.text("main"), "Nothing needs attention")
	c.see("staff-empty", "Payments that need attention")

	c.enter("Garden waste permits")
	c.see("service-staff", "Manage payments")
	c.open(refund)
	c.enter("Continue")
	c.see("service-refund-errors", "Make a refund")
	c.moveTo(kb.Tab, "Case number")
	c.keys("CASE-7" + kb.Tab + "12.50")
	c.enter("Continue")
	c.see("service-refund-confirm", "Refund £12.50?")
	c.enter("Refund £12.50")
	c.see("service-refund-done", "The refund has been made")

	c.open(apply)
	c.see("service-apply", "Apply for a garden waste permit")
	c.enter("Continue to payment")
	c.enterCard(mockserver.CardVisa)
	c.press("#confirm")
	c.see("service-submit", "Submit your application")
	c.enter("Submit")
	c.see("service-submitted", "Application submitted")
}

// The host is not a secure one, so the browser sends no Sec-Fetch-Site, and forms are judged by their Origin.
func TestStaffPagesCopeWithLongListsAndAwkwardKeysUnderAStrippedPath(t *testing.T) {
	c := startClerk(t, http.StatusForbidden, http.StatusNotFound)
	mock := mockserver.Start(t)
	j := journal.New(mock.Client(), journal.NewMemoryStore())
	key := ` <b>"&#+%2F ` + strings.Repeat("W", 180)
	for i := range 21 {
		_, _ = j.Refund(t.Context(), fmt.Sprint("mistyped", i), key, 123456)
	}
	mock.Advance(2 * time.Hour)
	_ = j.Sweep(t.Context(), func(context.Context, journal.Change) error { return nil }) // it cannot read any of the payments

	signedIn := func(r *http.Request) (string, bool) { return "sam", !r.URL.Query().Has("stranger") }
	pages := staff.Handler(j, signedIn, staff.WithLogger(slog.New(slog.DiscardHandler)))
	server := httptest.NewServer(http.StripPrefix("/admin/pay", pages))
	t.Cleanup(server.Close)
	front := strings.Replace(server.URL, "127.0.0.1", "service.test", 1) + "/admin/pay"

	c.open(front + "?stranger")
	c.see("staff-refused", "You cannot use these pages")
	c.open(front + "?order=none")
	c.see("staff-not-found", "Page not found")
	c.enter("Back to the list")
	c.see("staff-long-list", "Payments that need attention")
	c.enter("Next page")
	assert.Contains(t, c.text("main"), "page 2")

	c.moveTo(kb.Tab, "Find an order")
	c.keys("mistyped")
	c.navigate(chromedp.KeyEvent(kb.Enter))
	c.see("staff-find-error", "Payments that need attention")
	c.moveTo(kb.Tab, "Find an order")
	c.keys("mistyped7") // reaching a field by Tab selects what it holds
	c.navigate(chromedp.KeyEvent(kb.Enter))
	c.see("staff-payment", "Refunds of this payment")

	c.enter("GOV.UK Pay does not know the payment")
	c.see("staff-long-key", "GOV.UK Pay does not know the payment")
	c.choose("Mark it as done", "Drop it")
	c.see("staff-confirm-drop", "Drop the refund of £1,234.56?")
	c.enter("Drop the refund")
	assert.Equal(t, "The refund was dropped", c.text("h1"))
	assert.Equal(t, key, c.text("bdi"))
}

func TestStaffSeeTheFiguresAndRefundsOfAnOrderWithNoSpare(t *testing.T) {
	c := startClerk(t)
	mock := mockserver.Start(t)
	j := journal.New(mock.Client(), journal.NewMemoryStore())
	pay := func(fee govukpay.Pence, card mockserver.Card) string {
		order, err := j.Pay(t.Context(), "order-17", govukpay.CreatePaymentRequest{
			Amount: fee, Reference: "order-17", Description: "Permit", ReturnURL: "https://service.example.org/paid",
		})
		require.NoError(t, err)
		require.NoError(t, mock.Pay(order.Payment.ID, card))
		return order.Payment.ID
	}
	older, newer := pay(4500, mockserver.CardProviderError), pay(6000, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(older))
	_, err := j.Refund(t.Context(), newer, "case-7", 6000)
	require.NoError(t, err)

	server := httptest.NewServer(staff.Handler(j, func(*http.Request) (string, bool) { return "sam", true }))
	t.Cleanup(server.Close)
	c.open(server.URL + "?order=order-17")
	c.see("staff-no-spare", "The order was paid more than once, but now holds too little")
	c.enter("The refund has been made")
	assert.Contains(t, c.text("main"), "case-7")
}
