package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// named gives a loopback address a host name, which the browser maps back. Unlike
// loopback, such a host is not trusted as if it were https.
func named(host, url string) string { return strings.Replace(url, "127.0.0.1", host, 1) }

// startService serves a form for a payment's next_url_post, and a page to return to.
func startService(t *testing.T) string {
	t.Helper()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `<!DOCTYPE html><link rel="icon" href="data:,"><h1>The service</h1>`+
			`<form method="post" action=%q><button id="go" name="chargeTokenId" value=%q>Go</button></form>`,
			r.FormValue("action"), r.FormValue("token"))
	}))
	t.Cleanup(service.Close)
	return service.URL
}

func TestPaymentsPostedFromAnotherSiteStayOpenTogether(t *testing.T) {
	b := startBrowser(t)
	service := startService(t)
	var cardPages []string
	mocks := []*mockserver.Server{mockserver.Start(t), mockserver.Start(t)}
	for _, mock := range mocks {
		payment, err := mock.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: 100, Reference: "R1", Description: "A permit", ReturnURL: service,
		})
		require.NoError(t, err)
		_, token, _ := strings.Cut(payment.NextURL(), "/secure/")
		b.open(service + "?token=" + token + "&action=" + named("pay.test", payment.Links.NextURLPost.Href))
		b.press("#go")
		require.Equal(t, "Enter card details", b.text("h1"))
		cardPages = append(cardPages, named("pay.test", mock.URL())+"/card_details/"+payment.ID)
	}
	for i, mock := range mocks {
		b.open(cardPages[i])
		b.enterCard(mockserver.CardVisa)
		b.press("#confirm")
		assert.Equal(t, "The service", b.text("h1"))
		assert.Equal(t, govukpay.StatusSuccess, mock.Account().Payments()[0].State.Status)
	}
}

func TestFullestPagesFitAPhone(t *testing.T) {
	b := startBrowser(t)
	mock := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}))
	agreement, err := mock.Client().Agreements.Create(t.Context(), govukpay.CreateAgreementRequest{
		Reference: "A1", Description: "A monthly permit",
	})
	require.NoError(t, err)
	payment, err := mock.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 10_000_000, Reference: "R1", Description: strings.Repeat("W", 255), ReturnURL: startService(t),
		DelayedCapture: true, SetUpAgreement: agreement.ID,
	})
	require.NoError(t, err)

	b.open(payment.NextURL())
	b.expect("card-fullest", "Enter card details")
	b.enterCard(mockserver.CardCorporateCredit)
	b.expect("confirm-fullest", "Confirm your payment")
	assert.Equal(t, "£100002.50", b.text("#amount"))
	b.open(payment.NextURL())
	b.expect("in-progress", "Your payment is in progress")
}

func TestDirectDebitIsConfirmed(t *testing.T) {
	b := startBrowser(t)
	mock := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{DirectDebit: true}))
	payment, err := mock.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 1200, Reference: "R1", Description: "A permit", ReturnURL: startService(t),
	})
	require.NoError(t, err)

	b.open(payment.NextURL())
	b.expect("debit", "Set up a Direct Debit")
	b.typeInto("#account-holder-name", "A Payer")
	b.typeInto("#email", "payer@example.com")
	b.press("#confirm")
	assert.Equal(t, "The service", b.text("h1"))
	assert.Equal(t, govukpay.StatusSuccess, mock.Account().Payments()[0].State.Status)
}

func (b tab) onScreen(selector string) bool {
	return evaluate[bool](b, `{
		const box = document.querySelector(%q).getBoundingClientRect()
		box.height > 0 && box.top >= -1 && box.top < innerHeight
	}`, selector)
}

func TestAPhoneHasALinkToTheTestCards(t *testing.T) {
	b := startBrowser(t)
	b.openPayment(mockserver.AccountConfig{}, startService(t))
	run(b, chromedp.EmulateViewport(1024, 720))
	assert.False(t, b.onScreen("#test-cards-link"))
	run(b, chromedp.EmulateViewport(360, 720))
	require.True(t, b.onScreen("#test-cards-link"))
	require.False(t, b.onScreen("#test-cards"))
	run(b, chromedp.Click(chromedp.CSS("#test-cards-link")))
	assert.True(t, b.onScreen("#test-cards"))
}

func TestWalletElementsAreHiddenAndLeaveTheFormWorking(t *testing.T) {
	b := startBrowser(t)
	payment := b.openPayment(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Wallets: true}, startService(t))
	b.expect("card-wallets", "Enter payment details")
	assert.Zero(t, evaluate[int](b, `[...document.querySelectorAll('#wallet-options *, `+
		`.web-payment-button-section')].filter(e => e.checkVisibility()).length`))
	b.enterCard(mockserver.CardVisa)
	b.press("#confirm")
	assert.Equal(t, govukpay.StatusSuccess, payment().State.Status)
}

func TestOnlyASecondHostNameLosesAStrictSessionAsProductionDoes(t *testing.T) {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.SetCookie(w, &http.Cookie{Name: "session", Value: "1", SameSite: http.SameSiteStrictMode})
		_, err := r.Cookie("session")
		fmt.Fprintf(w, `<!DOCTYPE html><link rel="icon" href="data:,"><h1>Session: %t</h1>`, err == nil)
	}))
	defer service.Close()
	b := startBrowser(t)
	for host, want := range map[string]string{"127.0.0.1": "Session: true", "localhost": "Session: false"} {
		b.open(named(host, service.URL))
		b.openPayment(mockserver.AccountConfig{}, named(host, service.URL))
		b.enterCard(mockserver.CardVisa)
		b.press("#confirm")
		assert.Equal(t, want, b.text("h1"), host)
	}
}
