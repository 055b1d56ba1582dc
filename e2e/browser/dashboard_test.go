package browser

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestTheDashboardsButtonsWorkAfterSigningIn(t *testing.T) {
	b := startBrowser(t, http.StatusUnauthorized)
	mock := mockserver.Start(t, mockserver.WithAdminToken("a-token"),
		mockserver.WithFrozenClock(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)))
	_, err := mock.Seed(
		mockserver.SeedPayment{Reference: "paid"},
		mockserver.SeedPayment{Reference: "declined"},
		mockserver.SeedPayment{Reference: "left"},
	)
	require.NoError(t, err)

	b.open(named("pay.test", mock.URL()))
	b.expect("sign-in", "Sign in")
	b.typeInto("#token", "a-token")
	b.press("button")
	b.expect("dashboard", "Payments 3")
	b.press(`[aria-label="Pay paid"]`)
	b.press(`[aria-label="Decline declined"]`)
	b.press(`[value="91m"]`)
	assert.Equal(t, "2 Mar 2026, 10:31:00 UTC", b.text("#now"))

	payments := mock.Account().Payments()
	assert.Equal(t, govukpay.StatusSuccess, payments[0].State.Status)
	assert.Equal(t, govukpay.CodePaymentRejected, payments[1].State.Code)
	assert.Equal(t, govukpay.CodePaymentExpired, payments[2].State.Code)
}

func TestAnotherSitesFormIsRefusedByTheDashboard(t *testing.T) {
	b := startBrowser(t, http.StatusForbidden)
	mock := mockserver.Start(t)
	b.open(startService(t) + "?action=" + mock.URL() + "/_dashboard/clock")
	b.press("#go")
	b.expect("dashboard-refused", "That did not work")
	assert.Contains(t, b.text("main"), "another site's page")
	b.press("main a")
	assert.Equal(t, "Payments 0", b.text("h1"))
}

func TestMarkupStaysTextOnEveryPage(t *testing.T) {
	const odd = `"></title><img src=x> {{.}} &amp; tŷ 🧾 שלום`
	b := startBrowser(t)
	mock := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{ServiceName: odd}))
	ids, err := mock.Seed(mockserver.SeedPayment{
		Reference: odd, Description: odd, CardholderName: odd, Metadata: govukpay.Metadata{"note": govukpay.StringValue(odd)},
	})
	require.NoError(t, err)
	payment, err := mock.Client().Payments.Get(t.Context(), ids[0])
	require.NoError(t, err)
	shows := func(selectors ...string) {
		t.Helper()
		for _, selector := range selectors {
			assert.Equal(t, odd, b.text(selector), selector)
		}
		assert.Zero(t, run(b, chromedp.Evaluate[int]("document.images.length")))
	}

	b.open(payment.NextURL())
	shows("#service-name", "#payment-description")
	assert.Equal(t, odd, run(b, chromedp.Evaluate[string]("document.querySelector('#cardholder-name').value")))
	require.NoError(t, mock.EnterCard(payment.ID, mockserver.CardVisa, mockserver.Payer{}))
	b.open(mock.URL() + "/card_details/" + payment.ID + "/confirm")
	b.expect("confirm-markup", "Confirm your payment")
	shows("#cardholder-name", "#payment-description")

	b.open(mock.URL())
	b.expect("dashboard-markup", "Payments 1")
	shows("td.reference bdi", "td.description bdi")
	b.press("td.reference a")
	b.expect("payment-markup", odd+" submitted")
	shows("h1 bdi")
}

func TestManyAccountsAreChosenFromASelectAndLeaveRoomOnAPhone(t *testing.T) {
	b := startBrowser(t)
	mock, _ := startFrozen(t)
	var last *mockserver.Account
	for range 32 {
		var err error
		last, err = mock.AddAccount(mockserver.AccountConfig{ServiceName: "A service with a rather long name, as some have"})
		require.NoError(t, err)
	}
	_, err := last.Seed(mockserver.SeedPayment{
		Reference: "PK-1", Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{250},
		Metadata: govukpay.Metadata{
			"a_key_of_the_longest_length_30": govukpay.StringValue(strings.Repeat("W", 100)), "bays": govukpay.IntValue(2),
		},
	})
	require.NoError(t, err)

	b.open(mock.URL() + "/_dashboard/faults")
	b.setField("account", "33")
	b.press("#switch")
	assert.Equal(t, "Faults in force 0", b.text("h1"))
	b.press(".sections a")
	b.expect("dashboard-many-accounts", "Payments 1")
	run(b, chromedp.EmulateViewport(360, 720))
	assert.True(t, b.onScreen("td.reference"))
	b.press("td.reference a")
	b.expect("dashboard-metadata", "PK-1 success")
	assert.Equal(t, "33", b.value("#account"))
}
