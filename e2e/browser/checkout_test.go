package browser

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/mockserver"
)

func TestCheckout(t *testing.T) {
	findChromium(t)
	shop := startCheckout(t)
	toCardPage := func(t *testing.T) tab {
		b := startBrowser(t)
		b.open(shop)
		b.press("#pay")
		return b
	}

	t.Run("a good card pays", func(t *testing.T) {
		b := startBrowser(t)
		b.open(shop)
		b.expect("shop-start", "Book garden waste collection")
		order := run(b, chromedp.Location())
		b.press("#pay")
		b.expect("card", "Enter card details")
		assert.Equal(t, "£45.00", b.text("#amount"))
		b.enterCard(mockserver.CardVisa)
		b.expect("confirm", "Confirm your payment")
		assert.Equal(t, "●●●●●●●●●●●●1111", b.text("#card-number"))
		b.press("#confirm")
		b.expect("shop-paid", "Payment received")
		assert.Equal(t, order, run(b, chromedp.Location()))

		withoutCookie := startBrowser(t)
		withoutCookie.open(order)
		assert.Equal(t, "Payment received", withoutCookie.text("h1"))
	})

	t.Run("a declined card can be followed by a good one", func(t *testing.T) {
		b := toCardPage(t)
		b.enterCard(mockserver.CardDeclined)
		b.expect("declined", "Your payment has been declined")
		b.press("#return-url")
		b.expect("shop-declined", "Your card was declined")
		b.press("#pay")
		b.enterCard(mockserver.CardVisa)
		b.press("#confirm")
		assert.Equal(t, "Payment received", b.text("h1"))
	})

	t.Run("cancelling leads back to the service", func(t *testing.T) {
		b := toCardPage(t)
		b.press("#cancel-payment")
		b.expect("cancelled", "Your payment has been cancelled")
		b.press("#return-url")
		assert.Equal(t, "Your payment was cancelled", b.text("h1"))
	})

	t.Run("a form error takes the focus and can be put right", func(t *testing.T) {
		b := toCardPage(t)
		b.enterCard("4444333322221112")
		b.expect("error", "Enter card details")
		assert.Contains(t, b.text("#error-card-no"), "Check the card number")
		run(b, chromedp.WaitReady(chromedp.CSS("#error-summary:focus")))
		run(b, chromedp.Click(chromedp.CSS("#card-no-error")))
		run(b, chromedp.WaitReady(chromedp.CSS("#card-no:focus")))

		b.retype("#card-no", string(mockserver.CardVisa))
		b.navigate(chromedp.SendKeys(chromedp.CSS("#card-no"), "\r"))
		assert.Equal(t, "A Payer", b.text("#cardholder-name"))
	})

	t.Run("the pages can be in Welsh", func(t *testing.T) {
		b := startBrowser(t)
		b.open(shop)
		run(b, chromedp.Click(chromedp.CSS("#welsh")))
		b.press("#pay")
		b.expect("card-welsh", "Rhowch fanylion y cerdyn")
		assert.Equal(t, "cy", run(b, chromedp.Evaluate[string]("document.documentElement.lang")))
		b.press("#submit-card-details")
		b.expect("error-welsh", "Rhowch fanylion y cerdyn")
		b.enterCard(mockserver.CardVisa)
		b.expect("confirm-welsh", "Cadarnhau eich taliad")
		b.press("#confirm")
		assert.Equal(t, "Payment received", b.text("h1"))
	})

	t.Run("going back to the service resumes the same payment", func(t *testing.T) {
		b := toCardPage(t)
		cardPage := run(b, chromedp.Location())
		b.open(shop)
		b.expect("shop-unfinished", "You have not finished paying")
		b.press("#pay")
		assert.Equal(t, cardPage, run(b, chromedp.Location()))
	})

	t.Run("changing the number of bins changes the fee", func(t *testing.T) {
		b := toCardPage(t)
		b.open(shop)
		b.typeInto("#bins", "2")
		b.press("#pay")
		assert.Equal(t, "£90.00", b.text("#amount"))
		b.enterCard(mockserver.CardVisa)
		b.press("#confirm")
		assert.Equal(t, "£90.00", b.text("#paid"))
		b.press("#another")
		assert.Equal(t, "Book garden waste collection", b.text("h1"))
	})
}
