package browser

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// retype replaces what an input holds, with the keyboard.
func (b tab) retype(selector, text string) {
	evaluate[bool](b, "document.querySelector(%q).select(), true", selector)
	b.typeInto(selector, text)
}

func TestASecondClickOnConfirmDoesNotStrandThePayer(t *testing.T) {
	b := startBrowser(t)
	// The service answers only after the second click, as a slow one would.
	asked, clickedAgain := make(chan struct{}), make(chan struct{})
	markAsked, markClicked := sync.OnceFunc(func() { close(asked) }), sync.OnceFunc(func() { close(clickedAgain) })
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		markAsked()
		<-clickedAgain
		fmt.Fprint(w, `<!DOCTYPE html><link rel="icon" href="data:,"><h1>The service</h1>`)
	}))
	defer service.Close()
	defer markClicked()

	payment := b.openPayment(mockserver.AccountConfig{}, service.URL)
	b.enterCard(mockserver.CardVisa)
	at := evaluate[[2]float64](b, `{
		const button = document.querySelector('#confirm')
		button.scrollIntoView()
		const box = button.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2]
	}`)
	click := chromedp.MouseClickXY(at[0], at[1])
	b.navigate(chromedp.Steps(click, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		select {
		case <-asked:
		case <-ctx.Done():
		}
		defer markClicked()
		return chromedp.Do(ctx, click)
	})))
	assert.Equal(t, "The service", b.text("h1"))
	assert.Equal(t, govukpay.StatusSuccess, payment().State.Status)
}

func TestTheCountryCanBeTypedInTheWaysThatSuitesDo(t *testing.T) {
	b := startBrowser(t)
	payment := b.openPayment(mockserver.AccountConfig{}, startService(t))
	assert.Equal(t, "United Kingdom", b.value("#address-country"))
	for _, c := range []struct{ typed, code, name string }{
		{"France\t", "FR", "France"},
		{"UK\t", "GB", "United Kingdom"},
		{"irel\t", "IE", "Ireland"},
		{"Nowhere\t", "IE", "Ireland"},
		{"Spain" + kb.Escape, "IE", "Ireland"},
		{"united" + kb.ArrowDown + kb.ArrowDown + "\t", "US", "United States"},
		{"reunion\t", "RE", "Réunion"},
		{"Republic of Ireland\t", "IE", "Ireland"},
		{"Czech Rep\t", "CZ", "Czechia"},
		{"Holland\t", "NL", "Netherlands"},
		{"U.A.E.\t", "AE", "United Arab Emirates"},
		{"St. Kitts & Nevis\t", "KN", "Saint Kitts and Nevis"},
		{"The Gambia\t", "GM", "Gambia"},
		{"Republic of South Sudan\t", "SS", "South Sudan"},
		{"Northern Ireland\t", "GB", "United Kingdom"},
	} {
		b.retype("#address-country", c.typed)
		assert.Equal(t, c.code, b.value("#address-country-select"), c.typed)
		assert.Equal(t, c.name, b.value("#address-country"), c.typed)
	}

	// chromedp's Enter sends the form even if the page takes the key, as no keyboard does.
	b.retype("#address-country", "Ital")
	assert.False(t, evaluate[bool](b,
		`document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter', cancelable: true}))`))
	assert.Equal(t, "Italy", b.value("#address-country"))

	b.retype("#address-country", "Ger")
	run(b, chromedp.Click(chromedp.CSS("#address-country__listbox > #address-country__option--0[role=option]")))
	assert.Equal(t, "Germany", b.value("#address-country"))
	b.enterCard(mockserver.CardVisa)
	assert.Equal(t, "DE", payment().CardDetails.BillingAddress.Country)
}

func TestLeavingTheCardNumberShowsItsSurchargeOrRefusal(t *testing.T) {
	b := startBrowser(t)
	b.openPayment(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}, startService(t))
	b.typeInto("#card-no", string(mockserver.CardCorporateCredit)+"\t")
	run(b, chromedp.WaitVisible(chromedp.CSS("#corporate-card-surcharge-message")))
	b.expect("card-surcharge", "Enter card details")
	assert.Equal(t, "£2.50", b.text("#payment-summary-corporate-card-fee"))
	assert.Equal(t, "£47.50", b.text("#amount"))

	b.retype("#card-no", string(mockserver.CardNotAccepted)+"\t")
	run(b, chromedp.WaitVisible(chromedp.CSS("#error-card-no")))
	assert.Contains(t, b.text("#error-card-no"), "Maestro")
	assert.Equal(t, "£45.00", b.text("#amount"))

	b.retype("#card-no", string(mockserver.CardVisa)+"\t")
	run(b, chromedp.WaitNotPresent(chromedp.CSS("#error-card-no")))
}
