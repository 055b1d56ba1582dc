package govukpay_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

type validator interface{ Validate() error }

// refusedOnPurpose are the messages with which validation may refuse a request
// that the recorded service took.
var refusedOnPurpose = []string{
	`must not contain any of < > " \ |`, // documented, for the firewall that the recording lacked
	"must not contain a URL",            // documented
	"must not be only spaces",           // the search would ignore it and match everything
	"must not be before from_",          // the search could match nothing
	"provider_id is required",           // every later notification would count as a repeat
	"GOV.UK Pay ignores it elsewhere",   // the key would not protect the payment
}

// leftToTheService are the refusals that depend on an account, a record or the date.
var leftToTheService = []string{
	"Agreement does not exist", "Agreement must be active", "Must be a valid date in the future",
	"making_payments/#amount", // 0, or under 30 with Stripe
}

func TestValidationAgreesWithRecordedRequests(t *testing.T) {
	invalidInput := []string{"P0101", "P0102", "P0104", "P0401", "P0601", "P0602", "P1101", "P2101", "P2102", "P2401"}
	holdsAny := func(s string, parts []string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
	}
	taken, refused := 0, 0
	for _, s := range recordedSteps(t) {
		req, ok := requestOf(t, s)
		if !ok {
			continue
		}
		err := req.Validate()
		switch refusal := s.refusal(); {
		case s.succeeded():
			taken++
			if invalid := (*govukpay.ValidationError)(nil); errors.As(err, &invalid) {
				for _, f := range invalid.Fields {
					assert.True(t, holdsAny(f.Field+" "+f.Message, refusedOnPurpose), "%s: the service took it, but %s %s", s.name, f.Field, f.Message)
				}
			}
		case slices.Contains(invalidInput, refusal.Code) && !holdsAny(refusal.Description, leftToTheService),
			refusal.Code == "P0198" && !s.afterFault: // text that the database cannot hold
			refused++
			assert.Error(t, err, "%s: the service said %s", s.name, refusal.Description)
		}
	}
	t.Logf("compared %d requests that the service took and %d that it refused", taken, refused)
	assert.Greater(t, taken, 1000)
	assert.Greater(t, refused, 100)
}

// requestOf returns a step's request, unless the client's types cannot express
// it, as with a number in place of a string.
func requestOf(t *testing.T, s step) (validator, bool) {
	t.Helper()
	switch s.route() {
	case "POST /v1/payments":
		req, ok := bodyAs[govukpay.CreatePaymentRequest](t, s)
		if key := s.Headers["Idempotency-Key"]; key != nil {
			req.IdempotencyKey, ok = *key, ok && *key != ""
		}
		return req, ok
	case "POST /v1/payments/*/refunds":
		return bodyAs[govukpay.CreateRefundRequest](t, s)
	case "POST /v1/agreements":
		return bodyAs[govukpay.CreateAgreementRequest](t, s)
	case "POST /v1/payment_notification":
		return bodyAs[govukpay.NotificationRequest](t, s)
	case "POST /v1/auth":
		body, ok := bodyAs[struct {
			OneTimeToken   string `json:"one_time_token"`
			CardNumber     string `json:"card_number"`
			CVC            string `json:"cvc"`
			ExpiryDate     string `json:"expiry_date"`
			CardholderName string `json:"cardholder_name"`
		}](t, s)
		return govukpay.AuthoriseRequest(body), ok && !strings.Contains(body.CardNumber, " ") // the client removes spaces
	}
	return filterOf(s)
}

// bodyAs reports true if the request holds all that the body does.
func bodyAs[R any](t *testing.T, s step) (req R, ok bool) {
	t.Helper()
	if json.Unmarshal(s.Body, &req) != nil {
		return req, false
	}
	sent, recorded := leaves(t, req), leaves(t, s.Body)
	for path, v := range recorded {
		if got, found := sent[path]; (found && got != v) || (!found && v != false) {
			return req, false
		}
	}
	// The service takes these two when they are zero, but not when they are absent.
	return req, sent["/amount"] == recorded["/amount"] && sent["/processor_id"] == recorded["/processor_id"]
}

func filterOf(s step) (validator, bool) {
	q, err := s.query()
	ok := err == nil
	text := func(name string) string {
		defer q.Del(name)
		ok = ok && len(q[name]) <= 1
		return q.Get(name)
	}
	number := func(name string) int {
		value := text(name)
		n, _ := strconv.Atoi(value)
		ok = ok && (value == "" || (n != 0 && strconv.Itoa(n) == value))
		return n
	}
	moment := func(name, layout string) time.Time {
		value := text(name)
		at, _ := time.Parse(layout, value)
		ok = ok && (value == "" || at.UTC().Format(layout) == value)
		return at
	}
	day := func(name string) (d govukpay.Date) {
		if at := moment(name, time.DateOnly); !at.IsZero() {
			d = govukpay.DateOf(at)
		}
		return d
	}

	page, size := number("page"), number("display_size")
	from, to := moment("from_date", time.RFC3339), moment("to_date", time.RFC3339)
	settledFrom, settledTo := day("from_settled_date"), day("to_settled_date")
	var f validator
	switch s.route() {
	case "GET /v1/payments":
		f = govukpay.PaymentFilter{
			Reference: text("reference"), Email: text("email"), CardholderName: text("cardholder_name"),
			State: govukpay.Status(text("state")), CardBrand: govukpay.CardBrand(text("card_brand")), AgreementID: text("agreement_id"),
			FirstDigits: text("first_digits_card_number"), LastDigits: text("last_digits_card_number"),
			From: from, To: to, SettledFrom: settledFrom, SettledTo: settledTo, Page: page, PageSize: size,
		}
	case "GET /v1/refunds":
		f = govukpay.RefundFilter{From: from, To: to, SettledFrom: settledFrom, SettledTo: settledTo, Page: page, PageSize: size}
	case "GET /v1/disputes":
		f = govukpay.DisputeFilter{
			Status: govukpay.DisputeStatus(text("status")),
			From:   from, To: to, SettledFrom: settledFrom, SettledTo: settledTo, Page: page, PageSize: size,
		}
	case "GET /v1/agreements":
		f = govukpay.AgreementFilter{Reference: text("reference"), Status: govukpay.AgreementStatus(text("status")), Page: page, PageSize: size}
	}
	return f, ok && f != nil && len(q) == 0
}
