package browser

import (
	"net/http"
	"os"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func readAxe(t *testing.T) string {
	t.Helper()
	path := os.Getenv("AXE_CORE")
	if path == "" {
		const reason = "no axe: install axe-core from npm, and name its axe.min.js in AXE_CORE"
		if os.Getenv("CI") == "true" {
			t.Fatal(reason)
		}
		t.Skip(reason)
	}
	source, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(source)
}

// violations runs axe's default rules on the page, but not inside its frames.
func (b tab) violations(axe string) []string {
	b.t.Helper()
	return run(b, chromedp.Evaluate[[]string](axe+`;
		axe.run({iframes: false})
			.then(result => result.violations.flatMap(rule => rule.nodes.map(node => rule.id + ' at ' + node.target)))`,
		chromedp.EvalAwaitPromise))
}

func TestNoPageHasAnAxeViolation(t *testing.T) {
	axe := readAxe(t)
	b := startBrowser(t, http.StatusForbidden)
	service := startService(t)
	check := func(page string) { assert.Empty(t, b.violations(axe), page) }

	b.openPayment(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}, service)
	cardPage := run(b, chromedp.Location())
	check("card")
	b.retype("#address-country", "Is")
	check("card, offering countries")
	b.typeInto("#address-country", "\t")
	b.press("#submit-card-details")
	check("card with errors")
	b.fillCard(mockserver.CardThreeDSecure, "payer@gmial.com")
	b.press("#submit-card-details")
	check("card, querying an email address")
	b.press("#submit-card-details")
	check("challenge")
	b.open(cardPage)
	check("in progress")
	b.open(cardPage + "/3ds_required_out")
	check("the challenge's frame")
	b.press("#test-source-authorize-3ds")
	check("confirm")
	b.press("#cancel-payment")
	check("cancelled")
	b.open(cardPage + "unknown")
	check("no session")

	b.openPayment(mockserver.AccountConfig{DirectDebit: true}, service)
	check("Direct Debit")
	b.openPayment(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Wallets: true}, service)
	run(b, chromedp.EmulateViewport(360, 720))
	check("card with wallets, on a phone")
}

func TestNoDashboardPageHasAnAxeViolation(t *testing.T) {
	axe := readAxe(t)
	b := startBrowser(t)
	mock, ids := startFrozen(t, mockserver.SeedPayment{Metadata: govukpay.Metadata{"zone": govukpay.StringValue("B")}},
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{250}})
	for range 4 {
		_, err := mock.AddAccount(mockserver.AccountConfig{})
		require.NoError(t, err)
	}
	mock.HoldWebhooks()
	require.NoError(t, mock.AddWebhook(mockserver.Webhook{URL: "http://127.0.0.1:0", Secret: "s"}))
	require.NoError(t, mock.Pay(ids[0], mockserver.CardVisa))
	require.Error(t, mock.Client().Payments.Cancel(t.Context(), ids[0]))

	for _, path := range []string{
		"/", "/_dashboard/payments/" + ids[0], "/_dashboard/agreements",
		"/_dashboard/requests", "/_dashboard/webhooks", "/_dashboard/faults",
	} {
		b.open(mock.URL() + path)
		assert.Empty(t, b.violations(axe), path)
	}
}
