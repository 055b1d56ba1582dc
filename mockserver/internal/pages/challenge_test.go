package pages_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// frame loads the page's iframe.
func (p *page) frame() *page { return p.get(p.resolve(p.need("iframe").attr["src"])) }

func TestChallengeCanBePassedFailedOrAbandoned(t *testing.T) {
	challenged := func() (visit, *page) {
		v := beginOnStripe(t)
		challenge := v.enterCard(card(mockserver.CardThreeDSecure))
		assert.Equal(t, []string{"303 " + v.url.Path + "/3ds_required"}, challenge.hops)
		assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)
		return v, challenge.frame()
	}

	v, bank := challenged()
	assert.Equal(t, []string{"303 " + v.url.Path + "/confirm"}, bank.press("#test-source-authorize-3ds", nil).hops)
	bank.press("#test-source-fail-3ds", nil).press("#confirm", nil)
	assert.Equal(t, govukpay.StatusSuccess, v.now().State.Status, "a second answer is ignored")
	assert.True(t, v.now().AuthorisationSummary.ThreeDSecure.Required)

	v, bank = challenged()
	assert.Equal(t, "Your payment has been declined", bank.press("#test-source-fail-3ds", nil).text("h1"))
	assert.EqualValues(t, "P0010", v.now().State.Code)

	v, bank = challenged()
	assert.Equal(t, []string{"302 " + returnURL}, bank.follow("#abandon-3ds").hops)
	assert.Equal(t, "Your payment has been cancelled", bank.press("#test-source-authorize-3ds", nil).text("h1"))
	assert.Equal(t, govukpay.CodeCancelledByUser, v.now().State.Code)
}

func TestEveryWayBackLeadsToAnUnansweredChallenge(t *testing.T) {
	v := beginOnStripe(t)
	heading := v.enterCard(card(mockserver.CardThreeDSecure)).text("h1")
	for _, path := range []string{"", "/confirm"} {
		assert.Equal(t, heading, v.get(v.url.String()+path).follow("#threeds-required-link").text("h1"))
	}
	assert.Equal(t, heading, newBrowser(t).get(v.now().NextURL()).text("h1"))
}

func TestWorldpayChallengesByNameAndTheSandboxNever(t *testing.T) {
	worldpay := mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay}
	typed := answers{"card-no": "4462030000000000"}
	assert.Equal(t, "Confirm your payment", beginWith(t, worldpay).enterCard(typed).text("h1"))
	typed["cardholder-name"] = "3DS_V2_CHALLENGE_IDENTIFIED"
	assert.NotNil(t, beginWith(t, worldpay).enterCard(typed).frame().find("#challengeForm"))

	typed["card-no"] = string(mockserver.CardThreeDSecure)
	assert.Equal(t, "Confirm your payment", beginPlain(t).enterCard(typed).text("h1"))
}

func TestThePagesFollowAdyensCardsAndNames(t *testing.T) {
	adyen := mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}
	listed := beginWith(t, adyen).text("#test-cards")
	for _, want := range []string{
		"4000 0200 0000 0000 Visa", "5355 6300 1234 5678 Mastercard, with the name DECLINED", "4111 1111 1111 1111",
	} {
		assert.Contains(t, listed, want)
	}
	assert.NotNil(t, beginWith(t, adyen).enterCard(answers{"card-no": "4111111111111111"}).
		frame().find("#test-source-authorize-3ds"))
	declined := answers{"card-no": "5355630012345678", "cardholder-name": "DECLINED"}
	assert.Equal(t, "Your payment has been declined", beginWith(t, adyen).enterCard(declined).text("h1"))
}

func TestAPaymentsPagesKeepItsProviderWhenTheAccountSwitches(t *testing.T) {
	v := beginOnStripe(t)
	require.NoError(t, v.srv.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = govukpay.ProviderSandbox }))
	assert.Equal(t, "Your bank is checking your details", v.enterCard(card(mockserver.CardThreeDSecure)).text("h1"))
}
