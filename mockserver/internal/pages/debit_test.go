package pages_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var (
	debitAccount = mockserver.AccountConfig{DirectDebit: true}
	debitAnswers = answers{"account-holder-name": "A Payer", "email": "payer@example.com"}
)

func TestDirectDebitPaymentIsPendingOnceConfirmed(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(today),
		mockserver.WithAccount(debitAccount), mockserver.WithCaptureDelay(time.Hour))
	payment := create(t, srv, govukpay.CreatePaymentRequest{})
	v := visit{newBrowser(t).get(payment.NextURL()), srv, payment}
	assert.Equal(t, "£1234.50", v.text("#amount"))

	blank := v.press("#confirm", nil)
	assert.NotNil(t, blank.find("#error-account-holder-name"))
	assert.NotNil(t, blank.find("#error-email"))
	assert.Equal(t, "Your payment is in progress", v.get(srv.URL()+"/card_details/"+payment.ID).text("h1"))

	assert.Equal(t, []string{"303 /return/" + payment.ID, "302 " + returnURL}, blank.press("#confirm", debitAnswers).hops)
	assert.Equal(t, govukpay.StatusPending, v.now().State.Status)
	assert.Equal(t, "payer@example.com", v.now().Email)
	assert.Equal(t, "Your Direct Debit is set up", v.get(v.url.String()).text("h1"))
	srv.Advance(time.Hour)
	assert.Equal(t, "Your payment was successful", v.get(v.url.String()).text("h1"))
}

func TestDirectDebitPaymentCanBeCancelledOrExpire(t *testing.T) {
	v := begin(t, debitAccount, govukpay.CreatePaymentRequest{})
	assert.Equal(t, "Your payment has been cancelled", v.press("#cancel-payment", nil).text("h1"))
	assert.Equal(t, govukpay.CodeCancelledByUser, v.now().State.Code)

	v = begin(t, debitAccount, govukpay.CreatePaymentRequest{})
	v.srv.Advance(2 * time.Hour)
	assert.Equal(t, "Your payment session has expired", v.press("#confirm", debitAnswers).text("h1"))
}

func TestDirectDebitAgreementIsConfirmedOrCancelled(t *testing.T) {
	for button, want := range map[string]struct {
		status  govukpay.AgreementStatus
		heading string
	}{
		"#confirm":        {govukpay.AgreementActive, "Your Direct Debit is set up"},
		"#cancel-payment": {govukpay.AgreementCancelled, "Your payment has been cancelled"},
	} {
		srv := start(t, debitAccount)
		agreement, err := srv.Client().Agreements.CreateDirectDebit(t.Context(), govukpay.CreateDirectDebitRequest{
			Type: govukpay.DirectDebitOnDemand, ReturnURL: returnURL, Reference: "M1",
		})
		require.NoError(t, err)
		form := newBrowser(t).get(agreement.NextURL())
		assert.Equal(t, "M1", form.text("#agreement-reference"))

		form.press(button, debitAnswers)
		end := form.get(form.url.String())
		assert.Equal(t, want.heading, end.text("h1"))
		assert.Equal(t, []string{"302 " + returnURL}, end.follow("#return-url").hops)
		assert.Equal(t, want.status, srv.Account().Agreements()[0].Status)
	}
}
