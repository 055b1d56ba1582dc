package pages_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestBadAnswerIsMarkedAndChangesNothing(t *testing.T) {
	v := begin(t, mockserver.AccountConfig{BlockPrepaidCards: true}, govukpay.CreatePaymentRequest{})
	for _, c := range []struct{ id, typed, says string }{
		{"card-no", "", "Check the card number"},
		{"card-no", "4444333322221112", "Check the card number"},
		{"card-no", "4444-3333-2222-1111", "Check the card number"},
		{"card-no", string(mockserver.CardNotAccepted), "Maestro"},
		{"card-no", string(mockserver.CardPrepaid), "prepaid"},
		{"expiry-month", "13", "from 1 to 12"},
		{"expiry-month", "0", "from 1 to 12"},
		{"expiry-year", "", "2 or 4 digits"},
		{"expiry-year", "031", "2 or 4 digits"},
		{"expiry-year", "2131", "2 or 4 digits"},
		{"expiry-year", "26", "has passed"},
		{"expiry-year", "1999", "has passed"},
		{"cardholder-name", "  ", "name"},
		{"cardholder-name", "123", "name"},
		{"cardholder-name", strings.Repeat("x", 256), "too long"},
		{"cardholder-name", "\xff", "cannot be read"},
		{"cvc", "12", "3 or 4 digits"},
		{"cvc", "12a", "3 or 4 digits"},
		{"address-line-1", "", "first line"},
		{"address-line-2", "1234 5678 9012", "fewer than 12 digits"},
		{"address-city", "", "town or city"},
		{"address-country", "ZZ", "country"},
		{"address-postcode", "", "postcode"},
		{"address-postcode", "AB1", "whole UK postcode"},
		{"address-postcode", "AB1 2CD", "whole UK postcode"},
		{"email", "", "email address"},
		{"email", "zoë@example.com", "email address"},
		{"email", "a..b@example.com", "email address"},
		{"email", "payer@-example.com", "email address"},
		{"email", "payer@example.c0m", "email address"},
		{"email", "payer@example", "email address"},
		{"email", "A Payer <payer@example.com>", "email address"},
	} {
		form := v.enterCard(answers{c.id: c.typed})
		inline, input := "#error-"+c.id, c.id
		if strings.HasPrefix(c.id, "expiry") {
			inline, input = "#error-expiry-date", "expiry-month"
		}
		assert.Equal(t, http.StatusOK, form.status)
		assert.Contains(t, form.text(inline), c.says, c)
		assert.Equal(t, "#"+input, form.need("#" + input + "-error").attr["href"])
		assert.Equal(t, 1, strings.Count(form.body, `aria-invalid="true"`), c)
		assert.NotContains(t, form.need("#error-summary").attr, "hidden")
		require.Equal(t, govukpay.StatusStarted, v.now().State.Status, c)
	}
}

func TestUnusualAnswersAreAccepted(t *testing.T) {
	for _, typed := range []answers{
		{"email": "run+1798761600000@example.com"},
		{"email": "payer@bücher.example"},
		{"address-postcode": "SW1A1AA"},
		{"address-postcode": "m1-1ae"},
		{"address-postcode": "10115", "address-country": "DE"},
		{"cardholder-name": " Â Payer-O'Test "},
	} {
		assert.Equal(t, "Confirm your payment", beginPlain(t).enterCard(typed).text("h1"), typed)
	}
}

func TestCardLastsUntilTheEndOfItsMonth(t *testing.T) {
	v := beginPlain(t)
	assert.NotNil(t, v.enterCard(answers{"expiry-month": "2", "expiry-year": "27"}).find("#error-expiry-date"))
	assert.Equal(t, "03/27", v.enterCard(answers{"expiry-month": "3", "expiry-year": "27"}).text("#expiry-date"))
}

func TestRefusedFormKeepsEverythingTyped(t *testing.T) {
	form := beginPlain(t).enterCard(answers{"email": "payer@", "address-country": "IE"})
	for id, want := range goodAnswers(answers{"email": "payer@", "address-country": "IE"}) {
		assert.Equal(t, want, form.value("#"+id), id)
	}
	assert.Empty(t, form.get(form.url.String()).value("#card-no"), "the server kept nothing")
	assert.Equal(t, "●●●●●●●●●●●●5556",
		form.press("#submit-card-details", answers{"email": "payer@example.com"}).text("#card-number"))
}

func TestCardNumberInAnotherBoxIsNeitherShownNorStored(t *testing.T) {
	const number = "4242424242424242"
	v := beginPlain(t)
	for id := range goodAnswers(answers{"address-line-2": "", "address-country": ""}) {
		if id == "card-no" {
			continue
		}
		for _, typed := range []string{number, number + "@example.com"} {
			form := v.enterCard(answers{"card-no": number, id: typed})
			assert.Equal(t, number, form.value("#card-no"))
			assert.Equal(t, 1, strings.Count(form.body, number), id)
			require.Equal(t, govukpay.StatusStarted, v.now().State.Status, id)
		}
	}
	assert.NotContains(t, v.enterCard(answers{"card-no": number}).body, number)
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `"><b id=injected>&amp;`
	srv := start(t, mockserver.AccountConfig{ServiceName: markup})
	ids, err := srv.Seed(mockserver.SeedPayment{Description: markup, CardholderName: markup})
	require.NoError(t, err)

	form := newBrowser(t).get(read(t, srv, ids[0]).NextURL())
	assert.Equal(t, markup, form.value("#cardholder-name"))
	for _, p := range []*page{form, form.enterCard(answers{"email": markup}), form.enterCard(answers{"address-city": markup})} {
		assert.Nil(t, p.find("#injected"))
		assert.Equal(t, markup, p.text("#payment-description"))
		assert.Equal(t, markup, p.text("#service-name"))
	}
}

func TestPagesAreLabelledSelfContainedAndUncached(t *testing.T) {
	v := beginPlain(t)
	debit := begin(t, mockserver.AccountConfig{DirectDebit: true}, govukpay.CreatePaymentRequest{})
	for _, p := range []*page{
		v.page, v.press("#submit-card-details", nil), v.enterCard(nil), v.press("#cancel-payment", nil),
		debit.page, debit.press("#confirm", nil), newBrowser(t).get(v.url.String()),
	} {
		assert.Equal(t, "no-store", p.header.Get("Cache-Control"))
		assert.Contains(t, p.header.Get("Content-Security-Policy"), "default-src 'none'")
		assert.NotContains(t, p.header.Get("Content-Security-Policy"), "form-action")
		assert.Equal(t, "en", p.need("html").attr["lang"])
		assert.Contains(t, p.text("#simulator-notice"), "Simulator")
		assert.NotContains(t, p.body, "://")

		labelled := map[string]bool{}
		for _, e := range p.elements {
			labelled[e.attr["for"]] = e.tag == "label"
			if id := e.attr["id"]; id != "" {
				assert.Same(t, e, p.find("#"+id), "%s is used twice", id)
			}
			for id := range strings.FieldsSeq(e.attr["aria-describedby"] + " " + e.attr["aria-labelledby"]) {
				assert.NotNil(t, p.find("#"+id), id)
			}
			if e.tag == "select" || (e.tag == "input" && e.attr["type"] != "hidden") {
				assert.True(t, labelled[e.attr["id"]], "%s has no label", e.attr["id"])
			}
		}
	}
}

func TestUnreadableFormIsRefused(t *testing.T) {
	v := beginPlain(t)
	for _, body := range []string{"cardNo=%zz", "cardNo=" + strings.Repeat("1", 65<<10)} {
		assert.Equal(t, http.StatusBadRequest, v.send(http.MethodPost, v.url.String(), body).status)
	}
	assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)
}
