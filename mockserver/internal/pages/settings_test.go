package pages_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOptionalEmailMayBeBlankButNotBad(t *testing.T) {
	account := mockserver.AccountConfig{EmailCollection: mockserver.EmailOptional}
	v := beginWith(t, account)
	assert.Equal(t, "Email (optional)", v.text("#email-lbl"))
	assert.NotNil(t, v.enterCard(answers{"email": "payer@"}).find("#error-email"))
	confirm := v.enterCard(answers{"email": ""})
	assert.Equal(t, "Confirm your payment", confirm.text("h1"))
	assert.Nil(t, confirm.find("#email"))
	assert.Empty(t, v.now().Email)

	prefilled := begin(t, account, govukpay.CreatePaymentRequest{Email: "first@example.com"})
	assert.Equal(t, "first@example.com", prefilled.enterCard(answers{"email": ""}).text("#email"))
}

func TestWhatIsNotCollectedIsOnNoPage(t *testing.T) {
	v := begin(t, mockserver.AccountConfig{
		EmailCollection: mockserver.EmailOff, NoBillingAddress: true,
	}, govukpay.CreatePaymentRequest{
		Email:                      "first@example.com",
		PrefilledCardholderDetails: govukpay.CardholderDetails{BillingAddress: govukpay.Address{Line1: "1 Old Road"}},
	})
	for _, p := range []*page{v.page, v.enterCard(nil)} {
		for _, selector := range []string{"#email", "#email-hint", "#address-line-1", "#address"} {
			assert.Nil(t, p.find(selector), selector)
		}
	}
	submitted := v.now()
	assert.Equal(t, govukpay.StatusSubmitted, submitted.State.Status)
	assert.Equal(t, "first@example.com", submitted.Email)
	assert.Zero(t, submitted.CardDetails.BillingAddress)
}

func TestSkippedOutcomePagesGoStraightToTheService(t *testing.T) {
	account := mockserver.AccountConfig{SkipOutcomePages: true}
	back := "302 " + returnURL
	for _, number := range []mockserver.Card{mockserver.CardDeclined, mockserver.CardProviderError} {
		v := beginWith(t, account)
		assert.Equal(t, []string{"303 " + v.url.Path, back}, v.enterCard(card(number)).hops)
	}
	assert.Equal(t, []string{back}, beginWith(t, account).press("#cancel-payment", nil).hops)

	v := beginWith(t, account)
	v.enterCard(nil)
	assert.Equal(t, "Your payment is in progress", v.get(v.url.String()).text("h1"))
	assert.Equal(t, http.StatusForbidden, newBrowser(t).get(v.url.String()).status)
	v.srv.Advance(2 * time.Hour)
	assert.Equal(t, []string{back}, v.get(v.url.String()).hops)
}

func TestRefusedCardTypeIsAFormError(t *testing.T) {
	v := beginWith(t, mockserver.AccountConfig{CardTypes: mockserver.AcceptVisaDebit | mockserver.AcceptMastercardCredit})
	for number, says := range map[mockserver.Card]string{
		mockserver.CardVisa:       "Visa credit cards",
		mockserver.CardMastercard: "Mastercard debit cards",
		"3566002020360505":        "JCB cards",
	} {
		assert.Contains(t, v.enterCard(card(number)).text("#error-card-no"), says)
	}
	assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)

	var listed []string
	for _, e := range v.elements {
		if key := e.attr["data-key"]; key != "" {
			listed = append(listed, key+" credit="+e.attr["data-credit"]+" debit="+e.attr["data-debit"])
		}
	}
	assert.Equal(t, []string{"visa credit=false debit=true", "master-card credit=true debit=false"}, listed)
	assert.Contains(t, beginWith(t, mockserver.AccountConfig{CardTypes: mockserver.AcceptVisaDebit}).body, "Debit cards only")
	assert.NotContains(t, beginPlain(t).body, "Jcb")
}

func TestCardCheckAnswersAsTheRealOne(t *testing.T) {
	v := beginPlain(t)
	check := func(b *browser, number mockserver.Card) *page {
		return b.send(http.MethodPost, v.srv.URL()+"/check_card/"+v.payment.ID, "cardNo="+string(number))
	}
	assert.JSONEq(t, `{"accepted": true, "type": "DEBIT", "corporate": true, "prepaid": "PREPAID"}`,
		check(v.browser, mockserver.CardCorporatePrepaid).body)
	assert.JSONEq(t, `{"accepted": false, "message": "This service does not take Maestro cards"}`,
		check(v.browser, mockserver.CardNotAccepted).body)
	assert.Equal(t, http.StatusForbidden, check(newBrowser(t), mockserver.CardVisa).status)
}

func TestAnAccountsOwnSentencesAreShownAsText(t *testing.T) {
	const markup = ` <b id=injected>&amp;`
	account := mockserver.AccountConfig{PageText: mockserver.PageText{
		Declined: "declined" + markup, Error: "error" + markup,
		Cancelled: "cancelled" + markup, EmailHint: "hint" + markup, Banner: "banner" + markup,
	}}
	withdrawn := beginWith(t, account)
	require.NoError(t, withdrawn.srv.Client().Payments.Cancel(t.Context(), withdrawn.payment.ID))
	for want, pages := range map[string][]*page{
		"hint":      {withdrawn.page},
		"banner":    {withdrawn.page, beginWith(t, account).enterCard(nil)},
		"declined":  {beginWith(t, account).enterCard(card(mockserver.CardDeclined))},
		"error":     {beginWith(t, account).enterCard(card(mockserver.CardProviderError))},
		"cancelled": {beginWith(t, account).press("#cancel-payment", nil), withdrawn.enterCard(nil)},
	} {
		for _, p := range pages {
			assert.Contains(t, p.text("main"), want+markup)
			assert.Nil(t, p.find("#injected"))
		}
	}
}

func TestTheBannerNeedsATestAccountAndTheEmailHintNeedsEmails(t *testing.T) {
	live := beginWith(t, mockserver.AccountConfig{Live: true})
	assert.Nil(t, live.find("#govuk-notification-banner-title"))
	assert.NotNil(t, live.find("#simulator-notice"))

	require.NotNil(t, live.find("#email-hint"))
	require.NoError(t, live.srv.Connector().Accounts.SetEmailEnabled(t.Context(), live.srv.Account().ID(), false))
	assert.Nil(t, live.get(live.url.String()).find("#email-hint"))
}

func TestWalletsChangeTheTitleAndComeBeforeTheForm(t *testing.T) {
	account := mockserver.AccountConfig{Wallets: true}
	v := beginWith(t, account)
	assert.Equal(t, "Enter payment details", v.text("title"))
	assert.Equal(t, "Enter payment details", v.text("h1"))
	assert.Equal(t, "£1234.50", v.text("#wallet-amount"))
	assert.Equal(t, "apple-pay-payment-method-submit", v.need("button").attr["id"])
	assert.Contains(t, v.need("form").inside, "wallet-options")
	assert.Nil(t, v.find("#google-pay-payment-method-submit"))
	assert.Equal(t, "Confirm your payment", v.enterCard(nil).text("h1"))

	assert.Equal(t, "Rhowch fanylion taliad", begin(t, account, govukpay.CreatePaymentRequest{Language: "cy"}).text("title"))
	account.Provider = govukpay.ProviderStripe
	assert.NotNil(t, beginWith(t, account).find("#google-pay-payment-method-submit"))
}

func TestWalletsAreOfferedOnlyWhenOnAndNotForMOTOOrAnAgreement(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{Wallets: true})
	agreements, err := srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementCreated})
	require.NoError(t, err)
	open := func(request govukpay.CreatePaymentRequest) *page {
		return newBrowser(t).get(create(t, srv, request).NextURL())
	}
	for p, title := range map[*page]string{
		beginPlain(t).page: "Enter card details",
		open(govukpay.CreatePaymentRequest{SetUpAgreement: agreements[0]}): "Enter card details",
		open(govukpay.CreatePaymentRequest{MOTO: true}):                    "Enter payment details",
	} {
		assert.Equal(t, title, p.text("title"))
		assert.Equal(t, "Enter card details", p.text("h1"))
		assert.Empty(t, p.text("#wallet-options"))
	}
}

func TestAnAutoPaidLinkLeadsStraightBackToTheService(t *testing.T) {
	back := []string{"302 " + returnURL}
	for _, number := range []mockserver.Card{mockserver.CardVisa, mockserver.CardDeclined} {
		v := beginWith(t, mockserver.AccountConfig{AutoPay: number})
		assert.Equal(t, back, v.hops)
		assert.Equal(t, back, v.get(v.payment.NextURL()).hops, "opened again")
	}
}

func TestTurningAutoPayOnLeavesAnOpenPaymentToItsPayer(t *testing.T) {
	v := beginPlain(t)
	require.NoError(t, v.srv.Account().Update(func(c *mockserver.AccountConfig) { c.AutoPay = mockserver.CardVisa }))
	assert.Equal(t, "Your payment has been declined", v.enterCard(card(mockserver.CardDeclined)).text("h1"))
}
