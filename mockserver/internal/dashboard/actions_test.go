package dashboard_test

import (
	"html"
	"net/http"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestButtonsSwitchAnAccountAndAnswerForAdyen(t *testing.T) {
	srv, _ := start(t)
	account, err := srv.AddAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, AwaitProvider: true})
	require.NoError(t, err)
	// press posts to the one address on a page that ends in an action.
	press := func(path, action, form string) {
		t.Helper()
		found := regexp.MustCompile(`action="([^"?]*`+action+`\?[^"]*)"`).FindAllStringSubmatch(page(t, srv, path), -1)
		require.Len(t, found, 1, action)
		require.Equal(t, http.StatusSeeOther, send(srv, http.MethodPost, html.UnescapeString(found[0][1]), form).Code, action)
	}

	press("/?account=2", "/provider", "provider=adyen")
	assert.Contains(t, page(t, srv, "/?account=2"), "<option selected>adyen")
	assert.Contains(t, page(t, srv, "/"), "<option selected>sandbox")
	for _, bad := range []string{"", "provider=gocardless", "provider=acme"} {
		assert.Equal(t, http.StatusBadRequest, send(srv, http.MethodPost, "/_dashboard/provider?account=2", bad).Code)
	}

	agreements, err := account.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementCreated})
	require.NoError(t, err)
	pay := func() (id, path string) {
		payment, err := account.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: 1000, Reference: "r", Description: "d",
			ReturnURL: "https://service.example.org", SetUpAgreement: agreements[0],
		})
		require.NoError(t, err)
		require.NoError(t, srv.Pay(payment.ID, mockserver.CardVisa))
		return payment.ID, "/_dashboard/payments/" + payment.ID
	}
	_, path := pay()
	press(path, "/fail-capture", "")
	assert.Equal(t, govukpay.StatusError, account.Payments()[0].State.Status)

	id, path := pay()
	press(path, "/confirm-capture", "")
	press(path, "/confirm-fee", "")
	assert.EqualValues(t, 22, account.Payments()[1].Fee)
	for action, net := range map[string]govukpay.Pence{"/confirm": -104, "/fail": -4} {
		_, err = account.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 100})
		require.NoError(t, err)
		press(path, action, "")
		press(path, "/confirm-fee", "")
		refunds := account.Refunds()
		assert.Equal(t, net, refunds[len(refunds)-1].NetAmount)
	}
	assert.Contains(t, page(t, srv, path), "and a fee of £0.04")

	press("/_dashboard/agreements?account=2", "/confirm", "")
	press("/_dashboard/agreements?account=2", "/disable-card", "")
	assert.Equal(t, govukpay.AgreementInactive, account.Agreements()[0].Status)
}
