package check

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

var stepCount = len(slices.Concat(journeys...))

func TestEveryStepAgreesWhateverTheAccountsSettings(t *testing.T) {
	type config = mockserver.AccountConfig
	realistic := []mockserver.Option{mockserver.Realistic()}
	for name, tr := range map[string]trial{
		"default":          {},
		"realistic":        {mock: realistic},
		"Stripe":           {account: config{Provider: govukpay.ProviderStripe}},
		"realistic Stripe": {account: config{Provider: govukpay.ProviderStripe, Archive: true}, mock: realistic},
		"Adyen":            {account: config{Provider: govukpay.ProviderAdyen}},
		"no email":         {account: config{EmailCollection: mockserver.EmailOff}},
		"optional email":   {account: config{EmailCollection: mockserver.EmailOptional}},
		"no address":       {account: config{NoBillingAddress: true}},
		"wallets":          {account: config{Wallets: true}},
		"no outcome pages": {account: config{SkipOutcomePages: true}},
		"debit cards only": {account: config{CardTypes: mockserver.AcceptVisaDebit, BlockPrepaidCards: true}},
		"surcharges":       {account: config{Surcharges: mockserver.Surcharges{Credit: 50, Debit: 50}}},
	} {
		t.Run(name, func(t *testing.T) {
			o := tr.run(t)
			require.NoError(t, o.err, o.report)
			assert.Len(t, o.listed(agrees), stepCount, o.report)
			t.Logf("%d steps, %d requests", stepCount, len(o.seen))
		})
	}
}

func TestWhatTheAccountDoesNotAllowIsNoDifference(t *testing.T) {
	type config = mockserver.AccountConfig
	pages := []string{"pay on the card pages", "be declined on the card pages", "authorise on the card pages"}
	for name, c := range map[string]struct {
		trial
		want []string
	}{
		"features off": {
			trial{account: config{NoMOTO: true, NoMOTOAPI: true, NoRecurring: true, NoTelephone: true}},
			[]string{"create a MOTO payment", "create a payment to authorise by API", "create an agreement"},
		},
		"no Visa": {trial{account: config{CardTypes: mockserver.AcceptMastercardDebit}}, pages},
		"Worldpay, slow to confirm": {
			trial{account: config{Provider: govukpay.ProviderWorldpay, AwaitProvider: true}},
			[]string{"read a captured payment", "be declined on the card pages"},
		},
		"realistic Adyen": {
			trial{account: config{Provider: govukpay.ProviderAdyen}, mock: []mockserver.Option{mockserver.Realistic()}},
			[]string{"read a captured payment"},
		},
		"3D Secure": {trial{alter: func(e *exchange) {
			if e.sendsCard() {
				e.redirect(http.StatusSeeOther, e.req.URL.Path+"/3ds_required")
			} else if e.is("GET", "/3ds_required$") {
				e.status = http.StatusOK
			}
		}}, pages},
	} {
		t.Run(name, func(t *testing.T) {
			o := c.run(t)
			require.NoError(t, o.err, o.report)
			assert.Equal(t, c.want, o.listed(notAllowed))
			assert.Equal(t, stepCount, len(c.want)+len(o.listed(agrees))+len(o.listed(notTried)))
		})
	}
}

func TestAnAdyenAccountGetsAdyensCards(t *testing.T) {
	var typed []string
	for _, e := range (trial{account: mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}}).run(t).seen {
		if form, _ := url.ParseQuery(e.sent); e.sendsCard() {
			typed = append(typed,
				fmt.Sprint(form["cardNo"], form["cvc"], form["expiryMonth"], form["expiryYear"], form["cardholderName"]))
		}
	}
	const pays, declined = "[4000620000000007] [737] [03] [30] [Test Payer]", "[5355630012345678] [737] [03] [30] [DECLINED]"
	assert.Equal(t, []string{pays, declined, pays}, typed)
}

// GOV.UK Pay gives back a second address line that was left blank as an empty string.
func TestABlankSecondAddressLineIsNoDifference(t *testing.T) {
	addresses := 0
	o := trial{alter: func(e *exchange) {
		addresses += strings.Count(e.body, `"line1":`)
		e.body = strings.ReplaceAll(strings.ReplaceAll(e.body, `"line2":"",`, ""), `"line1":`, `"line2":"","line1":`)
	}}.run(t)
	require.NoError(t, o.err, o.report)
	assert.Equal(t, 7, addresses)
}

func TestAnyOneAlteredAnswerIsReported(t *testing.T) {
	clean := trial{}.run(t).seen
	alterations := map[string]func(*exchange){
		"status":    func(e *exchange) { e.status, e.header = http.StatusTeapot, http.Header{} },
		"new field": func(e *exchange) { e.edit(func(body map[string]any) { body["surprise"] = true }) },
	}
	for name, alter := range alterations {
		for n, e := range clean {
			if name == "new field" && (e.req.URL.Host != apiHost || e.body == "" || e.status == http.StatusUnauthorized) {
				continue
			}
			if testing.Short() && n%8 != 0 {
				continue
			}
			t.Run(fmt.Sprint(name, " in answer ", n), func(t *testing.T) {
				t.Parallel()
				count := 0
				o := trial{alter: func(e *exchange) {
					if count++; count == n+1 {
						alter(e)
					}
				}}.run(t)
				assert.Equal(t, 3, cli.ExitStatus(o.err))
				assert.Len(t, o.listed(differs), 1, o.report)
				assert.Empty(t, o.listed(unfinished))
			})
		}
	}
}

func TestADifferenceNamesTheFieldAndBothValues(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{
			`"amount_available":1050`, `"amount_available":1250`,
			"refund_summary.amount_available: the account gave 1250, and the mock 1050",
		},
		{`"P0604"`, `"P0603"`, "outcome: the account gave status 412 P0603, and the mock status 412 P0604"},
		{`"moto":true,`, ``, "moto: the account gave nothing, and the mock true"},
		{
			`"wallet_type":null`, `"wallet_type":{"a":1}`,
			"outcome: the account gave status 200, which the client could not read, and the mock status 200",
		},
		{
			`"settlement_summary":{}`, `"settlement_summary":null`,
			"settlement_summary: the account gave null, and the mock an object",
		},
		{`/events"`, `/history"`, "_links.events.href: the two values differ, and are not shown"},
		{`"Testbury"`, `"Elsewhere"`, "card_details.billing_address.city: the two values differ, and are not shown"},
	} {
		o := trial{alter: func(e *exchange) { e.body = strings.ReplaceAll(e.body, c.old, c.new) }}.run(t)
		assert.Contains(t, o.report, "    "+c.want+"\n")
	}
}

func TestOtherUsersRefundsAreLeftOut(t *testing.T) {
	o := trial{alter: func(e *exchange) {
		if e.is("GET", "^/v1/refunds$") {
			e.body = strings.Replace(e.body, `"results":[`,
				`"results":[{"refund_id":"r","payment_id":"p","amount":1,"status":"success"},`, 1)
			e.edit(func(body map[string]any) { body["count"], body["total"] = 2, 2 })
		}
	}}.run(t)
	assert.NoError(t, o.err, o.report)
}

func TestTheLedgersLagIsMeasured(t *testing.T) {
	o := trial{mock: []mockserver.Option{mockserver.WithSearchLag(5 * time.Second)}}.run(t)
	require.NoError(t, o.err, o.report)
	assert.Contains(t, o.report, "a cancellation took between 3.5 and 7.5 s to show")
	assert.Contains(t, o.report, "a refund took between 3.5 and 7.5 s to show")

	o = trial{mock: []mockserver.Option{mockserver.WithSearchLag(time.Hour)}}.run(t)
	assert.Contains(t, o.report, "a cancellation had not shown after 31.5 s")
	assert.Equal(t, []string{"search for a cancelled payment", "list a payment's refunds"}, o.listed(differs))
	assert.Contains(t, o.listed(agrees), "firewall: < > | in metadata")
}

func TestTheLimitsHoldOnAFailingAccount(t *testing.T) {
	for name, alter := range map[string]func(*exchange){
		"rate limited": func(e *exchange) { e.status = http.StatusTooManyRequests },
		"slow":         func(*exchange) { time.Sleep(4 * time.Second) },
		"no answers":   func(e *exchange) { e.status = 0 },
	} {
		t.Run(name, func(t *testing.T) {
			count := 0
			o := trial{alter: func(e *exchange) {
				if count++; count > 25 || name == "slow" {
					alter(e)
				}
			}}.run(t)
			assert.Equal(t, 3, cli.ExitStatus(o.err))
			assert.NotEmpty(t, o.listed(unfinished), o.report)
			if name == "rate limited" {
				assert.Len(t, o.seen, 100)
			}
		})
	}
}

func TestCtrlCStopsSendingAndReportsWhatWasDone(t *testing.T) {
	o := trial{interruptAt: 4}.run(t)
	assert.Len(t, o.seen, 4)
	assert.Len(t, o.listed(agrees), 3)
	assert.Empty(t, o.listed(differs))
	assert.ErrorContains(t, o.err, "interrupted")
}

func TestAnAccountThatCannotBeUsedIsAFailure(t *testing.T) {
	for want, tr := range map[string]trial{
		"P0941":      {account: mockserver.AccountConfig{Disabled: true}},
		"status 401": {alter: func(e *exchange) { e.status, e.body = http.StatusUnauthorized, "" }},
		"EOF":        {alter: func(e *exchange) { e.status = 0 }},
	} {
		o := tr.run(t)
		assert.ErrorContains(t, o.err, want)
		assert.Equal(t, 1, cli.ExitStatus(o.err))
		assert.Len(t, o.seen, 1)
	}
}

func TestOnlyATestKeyIsUsed(t *testing.T) {
	for _, key := range []string{"api_live_5ecret", " api_live_5ecret\n", "5ecretwithnoprefix", ""} {
		network := &proxy{account: http.NotFoundHandler()}
		var out strings.Builder
		err := run(t.Context(), environment(&out, &out, key, "https://"+apiHost), false, network)
		require.ErrorIs(t, err, cli.ErrUsage)
		assert.NotContains(t, err.Error()+out.String(), "5ecret")
		assert.Empty(t, network.seen)
	}
}

func TestTheReportHoldsNoSecrets(t *testing.T) {
	const token = "0b5e1c1a-7d52-4c0e-9a41-3f2f6a1d8e77"
	private := []string{
		testKey, "5ecret", token, payer["email"], payer["cardholderName"],
		payer["addressLine1"], payer["addressPostcode"], string(mockserver.CardVisaDebit),
	}
	quoted := strings.Join(slices.Delete(slices.Clone(private), 1, 2), " ")
	for name, alter := range map[string]func(*exchange){
		"quoted in messages": func(e *exchange) {
			e.edit(func(body map[string]any) { body["description"], body["message"], body[quoted] = quoted, quoted, 1 })
		},
		"quoted in a first refusal": func(e *exchange) {
			e.status, e.body = http.StatusUnauthorized, fmt.Sprintf(`{"code":"P0920","description":%q}`, quoted)
		},
		"in fields that differ": func(e *exchange) {
			e.edit(func(body map[string]any) {
				body["email"], body["phone"], body["one_time_token"] = "Stranger", 7700900123, "Stranger"
				body["card_details"] = map[string]any{
					"cardholder_name": "Stranger",
					"billing_address": map[string]any{"line1": "Stranger"},
				}
			})
		},
		"in a link of a new shape": func(e *exchange) { e.body = strings.ReplaceAll(e.body, "/secure/", "/secure/Stranger/") },
		"in the address of a lost page": func(e *exchange) {
			if e.req.URL.Host == pagesHost {
				e.status = 0
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := trial{alter: alter}.run(t)
			require.Error(t, o.err)
			all := o.report + o.stderr + o.err.Error()
			for _, secret := range append(private, "Stranger", "7700900123") {
				assert.NotContains(t, all, secret)
			}
			assert.NotRegexp(t, uuid, all)
		})
	}
}

func TestACardGoesOnlyWhereTheAPISaid(t *testing.T) {
	action := regexp.MustCompile(`(<form id="card-details"[^>]* action=")[^"]*`)
	for _, elsewhere := range []string{
		"https://other.example/card", "//other.example/card",
		"http://" + pagesHost + "/card", "https://" + pagesHost + ":8443/card",
		"https://sub." + pagesHost + "/card", "https://" + pagesHost + "@other.example/card", "https://" + apiHost + "/card",
	} {
		for name, alter := range map[string]func(*exchange){
			"form action": func(e *exchange) { e.body = action.ReplaceAllString(e.body, "${1}"+elsewhere) },
			"redirect before the form": func(e *exchange) {
				if e.is("GET", "^/secure/") {
					e.redirect(http.StatusSeeOther, elsewhere)
				}
			},
			"redirect that keeps the body": func(e *exchange) {
				if e.sendsCard() {
					e.redirect(http.StatusTemporaryRedirect, elsewhere)
				}
			},
		} {
			o := trial{alter: alter}.run(t)
			assert.Contains(t, o.report, "an address that the API did not name", "%s to %s", name, elsewhere)
			for _, e := range o.seen {
				require.NotEqual(t, "/card", e.req.URL.Path, "%s to %s", name, elsewhere)
			}
		}
	}
}

func TestThePagesGetNoKeyAndTheReturnURLNoVisit(t *testing.T) {
	cards := 0
	for _, e := range (trial{}).run(t).seen {
		require.Contains(t, []string{apiHost, pagesHost}, e.req.URL.Host)
		assert.Equal(t, e.req.URL.Host == apiHost, e.req.Header.Get("Authorization") != "")
		if e.sendsCard() {
			cards++
			assert.Equal(t, pagesHost, e.req.URL.Host)
		}
	}
	assert.Equal(t, 3, cards)
}

// GOV.UK Pay's pages have forms for wallets before the card's, attributes on
// several lines, and a page to wait on when the provider is slow.
func TestPagesInGOVUKPaysOwnStyleAreFollowed(t *testing.T) {
	waits := 0
	o := trial{alter: func(e *exchange) {
		e.body = strings.Replace(e.body, `<form id="card-details"`,
			`<form novalidate><input type="hidden" name="payment-method" value="Apple Pay"/></form><form id="card-details"`, 1)
		e.body = strings.ReplaceAll(e.body, `" name="`, "\"\n    data-name=\"decoy\"\n    name=\"")
		switch {
		case e.sendsCard():
			assert.NotContains(t, e.sent, "payment-method")
			e.redirect(http.StatusSeeOther, e.req.URL.Path+"/auth_waiting")
		case e.is("GET", "/auth_waiting$"):
			e.redirect(http.StatusSeeOther, strings.TrimSuffix(e.req.URL.Path, "auth_waiting")+"confirm")
			if waits++; waits%3 != 0 {
				e.status, e.header = http.StatusOK, http.Header{}
			}
		}
	}}.run(t)
	require.NoError(t, o.err, o.report)
	assert.Len(t, o.listed(agrees), stepCount)
	assert.Equal(t, 9, waits)
}

func TestRunReachesAnAccountOverTheNetwork(t *testing.T) {
	t.Parallel()
	var requests atomic.Int32
	var mock *mockserver.Server
	counted := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		mock.Handler().ServeHTTP(w, r)
	})
	api, pages := httptest.NewServer(counted), httptest.NewServer(counted)
	defer api.Close()
	defer pages.Close()
	mock = mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithPublicURL(pages.URL))

	var stdout, stderr strings.Builder
	require.NoError(t, Run(t.Context(), environment(&stdout, &stderr, mock.APIKey(), api.URL), nil), stdout.String())
	assert.Contains(t, stdout.String(), fmt.Sprintf("Agrees (%d)", stepCount))
	assert.Contains(t, stdout.String(), fmt.Sprintf("sent %d requests", requests.Load()))
}
