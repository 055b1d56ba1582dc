package mockserver_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// postOnce sends one POST with no client in between, and describes what came back.
func postOnce(t *testing.T, srv *mockserver.Server, path, body string) string {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), http.MethodPost, srv.URL()+path, strings.NewReader(body))
	require.NoError(t, err)
	req.Header.Set("Authorization", "Bearer "+srv.APIKey())
	req.Header.Set("Content-Type", "application/json")
	resp, err := srv.HTTPClient().Do(req)
	if err != nil {
		return "dropped"
	}
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	if err != nil {
		return fmt.Sprint(resp.StatusCode, " ", err)
	}
	return fmt.Sprint(resp.StatusCode, " ", resp.Header.Get("Content-Type"), " ", string(answer))
}

func TestEachFaultSpoilsTheAnswerAndDoesOrSkipsTheWork(t *testing.T) {
	var logged bytes.Buffer
	log.SetOutput(&logged) // where net/http would report a panic
	t.Cleanup(func() {
		log.SetOutput(os.Stderr)
		assert.Empty(t, logged.String())
	})
	for network, option := range map[string]mockserver.Option{
		"tcp":  mockserver.WithAddress("127.0.0.1:0"),
		"pipe": mockserver.WithoutListener(),
	} {
		for _, c := range []struct {
			fault   mockserver.Fault
			answer  string
			refunds int
		}{
			{mockserver.Fault{Kind: mockserver.FaultError}, `500 application/json {"code":"P0698"`, 0},
			{mockserver.Fault{Kind: mockserver.FaultError, Code: "P0604"}, `412 application/json {"code":"P0604"`, 0},
			{mockserver.Fault{Kind: mockserver.FaultBadGateway}, "502 text/html <html>", 0},
			{mockserver.Fault{Kind: mockserver.FaultDropBefore}, "dropped", 0},
			{mockserver.Fault{Kind: mockserver.FaultErrorAfter}, `500 application/json {"code":"P0698"`, 1},
			{mockserver.Fault{Kind: mockserver.FaultDropAfter}, "dropped", 1},
			{mockserver.Fault{Kind: mockserver.FaultCutOffBody}, "202 unexpected EOF", 1},
		} {
			t.Run(network+" "+string(c.fault.Kind), func(t *testing.T) {
				srv := mockserver.Start(t, option)
				path := "/v1/payments/" + paidOn(t, srv) + "/refunds"
				c.fault.Times = 1
				require.NoError(t, srv.AddFault(c.fault))

				assert.Contains(t, postOnce(t, srv, path, `{"amount":1}`), c.answer)
				assert.Len(t, srv.Account().Refunds(), c.refunds)
				assert.Equal(t, c.fault.Kind, srv.Requests()[1].Fault)
				assert.Contains(t, postOnce(t, srv, path, `{"amount":1}`), "202 application/json", "the fault is spent")
			})
		}
	}
}

func TestCuttingOffAnAnswerWithNoBodyLosesIt(t *testing.T) {
	srv := mockserver.Start(t)
	id := createOn(t, srv)
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultCutOffBody}))
	assert.Equal(t, "dropped", postOnce(t, srv, "/v1/payments/"+id+"/cancel", ""))
	assert.Equal(t, govukpay.StatusCancelled, stateOn(t, srv, id).Status)
}

func TestLatencyHoldsBackTheAnswerButNotTheWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 20 * time.Second}))
		began := time.Now()
		createOn(t, srv)
		assert.Equal(t, 20*time.Second, time.Since(began))

		_, err := srv.Client(govukpay.WithTimeout(time.Second)).Payments.Create(t.Context(), councilTax)
		assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Len(t, srv.Account().Payments(), 2)
	})
}

func TestAFaultAffectsOnlyWhatItIsAimedAt(t *testing.T) {
	srv := mockserver.Start(t)
	aimed, other := createOn(t, srv), createOn(t, srv)
	require.NoError(t, srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultError, Operation: mockserver.OpCancelPayment, PaymentID: aimed,
	}))

	assert.Contains(t, postOnce(t, srv, "/v1/payments/"+other+"/cancel", ""), "204")
	assert.Contains(t, postOnce(t, srv, "/v1/payments/"+aimed+"/capture", ""), "P1003")
	for range 3 {
		assert.Contains(t, postOnce(t, srv, "/v1/payments/"+aimed+"/cancel", ""), "P0598")
	}
	srv.ClearFaults()
	assert.Contains(t, postOnce(t, srv, "/v1/payments/"+aimed+"/cancel", ""), "204")
}

func TestAChanceFaultAffectsItsShareAndRepeatsWithTheSeed(t *testing.T) {
	affected := func() (requests []int) {
		srv := mockserver.Start(t, mockserver.WithRandomSeed(3), mockserver.WithoutListener())
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Probability: 1.0 / 3}))
		for i := range 600 {
			if strings.HasPrefix(postOnce(t, srv, "/v1/payments/x/cancel", ""), "502") {
				requests = append(requests, i)
			}
		}
		return requests
	}
	first := affected()
	assert.InDelta(t, 200, len(first), 40)
	assert.Equal(t, first, affected())
}

func TestProviderFaultsFailLate(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure, Times: 1}))
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure}))
	doomed, refunded := paidOn(t, srv), paidOn(t, srv)
	refund, err := srv.Client().Refunds.Create(t.Context(), refunded, govukpay.CreateRefundRequest{Amount: 500})
	require.NoError(t, err)
	assert.Equal(t, govukpay.RefundSubmitted, refund.Status)
	assert.Equal(t, govukpay.StatusSuccess, stateOn(t, srv, doomed).Status)

	srv.Advance(time.Minute)
	assert.Equal(t, govukpay.CodeProviderError, stateOn(t, srv, doomed).Code)
	assert.Equal(t, govukpay.RefundError, srv.Account().Refunds()[0].Status)
	assert.Equal(t, councilTax.Amount, srv.Account().Payments()[1].RefundSummary.AmountAvailable)
}

func TestEveryCodeThatTheClientKnowsCanBeStaged(t *testing.T) {
	srv, known := mockserver.Start(t), 0
	for n := range 2600 {
		code := govukpay.Code(fmt.Sprintf("P%04d", n))
		err := srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Code: code, Times: 1})
		if code.Meaning() == "" || code == "P0020" || code == "P0030" || code == "P0040" {
			assert.Error(t, err, code)
			continue
		}
		known++
		assert.Contains(t, postOnce(t, srv, "/v1/payments", "{}"), string(code))
	}
	assert.Equal(t, 65, known)
}

func TestEveryOperationHasAConstant(t *testing.T) {
	source, err := os.ReadFile("faults.go")
	require.NoError(t, err)
	published := regexp.MustCompile(`Op(\w+) +Operation = faults\.(\w+)`).FindAllStringSubmatch(string(source), -1)
	assert.Len(t, published, len(faults.Operations()))
	for _, names := range published {
		assert.Equal(t, names[1], names[2])
	}
}

func TestBadFaultsNameTheirCause(t *testing.T) {
	srv := mockserver.Start(t)
	for cause, fault := range map[string]mockserver.Fault{
		"unknown fault kind":        {},
		"unknown operation":         {Kind: mockserver.FaultError, Operation: "refund"},
		"takes no operation":        {Kind: mockserver.FaultRefundFailure, Operation: mockserver.OpCreateRefund},
		"would never fire":          {Kind: mockserver.FaultError, Operation: mockserver.OpCreatePayment, PaymentID: "x"},
		"takes no code":             {Kind: mockserver.FaultDropAfter, Code: "P0198"},
		"takes no lag":              {Kind: mockserver.FaultError, Lag: time.Second},
		"lag must be positive":      {Kind: mockserver.FaultStaleRead, Lag: -1},
		"cannot affect get_payment": {Kind: mockserver.FaultRepeat, Operation: mockserver.OpGetPayment},
		"no account has the id 2":   {Kind: mockserver.FaultError, AccountID: 2},
		"latency must be positive":  {Kind: mockserver.FaultLatency},
		"times must be positive":    {Kind: mockserver.FaultError, Times: -1},
		"not 33":                    {Kind: mockserver.FaultError, Probability: 33},
		"not NaN":                   {Kind: mockserver.FaultError, Probability: math.NaN()},
	} {
		assert.ErrorContains(t, srv.AddFault(fault), cause)
	}
	createOn(t, srv)
}

func TestTheHandlerDropsRequestsOnOtherServersToo(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener())
	id := createOn(t, srv)
	front := httptest.NewUnstartedServer(srv.Handler())
	var logged bytes.Buffer
	front.EnableHTTP2, front.Config.ErrorLog = true, log.New(&logged, "", 0)
	front.StartTLS()
	client := srv.Client(govukpay.WithBaseURL(front.URL), govukpay.WithHTTPClient(front.Client()))

	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Times: 1}))
	payment, err := client.Payments.Get(t.Context(), id)
	require.NoError(t, err)
	assert.Zero(t, srv.Requests()[1].StatusCode)
	assert.Equal(t, front.URL+"/v1/payments/"+id, payment.Links.Self.Href, "links name the host that the caller used")
	front.Close()
	assert.Empty(t, logged.String())

	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropBefore}))
	w := httptest.NewRecorder()
	srv.Handler().ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/v1/auth", nil))
	assert.Equal(t, http.StatusBadGateway, w.Code, "a recorder has no connection to drop")
}
