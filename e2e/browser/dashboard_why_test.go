package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func startFrozen(t *testing.T, seeds ...mockserver.SeedPayment) (*mockserver.Server, []string) {
	t.Helper()
	mock := mockserver.Start(t, mockserver.WithFrozenClock(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)))
	ids, err := mock.Seed(seeds...)
	require.NoError(t, err)
	return mock, ids
}

func (b tab) setField(name, value string) {
	run(b, chromedp.Evaluate[string](fmt.Sprintf(`document.querySelector('[name=%s]').value = %q`, name, value)))
}

func (b tab) openSection(name string) { b.press(`.sections a[href*="` + name + `"]`) }

func TestAFaultAddedOnTheDashboardIsExplainedThere(t *testing.T) {
	b := startBrowser(t, http.StatusBadRequest)
	mock, ids := startFrozen(t, mockserver.SeedPayment{Reference: "PK-1"})
	b.open(mock.URL())
	b.openSection("faults")
	b.setField("operation", "cancel_payment")
	b.typeInto("[name=code]", "P05")
	b.press("#add")
	assert.Contains(t, b.text("[role=alert]"), "is not a code")
	b.setField("code", "P0502")
	b.setField("times", "")
	b.press("#add")
	b.setField("kind", "refund_failure")
	b.press("#add")
	b.expect("dashboard-faults", "Faults in force 2")

	require.ErrorIs(t, mock.Client().Payments.Cancel(t.Context(), ids[0]), govukpay.ErrConflict)
	_, err := mock.Client().Payments.Get(t.Context(), ids[0])
	require.NoError(t, err)
	b.press(".faults button")
	assert.NotContains(t, b.text(".faults"), "P0502")
	b.press("#clear")
	assert.Equal(t, "Faults in force 0", b.text("h1"))

	b.press("a.name")
	assert.Contains(t, b.text(".refused"), "409 P0502 Cancellation of payment failed")
	b.press(".refused a")
	b.expect("dashboard-failed-requests", "Failed requests 1")
	assert.Equal(t, "Cancellation of payment failed staged fault: error", b.text("td.why"))
	b.press("td.request a")
	assert.Equal(t, "PK-1 created", b.text("h1"))
}

func TestAPaymentIsTakenRefundedAndDisputedOnTheDashboard(t *testing.T) {
	b := startBrowser(t)
	mock, ids := startFrozen(t,
		mockserver.SeedPayment{Reference: "CT-0412", DelayedCapture: true},
		mockserver.SeedPayment{Reference: "CT-0413", Status: govukpay.StatusSuccess}, mockserver.SeedPayment{Reference: "PK-1"})
	b.open(mock.URL())
	b.press(`[aria-label="Cancel PK-1"]`)
	assert.Equal(t, "cancelled P0040", b.text("td.state"))
	b.typeInto("[name=search]", "t-041")
	b.setField("state", "created")
	b.press("[role=search] button")
	b.expect("dashboard-search", "Payments 1")

	b.press("td.reference a")
	b.expect("dashboard-unpaid", "CT-0412 created")
	b.press("#card-page")
	b.enterCard(mockserver.CardVisa)
	b.open(mock.URL() + "/_dashboard/payments/" + ids[0])
	b.press(`[aria-label="Pay CT-0412"]`)
	b.press(`[aria-label="Capture CT-0412"]`)
	b.setField("amount", "2.50")
	b.press("#refund")
	b.press("#refund") // the rest
	b.press("#dispute")
	b.press("[value=lost]")
	b.expect("dashboard-disputed", "CT-0412 success")

	refunds, disputes := mock.Account().Refunds(), mock.Account().Disputes()
	require.Len(t, refunds, 2)
	require.Len(t, disputes, 1)
	assert.Equal(t, []govukpay.Pence{250, 750}, []govukpay.Pence{refunds[0].Amount, refunds[1].Amount})
	assert.EqualValues(t, "lost", disputes[0].Status)
}

func TestAFailedWebhookIsReadAndResentOnTheDashboard(t *testing.T) {
	var attempts atomic.Int64
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if attempts.Add(1) == 1 {
			w.WriteHeader(http.StatusInternalServerError)
		}
	}))
	defer receiver.Close()
	b := startBrowser(t)
	mock, ids := startFrozen(t, mockserver.SeedPayment{Description: "<img src=x>"})
	require.NoError(t, mock.AddWebhook(mockserver.Webhook{URL: receiver.URL + "/webhooks", Secret: "a-signing-secret"}))
	require.NoError(t, mock.Pay(ids[0], mockserver.CardDeclined))
	require.NoError(t, mock.WaitForWebhooks(t.Context()))

	b.open(mock.URL())
	b.openSection("webhooks")
	run(b, chromedp.Click(chromedp.CSS(".messages summary")))
	b.expect("dashboard-webhooks", "Webhook messages 1")
	assert.Equal(t, string(mock.WebhookMessages()[0].Body), b.text("pre.body"))
	assert.Equal(t, "Next attempt: 2 Mar 2026, 09:01:00", b.text(".next"))

	b.press(".messages button")
	require.NoError(t, mock.WaitForWebhooks(t.Context()))
	b.press(".messages a")
	assert.Regexp(t, "(?s)delivered.*answered 500.*answered 200", b.text(".messages"))
	assert.NotContains(t, b.text(".messages"), "Next attempt")
}

func TestAnAgreementLeadsToItsPaymentsAndIsCancelledOnTheDashboard(t *testing.T) {
	b := startBrowser(t)
	mock, _ := startFrozen(t, mockserver.SeedPayment{})
	ids, err := mock.SeedAgreements(mockserver.SeedAgreement{Reference: "GW-1", Description: "Garden waste"})
	require.NoError(t, err)
	_, err = mock.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "March", Description: "Garden waste",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: ids[0],
	})
	require.NoError(t, err)

	b.open(mock.URL())
	b.openSection("agreements")
	b.expect("dashboard-agreements", "Agreements 1")
	b.press(`[aria-label="Cancel GW-1"]`)
	assert.Equal(t, "cancelled", b.text("td.state"))
	b.press("td.reference a")
	assert.Equal(t, []string{"Payments 1", "March"}, []string{b.text("h1"), b.text("td.reference")})
}
