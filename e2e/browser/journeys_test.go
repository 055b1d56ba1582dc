package browser

import (
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// openPayment shows a new payment's card page, and returns a function that reads the payment.
func (b tab) openPayment(account mockserver.AccountConfig, returnURL string) func() *govukpay.Payment {
	b.t.Helper()
	mock := mockserver.Start(b.t, mockserver.WithAccount(account))
	payment, err := mock.Client().Payments.Create(b.t.Context(), govukpay.CreatePaymentRequest{
		Amount: 4500, Reference: "R1", Description: "A parking permit", ReturnURL: returnURL,
	})
	require.NoError(b.t, err)
	b.open(payment.NextURL())
	return func() *govukpay.Payment {
		now, err := mock.Client().Payments.Get(b.t.Context(), payment.ID)
		require.NoError(b.t, err)
		return now
	}
}

func evaluate[T any](b tab, format string, args ...any) T {
	b.t.Helper()
	return run(b, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
}

func (b tab) value(selector string) string {
	return evaluate[string](b, "document.querySelector(%q).value", selector)
}

// expectOne checks that each selector has one match, as Playwright demands.
func (b tab) expectOne(selectors ...string) {
	b.t.Helper()
	for _, selector := range selectors {
		assert.Equal(b.t, 1, evaluate[int](b, "document.querySelectorAll(%q).length", selector), selector)
	}
}

// withScriptsOnAndOff runs a test in two browsers, one after the other.
func withScriptsOnAndOff(t *testing.T, test func(t *testing.T, b tab)) {
	for name, off := range map[string]bool{"scripts on": false, "scripts off": true} {
		t.Run(name, func(t *testing.T) {
			b := startBrowser(t)
			_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled,
				emulation.SetScriptExecutionDisabledParams{Value: off})
			require.NoError(t, err)
			b.openPayment(mockserver.AccountConfig{}, "https://service.example.org/")
			b.expectOne(map[bool]string{false: "input#address-country", true: "select#address-country"}[off])
			test(t, b)
		})
	}
}

func TestPagesAnswerToTheSelectorsThatSuitesUse(t *testing.T) {
	b := startBrowser(t)
	b.openPayment(mockserver.AccountConfig{}, startService(t))
	assert.Equal(t, "Enter card details", run(b, chromedp.Title()))
	b.expectOne(
		".govuk-grid-row > main.charge-new .charge-new__content > #card-details-wrap > #card-details #card-no",
		"#card-details-wrap h1.govuk-heading-l", "#card-details-wrap > div > div > div > h2", ".payment-summary #amount",
		"#card-details > div:nth-child(7) > fieldset > legend > h2", ".email-container #email-hint.govuk-hint",
		"#card-details > div:nth-child(4) input[name=expiryYear]", "#card-details button.govuk-button[type=submit]",
		`#address-line-2[aria-label="Enter address line 2"]`, "#cardholder-name-lbl > .card-holder-name-label",
		".charge-new__content > div:nth-child(4) > #card-details", ".govuk-header__content > .govuk-header__service-name",
		"ul.accepted-cards > li.visa", "[data-cy=header]", "[data-cy=footer]", ".govuk-phase-banner",
		".govuk-notification-banner[role=region][aria-labelledby=govuk-notification-banner-title]",
	)
	assert.Equal(t, "Important", b.text("#govuk-notification-banner-title"))
	// Playwright looks for a label's text in any case, anywhere in a label or aria-label.
	for label, id := range map[string]string{
		"card number": "card-no", "month": "expiry-month", "year": "expiry-year",
		"name on card": "cardholder-name", "security code": "cvc",
		"address line 1": "address-line-1", "address line 2": "address-line-2",
		"town": "address-city", "country": "address-country",
		"postcode": "address-postcode", "email": "email",
	} {
		assert.Equal(t, []string{id}, evaluate[[]string](b, `[...document.querySelectorAll('*')].filter(e =>
			[e.ariaLabel, ...[...e.labels ?? []].map(l => l.textContent)].join().toLowerCase().includes(%q))
			.map(e => e.id)`, label))
	}

	b.enterCard(mockserver.CardVisa)
	b.expectOne(".govuk-grid-row > #main-content #confirm", ".confirm-page__content > h1.govuk-heading-xl",
		"table.govuk-table > tbody > tr:nth-child(4) > td#address", ".test-payment-banner")
	b.press("#cancel-payment")
	b.expectOne("#main-content > .govuk-grid-row > .govuk-grid-column-two-thirds > h1.user-cancel",
		"p.lede > a#return-url.govuk-button[role=button]")
	assert.Equal(t, "Your payment has been cancelled - GOV.UK Pay", run(b, chromedp.Title()))
}

func TestAQueriedEmailNeedsNoRetyping(t *testing.T) {
	withScriptsOnAndOff(t, func(t *testing.T, b tab) {
		b.fillCard(mockserver.CardVisa, "payer@gmial.com")
		b.press("#submit-card-details")
		b.expect("email-query", "Enter card details")
		run(b, chromedp.Click(chromedp.CSS("label[for=email-uncorrected]")))
		b.press("#submit-card-details")
		assert.Equal(t, "payer@gmial.com", b.text("#email"))
	})
}

// pressInFrame clicks something in the challenge's frame, with the mouse.
func (b tab) pressInFrame(selector string) {
	b.t.Helper()
	at := evaluate[[2]float64](b, `{
		const frame = frames['stripe-challenge-frame'], target = frame.document.querySelector(%q)
		target.scrollIntoView()
		const outer = frame.frameElement.getBoundingClientRect(), inner = target.getClientRects()[0];
		[outer.x + inner.x + inner.width / 2, outer.y + inner.y + inner.height / 2]
	}`, selector)
	b.navigate(chromedp.MouseClickXY(at[0], at[1]))
}

func TestAChallengeIsAnsweredInItsFrame(t *testing.T) {
	withScriptsOnAndOff(t, func(t *testing.T, b tab) {
		service := startService(t)
		for _, c := range []struct{ button, heading, status string }{
			{"#test-source-authorize-3ds", "Confirm your payment", "submitted"},
			{"#test-source-fail-3ds", "Your payment has been declined", "failed"},
			{"#abandon-3ds", "The service", "failed"},
		} {
			payment := b.openPayment(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}, service)
			b.enterCard(mockserver.CardThreeDSecure)
			b.expect("challenge", "Your bank is checking your details")
			b.expectOne("#main-content > .govuk-grid-row > .govuk-grid-column-two-thirds > .iframe-3ds")
			assert.Equal(t, govukpay.StatusStarted, payment().State.Status)
			b.pressInFrame(c.button)
			assert.Equal(t, c.heading, b.text("h1"))
			assert.EqualValues(t, c.status, payment().State.Status)
		}
	})
}

func TestAnAccountCanAskForLessAndSkipOutcomePages(t *testing.T) {
	b := startBrowser(t)
	payment := b.openPayment(mockserver.AccountConfig{
		EmailCollection: mockserver.EmailOff, NoBillingAddress: true, SkipOutcomePages: true,
		CardTypes: mockserver.AcceptVisaDebit, PageText: mockserver.PageText{Banner: "Our <b>own</b> words"},
	}, startService(t))
	b.expect("card-least", "Enter card details")
	assert.Contains(t, b.text(".govuk-notification-banner"), "Our <b>own</b> words")
	b.typeInto("#card-no", string(mockserver.CardDeclined)+"\t12\t99\tA Payer\t123")
	b.press("#submit-card-details")
	assert.Equal(t, "The service", b.text("h1"))
	assert.EqualValues(t, "P0010", payment().State.Code)
}
