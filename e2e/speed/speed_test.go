// Package speed_test sets the client and the mock beside the plainest code that
// does the same job. docs/performance.md gives the method.
package speed_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// answerTo returns the body of the mock's answer to a read.
func answerTo(b *testing.B, srv *mockserver.Server, path string) []byte {
	b.Helper()
	resp, err := srv.Client().Do(b.Context(), govukpay.RawRequest{Method: http.MethodGet, Path: path})
	require.NoError(b, err)
	return resp.Body
}

// BenchmarkMockRead sets the mock beside a handler that only writes the same
// body. An unfinished payment is the dearest to read, since each read mints a token.
func BenchmarkMockRead(b *testing.B) {
	for _, status := range []govukpay.Status{govukpay.StatusCreated, govukpay.StatusSuccess} {
		srv := mockserver.Start(b)
		ids, err := srv.Seed(mockserver.SeedPayment{Status: status})
		require.NoError(b, err)
		path := "/v1/payments/" + ids[0]
		body := answerTo(b, srv, path)
		bare := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(body)
		}))
		b.Cleanup(bare.Close)

		b.Run(string(status)+"/mock", func(b *testing.B) { load(b, srv.URL(), path, srv.APIKey()) })
		b.Run(string(status)+"/bare", func(b *testing.B) { load(b, bare.URL, path, srv.APIKey()) })
	}
}

// load reads on eight connections for each core. It avoids http.Client, whose
// own cost would hide much of the difference between two servers.
func load(b *testing.B, baseURL, path, key string) {
	b.Helper()
	host := strings.TrimPrefix(baseURL, "http://")
	request := fmt.Appendf(nil, "GET %s HTTP/1.1\r\nHost: %s\r\nAuthorization: Bearer %s\r\n\r\n", path, host, key)
	b.SetParallelism(8)
	b.RunParallel(func(pb *testing.PB) {
		conn, err := net.Dial("tcp", host)
		if !assert.NoError(b, err) {
			return
		}
		defer conn.Close()
		answers := bufio.NewReader(conn)
		for err == nil && pb.Next() {
			if _, err = conn.Write(request); err == nil {
				err = skipAnswer(answers)
			}
		}
		assert.NoError(b, err)
	})
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "reads/s")
}

// skipAnswer reads past one successful answer.
func skipAnswer(r *bufio.Reader) error {
	line, err := r.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 200")) {
		return fmt.Errorf("the answer began %q", line)
	}
	length := 0
	for err == nil && len(line) > len("\r\n") {
		line, err = r.ReadSlice('\n')
		if digits, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			for _, digit := range bytes.TrimSpace(digits) {
				length = 10*length + int(digit-'0')
			}
		}
	}
	if err == nil {
		_, err = r.Discard(length)
	}
	return err
}

// plainPayment is what a team would declare for encoding/json, with the fields that these payments have.
type plainPayment struct {
	ID                string `json:"payment_id"`
	Amount            int64
	Reference         string
	Description       string
	Language          string
	Email             string
	MOTO              bool
	Metadata          map[string]any
	CreatedDate       time.Time `json:"created_date"`
	ReturnURL         string    `json:"return_url"`
	DelayedCapture    bool      `json:"delayed_capture"`
	AuthorisationMode string    `json:"authorisation_mode"`
	Provider          string    `json:"payment_provider"`
	ProviderID        string    `json:"provider_id"`
	CardBrand         string    `json:"card_brand"`
	State             struct {
		Status   string
		Finished bool
	}
	CardDetails struct {
		CardBrand      string                                                 `json:"card_brand"`
		CardType       string                                                 `json:"card_type"`
		FirstDigits    string                                                 `json:"first_digits_card_number"`
		LastDigits     string                                                 `json:"last_digits_card_number"`
		ExpiryDate     string                                                 `json:"expiry_date"`
		CardholderName string                                                 `json:"cardholder_name"`
		BillingAddress struct{ Line1, Line2, Postcode, City, Country string } `json:"billing_address"`
	} `json:"card_details"`
	RefundSummary struct {
		Status          string
		AmountAvailable int64 `json:"amount_available"`
		AmountSubmitted int64 `json:"amount_submitted"`
	} `json:"refund_summary"`
	SettlementSummary struct {
		CaptureSubmitTime time.Time `json:"capture_submit_time"`
		CapturedDate      string    `json:"captured_date"`
	} `json:"settlement_summary"`
	Links struct{ Self, Events, Refunds struct{ Href, Method string } } `json:"_links"`
}

// fromMemory answers every request with the same body, and no network.
type fromMemory []byte

func (body fromMemory) RoundTrip(*http.Request) (*http.Response, error) {
	return &http.Response{
		StatusCode: http.StatusOK, ContentLength: int64(len(body)), Body: io.NopCloser(bytes.NewReader(body)),
	}, nil
}

// BenchmarkClientRead sets the whole client beside net/http and encoding/json.
func BenchmarkClientRead(b *testing.B) {
	const pageSize, amount = 500, 14500
	srv := mockserver.Start(b)
	ids, err := srv.Seed(slices.Repeat([]mockserver.SeedPayment{{
		Status: govukpay.StatusSuccess, Amount: amount, Reference: "CT-2027-0001", Description: "Pay your council tax",
		Metadata: govukpay.Metadata{"ledger_code": govukpay.StringValue("AB100"), "account": govukpay.IntValue(200)},
	}}, pageSize)...)
	require.NoError(b, err)
	payment := &http.Client{Transport: fromMemory(answerTo(b, srv, "/v1/payments/"+ids[0]))}
	page := &http.Client{Transport: fromMemory(answerTo(b, srv, "/v1/payments"))}
	paymentClient, pageClient := srv.Client(govukpay.WithHTTPClient(payment)), srv.Client(govukpay.WithHTTPClient(page))

	measure(b, "payment/govukpay", func() bool {
		got, err := paymentClient.Payments.Get(b.Context(), ids[0])
		return err == nil && got.Amount == amount
	})
	measure(b, "payment/plain", func() bool {
		var got plainPayment
		return getJSON(payment, srv.URL(), &got) == nil && got.Amount == amount
	})
	measure(b, "page/govukpay", func() bool {
		got, err := pageClient.Payments.Search(b.Context(), govukpay.PaymentFilter{})
		return err == nil && len(got.Results) == pageSize
	})
	measure(b, "page/plain", func() bool {
		var got struct{ Results []plainPayment }
		return getJSON(page, srv.URL(), &got) == nil && len(got.Results) == pageSize
	})
}

func measure(b *testing.B, name string, read func() (right bool)) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if !read() {
				b.Fatal("the read gave the wrong result")
			}
		}
	})
}

func getJSON(client *http.Client, url string, into any) error {
	resp, err := client.Get(url)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	return json.NewDecoder(resp.Body).Decode(into)
}
