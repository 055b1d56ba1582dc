package mockserver_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var monday = time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)

func createOn(t *testing.T, srv *mockserver.Server) string {
	t.Helper()
	payment, err := srv.Client().Payments.Create(t.Context(), councilTax)
	require.NoError(t, err)
	return payment.ID
}

func paidOn(t *testing.T, srv *mockserver.Server) string {
	t.Helper()
	id := createOn(t, srv)
	require.NoError(t, srv.Pay(id, mockserver.CardVisa))
	return id
}

func stateOn(t *testing.T, srv *mockserver.Server, id string) govukpay.State {
	t.Helper()
	payment, err := srv.Payment(id)
	require.NoError(t, err)
	return payment.State
}

func TestBadOptionsNameTheirCause(t *testing.T) {
	taken := strings.TrimPrefix(mockserver.Start(t).URL(), "http://")
	for cause, option := range map[string]mockserver.Option{
		"option is nil":          nil,
		taken:                    mockserver.WithAddress(taken),
		"address is empty":       mockserver.WithAddress(""),
		"without spaces":         mockserver.WithAPIKey("a key\n"),
		"time to start at":       mockserver.WithFrozenClock(time.Time{}),
		"search lag is negative": mockserver.WithSearchLag(-1),
		"rate limit is negative": mockserver.WithRateLimits(govukpay.Rates{Read: -1}),
		`unknown provider "x"`:   mockserver.WithAccount(mockserver.AccountConfig{Provider: "x"}),
		"takes no provider":      mockserver.WithAccount(mockserver.AccountConfig{Provider: "stripe", DirectDebit: true}),
	} {
		_, err := mockserver.New(option)
		assert.ErrorContains(t, err, cause)
	}
}

func TestAccountsHaveTheirOwnKeys(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAPIKey("chosen"), mockserver.WithAccount(mockserver.AccountConfig{NoMOTO: true}))
	assert.Equal(t, "chosen", srv.APIKey())

	live, err := srv.AddAccount(mockserver.AccountConfig{Live: true})
	require.NoError(t, err)
	assert.Regexp(t, `^api_live_\w{52}$`, live.APIKey())
	assert.EqualValues(t, 2, live.ID())

	_, err = srv.AddAccount(mockserver.AccountConfig{APIKey: "chosen"})
	assert.EqualError(t, err, "mockserver: that API key already belongs to account 1")
}

func TestUpdateSeesEverySettingAndKeepsAnAccountsIdentity(t *testing.T) {
	config := mockserver.AccountConfig{
		APIKey: "k", DirectDebit: true, Live: true, ServiceName: "s", Description: "d", Disabled: true, NotLinked: true,
		NoMOTO: true, NoMOTOAPI: true, NoRecurring: true, NoTelephone: true, AllowZeroAmount: true, BlockPrepaidCards: true,
		Surcharges: mockserver.Surcharges{Credit: 1, Debit: 2, PrepaidDebit: 3}, AwaitProvider: true,
	}
	account := mockserver.Start(t, mockserver.WithAccount(config)).Account()
	assert.ErrorContains(t, account.Update(func(c *mockserver.AccountConfig) { c.Live = false }), "cannot change")
	assert.ErrorContains(t, account.Update(func(c *mockserver.AccountConfig) { c.APIKey = "other" }), "cannot change")
	assert.NoError(t, account.Update(func(c *mockserver.AccountConfig) { assert.Equal(t, config, *c) }))
}

func TestAFrozenClockAndASeedRepeatARun(t *testing.T) {
	run := func(seed uint64) *govukpay.Payment {
		srv := mockserver.Start(t, mockserver.WithoutListener(),
			mockserver.WithFrozenClock(monday), mockserver.WithRandomSeed(seed))
		payment, err := srv.Client().Payments.Create(t.Context(), councilTax)
		require.NoError(t, err)
		return payment
	}
	first := run(7)
	assert.Equal(t, first, run(7))
	assert.NotEqual(t, first.ID, run(8).ID)
}

func TestTheClockIsRealTimePlusWhatWasAdvanced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		id, began := createOn(t, srv), srv.Now()
		srv.Advance(time.Hour)
		time.Sleep(30 * time.Minute)
		assert.Equal(t, began.Add(90*time.Minute), srv.Now())
		assert.Equal(t, govukpay.CodePaymentExpired, stateOn(t, srv, id).Code)
		assert.PanicsWithError(t, "mockserver: the clock cannot go back (asked to advance by -1s)", func() {
			srv.Advance(-time.Second)
		})
	})
}

func TestResetForgetsAllButAccounts(t *testing.T) {
	srv := mockserver.Start(t)
	id := paidOn(t, srv)
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway}))

	srv.Reset()
	assert.Empty(t, srv.Requests())
	assert.Empty(t, srv.Account().Payments())
	_, err := srv.Client().Payments.Get(t.Context(), id)
	assert.ErrorIs(t, err, govukpay.ErrNotFound)
}

// A bubble that ends with a goroutine still blocked fails the test.
func TestCloseCutsShortWhatIsInFlightAndLeavesNoGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := receiverFunc(func(r *http.Request) int {
			<-r.Context().Done()
			return http.StatusServiceUnavailable
		})
		srv := startWithReceiver(t, stuck)
		id := paidOn(t, srv)
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: time.Hour}))
		failed := make(chan error, 1)
		go func() {
			_, err := srv.Client(govukpay.WithRetry(govukpay.Retry{Attempts: 1})).Payments.Get(t.Context(), id)
			failed <- err
		}()
		synctest.Wait()

		began := time.Now()
		srv.Close()
		assert.Error(t, <-failed)
		assert.Zero(t, time.Since(began))
	})
}

func TestHeadersThatNeverEndAreCutOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		conn, err := srv.HTTPClient().Transport.(*http.Transport).DialContext(t.Context(), "tcp", "")
		require.NoError(t, err)
		defer conn.Close()

		began := time.Now()
		_, err = io.WriteString(conn, "GET /healthcheck HTTP/1.1\r\nHost: pay.example\r\n")
		require.NoError(t, err)
		_, err = io.Copy(io.Discard, conn)
		require.NoError(t, err)
		assert.Equal(t, 10*time.Second, time.Since(began))
	})
}

func TestTheRequestLogIsBoundedAndHoldsNothingPrivate(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	client, ctx := srv.Client(), t.Context()
	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	require.NoError(t, err)
	require.Error(t, client.Payments.Authorise(ctx, govukpay.AuthoriseRequest{
		OneTimeToken: payment.OneTimeToken(), CardNumber: string(mockserver.CardDeclined),
		CVC: "123", ExpiryDate: "12/30", CardholderName: "A Payer",
	}))
	_, err = client.Payments.Search(ctx, govukpay.PaymentFilter{Reference: "R", Email: "payer@example.com", LastDigits: "0002"})
	require.NoError(t, err)

	requests := srv.Requests()
	require.Len(t, requests, 3)
	assert.Equal(t, payment.ID, requests[0].PaymentID)
	assert.Equal(t, mockserver.Request{
		Time: monday, Operation: mockserver.OpAuthorise, Method: "POST", Path: "/v1/auth",
		AccountID: 1, PaymentID: payment.ID, StatusCode: 402, Code: govukpay.CodePaymentRejected,
	}, requests[1])
	assert.Contains(t, requests[2].Query, "email=REDACTED&last_digits_card_number=REDACTED")
	assert.Contains(t, requests[2].Query, "reference=R")

	for i := range 1500 {
		srv.Handler().ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/v1/payments/"+strconv.Itoa(i), nil))
	}
	requests = srv.Requests()
	require.Len(t, requests, 1000)
	assert.Equal(t, []string{"500", "1499"}, []string{requests[0].PaymentID, requests[999].PaymentID})
	srv.ClearRequests()
	assert.Empty(t, srv.Requests())
}

func TestAnAccountsClientsKeepWithinItsRateLimitsTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRateLimits(govukpay.Rates{Create: 5}))
		for range 20 {
			createOn(t, srv) // with a new client each time
		}
		assert.Len(t, srv.Requests(), 20, "none was refused and retried")
	})
}

func TestOversizedHeadersAreRefused(t *testing.T) {
	srv := mockserver.Start(t)
	assert.Contains(t, postOnce(t, srv, "/v1/payments?x="+strings.Repeat("x", 70<<10), ""), "431")
}
