package pages_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestPayingFollowsTheRealRoutes(t *testing.T) {
	v := beginPlain(t)
	id := v.payment.ID
	assert.Equal(t, []string{"303 /card_details/" + id}, v.hops)
	assert.Equal(t, "Enter card details", v.text("h1"))
	assert.Equal(t, "A fishing licence", v.text("#payment-description"))
	assert.Equal(t, "£1234.50", v.text("#amount"))
	assert.Contains(t, v.need("#error-summary").attr, "hidden")
	assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)

	confirm := v.enterCard(nil)
	assert.Equal(t, []string{"303 /card_details/" + id + "/confirm"}, confirm.hops)
	for selector, want := range map[string]string{
		"h1": "Confirm your payment", "#card-number": "●●●●●●●●●●●●5556", "#expiry-date": "08/31", "#cardholder-name": "A Payer",
		"#address": "2 Sample Road, Exampletown, ab1 2de, United Kingdom",
		"#email":   "payer@example.com",
		"#confirm": "Confirm payment",
	} {
		assert.Equal(t, want, confirm.text(selector))
	}
	assert.Equal(t, govukpay.StatusSubmitted, v.now().State.Status)

	assert.Equal(t, []string{"303 /return/" + id, "302 " + returnURL}, confirm.press("#confirm", nil).hops)
	paid := v.now()
	assert.Equal(t, govukpay.StatusSuccess, paid.State.Status)
	assert.Equal(t, "payer@example.com", paid.Email)
	assert.Equal(t, govukpay.Address{Line1: "2 Sample Road", City: "Exampletown", Postcode: "ab1 2de", Country: "GB"},
		paid.CardDetails.BillingAddress)
}

func TestCardFormHasTheRealIDsAndNames(t *testing.T) {
	v := beginPlain(t)
	for id, name := range map[string]string{
		"card-no": "cardNo", "expiry-month": "expiryMonth",
		"expiry-year": "expiryYear", "cardholder-name": "cardholderName", "cvc": "cvc",
		"address-line-1": "addressLine1", "address-line-2": "addressLine2",
		"address-city": "addressCity", "address-postcode": "addressPostcode",
		"address-country": "addressCountry", "email": "email", "charge-id": "chargeId", "csrf": "csrfToken",
	} {
		assert.Equal(t, name, v.need("#" + id).attr["name"])
		assert.Same(t, v.need("#card-details"), v.need("#"+id).form)
	}
	assert.Same(t, v.need("#cancel"), v.need("#cancel-payment").form)
}

func TestEachEndingHasItsPageAndLeadsBackToTheService(t *testing.T) {
	const tryAgain = "Cancel and go back to try the payment again"
	reload := func(v visit) *page { return v.get(v.url.String()) }
	for name, c := range map[string]struct {
		end                  func(visit) *page
		heading, welsh, link string
		code                 govukpay.Code
	}{
		"declined": {func(v visit) *page { return v.enterCard(card(mockserver.CardDeclined)) },
			"Your payment has been declined", "Mae eich taliad wedi cael ei wrthod", "Start again", "P0010"},
		"provider error": {func(v visit) *page { return v.enterCard(card(mockserver.CardProviderError)) },
			"We’re experiencing technical problems", "Rydym yn profi problemau technegol.", tryAgain, "P0050"},
		"cancelled on the card page": {func(v visit) *page { return v.press("#cancel-payment", nil) },
			"Your payment has been cancelled", "Mae eich taliad wedi ei ganslo", "Continue", "P0030"},
		"cancelled on the confirm page": {func(v visit) *page { return v.enterCard(nil).press("#cancel-payment", nil) },
			"Your payment has been cancelled", "Mae eich taliad wedi ei ganslo", "Continue", "P0030"},
		"cancelled by the service while typing": {func(v visit) *page {
			require.NoError(v.t, v.srv.Client().Payments.Cancel(v.t.Context(), v.payment.ID))
			return v.enterCard(nil)
		}, "Payment cancelled", "Y taliad wedi ei ganslo", "Continue", "P0040"},
		"expired before confirming": {func(v visit) *page {
			confirm := v.enterCard(nil)
			v.srv.Advance(2 * time.Hour)
			return confirm.press("#confirm", nil)
		}, "Your payment session has expired", "Daeth eich sesiwn taliad i ben", tryAgain, "P0020"},
		"confirmed twice": {func(v visit) *page {
			confirm := v.enterCard(nil)
			confirm.press("#confirm", nil)
			return confirm.press("#confirm", nil)
		}, "Your payment was successful", "Roedd eich taliad yn llwyddiannus", "View your payment summary", ""},
		"capture failed": {func(v visit) *page {
			require.NoError(v.t, v.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure}))
			v.enterCard(nil).press("#confirm", nil)
			v.srv.Advance(time.Hour)
			return reload(v)
		}, "Your payment was unsuccessful", "Nid oedd eich taliad yn llwyddiannus", tryAgain, "P0050"},
	} {
		t.Run(name, func(t *testing.T) {
			v := beginPlain(t)
			end := c.end(v)
			assert.Equal(t, http.StatusOK, end.status)
			assert.Equal(t, c.heading, end.text("h1"))
			assert.Equal(t, c.link, end.text("#return-url"))
			assert.Equal(t, c.heading, reload(v).text("h1"))
			assert.Equal(t, []string{"302 " + returnURL}, end.follow("#return-url").hops)
			assert.Equal(t, c.code, v.now().State.Code)

			end = c.end(begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{Language: "cy"}))
			assert.Equal(t, c.welsh, end.text("h1"))
			assert.Equal(t, "cy", end.need("html").attr["lang"])
		})
	}
}

func TestGoingBackOffersToCarryOnOrCancel(t *testing.T) {
	v := beginPlain(t)
	early := v.get(v.url.String() + "/confirm")
	assert.Equal(t, "Your payment is in progress", early.text("h1"))
	early.follow("#card-details-link").enterCard(nil)

	back := v.enterCard(card(mockserver.CardDeclined))
	assert.Equal(t, "●●●●●●●●●●●●5556", back.follow("#confirm-link").text("#card-number"), "the second card is ignored")
	assert.Equal(t, []string{"302 " + returnURL}, back.follow("#return-url").hops)
	assert.Equal(t, govukpay.CodeCancelledByUser, v.now().State.Code)
}

func TestMOTOPaymentAsksForNoAddress(t *testing.T) {
	v := begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{MOTO: true})
	assert.Nil(t, v.find("#address-line-1"))
	confirm := v.enterCard(nil)
	assert.Nil(t, confirm.find("#address"))
	confirm.press("#confirm", nil)
	assert.Equal(t, govukpay.StatusSuccess, v.now().State.Status)
}

func TestSurchargeIsShownBeforeConfirming(t *testing.T) {
	account := mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}
	v := begin(t, account, govukpay.CreatePaymentRequest{})
	assert.NotNil(t, v.find("#corporate-card-surcharge-message"))
	confirm := v.enterCard(card(mockserver.CardCorporateCredit))
	assert.Equal(t, "£1234.50", confirm.text("#payment-summary-breakdown-amount"))
	assert.Equal(t, "£2.50", confirm.text("#payment-summary-corporate-card-fee"))
	assert.Equal(t, "£1237.00", confirm.text("#amount"))

	assert.Nil(t, begin(t, account, govukpay.CreatePaymentRequest{}).enterCard(nil).find("#payment-summary-breakdown"))
}

func TestDelayedCaptureStaysCapturableAfterReturning(t *testing.T) {
	v := begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{DelayedCapture: true})
	confirm := v.enterCard(nil)
	assert.NotNil(t, confirm.find("#delayed-capture-note"))
	assert.Contains(t, confirm.press("#confirm", nil).hops, "302 "+returnURL)
	assert.Equal(t, "Your payment was successful", confirm.press("#cancel-payment", nil).text("h1"))
	assert.Equal(t, govukpay.StatusCapturable, v.now().State.Status)
}

func TestConfirmingASetUpPaymentActivatesItsAgreement(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{})
	agreement, err := srv.Client().Agreements.Create(t.Context(), govukpay.CreateAgreementRequest{
		Reference: "A1", Description: "Garden waste",
	})
	require.NoError(t, err)
	form := newBrowser(t).get(create(t, srv, govukpay.CreatePaymentRequest{SetUpAgreement: agreement.ID}).NextURL())
	assert.Contains(t, form.text("#agreement-setup-disclaimer"), "Garden waste")

	confirm := form.enterCard(nil)
	assert.Equal(t, govukpay.AgreementCreated, srv.Account().Agreements()[0].Status)
	confirm.press("#confirm", nil)
	assert.Equal(t, govukpay.AgreementActive, srv.Account().Agreements()[0].Status)
}

func TestPrefilledDetailsAreInTheFormAndCanBeChanged(t *testing.T) {
	address := govukpay.Address{Line1: "3 Rue Exemple", Line2: "Flat 4", City: "Paris", Postcode: "75001", Country: "FR"}
	v := begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{
		Email:                      "first@example.com",
		PrefilledCardholderDetails: govukpay.CardholderDetails{CardholderName: "A Payer", BillingAddress: address},
	})
	assert.Equal(t, "first@example.com", v.value("#email"))
	v.press("#submit-card-details", answers{
		"card-no": string(mockserver.CardVisa), "expiry-month": "03",
		"expiry-year": "27", "cvc": "7391", "email": "second@example.com",
	})
	submitted := v.now()
	assert.Equal(t, "A Payer", submitted.CardDetails.CardholderName)
	assert.Equal(t, address, submitted.CardDetails.BillingAddress)
	assert.Equal(t, "second@example.com", submitted.Email)
}

func TestWelshPaymentIsInWelshThroughout(t *testing.T) {
	v := begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{Language: "cy"})
	assert.Equal(t, "Rhowch fanylion y cerdyn", v.text("h1"))
	assert.Equal(t, "Parhau", v.text("#submit-card-details"))
	assert.Equal(t, "Gwall: Mae angen 3 neu 4 digid yn y cod diogelwch", v.enterCard(answers{"cvc": ""}).text("#error-cvc"))
	assert.Equal(t, "Cadarnhau’r taliad", v.enterCard(nil).text("#confirm"))
}

func TestEveryListedTestCardDoesWhatItsHeadingSays(t *testing.T) {
	headings := map[string]string{
		"Pays":                   "Confirm your payment",
		"Pays, then is disputed": "Confirm your payment",
		"Is declined":            "Your payment has been declined",
		"Meets a provider error": "We’re experiencing technical problems", "Is refused by the form": "Enter card details",
		"Asks for 3D Secure": "Your bank is checking your details",
	}
	var result string
	listed := map[string]bool{}
	for _, e := range beginOnStripe(t).elements {
		switch e.tag {
		case "dt":
			result = strings.TrimSpace(e.text)
		case "code":
			listed[result] = true
			assert.Equal(t, headings[result], beginOnStripe(t).enterCard(answers{"card-no": e.text}).text("h1"), e.text)
		}
	}
	assert.Len(t, listed, len(headings))
}
