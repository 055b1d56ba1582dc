package govukpay_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/webhook"
)

// step is a request, and the answer that the service's published code gave.
type step struct {
	name string
	// afterFault means that a part of the service had been made to fail.
	afterFault bool

	Send    string
	Body    json.RawMessage
	Headers map[string]*string
	Answer  *struct {
		Status int
		Body   json.RawMessage
	}
}

var (
	placeholder = regexp.MustCompile(`\$\{\w+\}|<(base|id|uuid|intent|time|date)>|"<(pence|any)>"`)
	idSegment   = regexp.MustCompile(`/(payments|refunds|agreements)/[^/]+`)
)

// recordedSteps returns the steps that have an answer. Each placeholder gets a
// value of its own, so that two fields cannot be mistaken for one another.
func recordedSteps(t *testing.T) []step {
	t.Helper()
	file, err := os.ReadFile("testdata/recorded/answers.jsonl")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the recordings are in the repository, but not in the downloaded module")
	}
	require.NoError(t, err)

	n := 0
	file = placeholder.ReplaceAllFunc(file, func(name []byte) []byte {
		n++
		switch string(name) {
		case "<base>":
			return []byte(testBase)
		case "<time>":
			return utc("2027-06-01T09:00:00.123Z").Add(time.Duration(n)*time.Second).AppendFormat(nil, time.RFC3339Nano)
		case "<date>":
			return utc("2027-06-01T00:00:00Z").AddDate(0, 0, n).AppendFormat(nil, time.DateOnly)
		case `"<pence>"`:
			return fmt.Append(nil, n)
		case `"<any>"`:
			return []byte("null")
		}
		return fmt.Appendf(nil, "id%024d", n)
	})

	var steps []step
	for line := range bytes.Lines(file) {
		var recording struct {
			ID    string
			Steps []step
		}
		require.NoError(t, json.Unmarshal(line, &recording))
		afterFault := false
		for i, s := range recording.Steps {
			afterFault = afterFault || s.Send == "POST /_mock/faults"
			if s.Answer != nil {
				s.name, s.afterFault = fmt.Sprintf("%s, step %d", recording.ID, i+1), afterFault
				steps = append(steps, s)
			}
		}
	}
	return steps
}

// route returns the method and path, with * for each ID.
func (s step) route() string {
	route, _, _ := strings.Cut(s.Send, "?")
	return idSegment.ReplaceAllString(strings.TrimSuffix(route, "/"), "/$1/*")
}

func (s step) query() (url.Values, error) {
	_, query, _ := strings.Cut(s.Send, "?")
	return url.ParseQuery(query)
}

func (s step) succeeded() bool { return s.Answer.Status/100 == 2 }

// refusal returns the members of an error answer, which are empty for any other.
func (s step) refusal() (body struct{ Code, Description, Field, Header string }) {
	_ = json.Unmarshal(s.Answer.Body, &body) // some are not JSON objects
	return body
}

// leaves returns every string, number, boolean and null in the JSON of v, by path.
func leaves(t *testing.T, v any) map[string]any {
	t.Helper()
	data, err := json.Marshal(v)
	require.NoError(t, err)
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	var root any
	require.NoError(t, dec.Decode(&root))

	found := map[string]any{}
	var walk func(path string, v any)
	walk = func(path string, v any) {
		switch v := v.(type) {
		case map[string]any:
			for name, member := range v {
				walk(path+"/"+name, member)
			}
		case []any:
			for i, item := range v {
				walk(fmt.Sprint(path, "/", i), item)
			}
		default:
			found[path] = v
		}
	}
	walk("", root)
	return found
}

// callFor makes the client's call for a route. It reports false if there is none.
func callFor(ctx context.Context, c *govukpay.Client, route string) (result any, ok bool, err error) {
	switch route {
	case "POST /v1/payments":
		result, err = c.Payments.Create(ctx, webPayment())
	case "GET /v1/payments":
		result, err = c.Payments.Search(ctx, govukpay.PaymentFilter{})
	case "GET /v1/payments/*":
		result, err = c.Payments.Get(ctx, "p1")
	case "GET /v1/payments/*/events":
		result, err = c.Payments.Events(ctx, "p1")
	case "POST /v1/payments/*/cancel":
		err = c.Payments.Cancel(ctx, "p1")
	case "POST /v1/payments/*/capture":
		err = c.Payments.Capture(ctx, "p1")
	case "POST /v1/auth":
		err = c.Payments.Authorise(ctx, card("t"))
	case "POST /v1/payments/*/refunds":
		result, err = c.Refunds.Create(ctx, "p1", govukpay.CreateRefundRequest{Amount: 1, AmountAvailable: 1})
	case "GET /v1/payments/*/refunds":
		result, err = c.Refunds.List(ctx, "p1")
	case "GET /v1/payments/*/refunds/*":
		result, err = c.Refunds.Get(ctx, "p1", "r1")
	case "GET /v1/refunds":
		result, err = c.Refunds.Search(ctx, govukpay.RefundFilter{})
	case "POST /v1/agreements":
		result, err = c.Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: "R", Description: "D"})
	case "GET /v1/agreements":
		result, err = c.Agreements.Search(ctx, govukpay.AgreementFilter{})
	case "GET /v1/agreements/*":
		result, err = c.Agreements.Get(ctx, agreementID)
	case "POST /v1/agreements/*/cancel":
		err = c.Agreements.Cancel(ctx, agreementID)
	case "GET /v1/disputes":
		result, err = c.Disputes.Search(ctx, govukpay.DisputeFilter{})
	case "POST /v1/payment_notification":
		result, err = c.Notifications.Send(ctx, telephonePayment())
	default:
		return nil, false, nil
	}
	return result, true, err
}

// values returns the leaves of v that are not zero, since a result does not
// tell zero from null or absent. Times are put in one spelling.
func values(t *testing.T, v any) map[string]any {
	t.Helper()
	found := leaves(t, v)
	maps.DeleteFunc(found, func(_ string, v any) bool { return v == nil || v == "" || v == false || v == json.Number("0") })
	for path, v := range found {
		if at, err := time.Parse(time.RFC3339, fmt.Sprint(v)); err == nil {
			found[path] = at.UTC().Format(time.RFC3339Nano)
		}
	}
	return found
}

func TestRecordedAnswersDecodeToTheirValues(t *testing.T) {
	results, refusals := 0, 0
	for _, s := range recordedSteps(t) {
		if s.Send == "webhooks" {
			continue
		}
		client := answering(answer(s.Answer.Status, string(s.Answer.Body))).client(t, noRetries)
		result, ok, err := callFor(t.Context(), client, s.route())
		switch {
		case !ok:
			assert.False(t, s.succeeded(), "%s: the client has no call for %s", s.name, s.route())
		case s.succeeded():
			results++
			require.NoError(t, err, s.name)
			assert.Equal(t, expectedValues(t, s), values(t, result), s.name)
		default:
			refusals++
			want := govukpay.APIError{StatusCode: s.Answer.Status}
			if body := s.refusal(); body.Code != "" {
				want.Code = govukpay.Code(body.Code)
				want.Description = body.Description
				want.Field = body.Field
				want.Header = body.Header
				assert.NotEmpty(t, want.Code.Meaning(), s.name)
			}
			var got *govukpay.APIError
			require.ErrorAs(t, err, &got, s.name)
			assert.Equal(t, want, *got, s.name)
		}
	}
	t.Logf("decoded %d results and %d refusals", results, refusals)
	assert.Greater(t, results, 1000)
	assert.Greater(t, refusals, 100)
}

var listItem = regexp.MustCompile(`^/(?:events|_embedded/refunds)(/\d+)(/.+)`)

// expectedValues returns an answer's values where the client's result keeps them.
func expectedValues(t *testing.T, s step) map[string]any {
	t.Helper()
	route, want := s.route(), map[string]any{}
	for path, v := range values(t, s.Answer.Body) {
		switch route {
		case "GET /v1/payments/*/events", "GET /v1/payments/*/refunds": // only the list is returned
			match := listItem.FindStringSubmatch(path)
			if match == nil {
				continue
			}
			path = match[1] + match[2]
			if strings.HasSuffix(route, "refunds") {
				want[match[1]+"/payment_id"] = "p1"
			}
		case "POST /v1/payments/*/refunds", "GET /v1/payments/*/refunds/*":
			want["/payment_id"] = "p1"
		case "GET /v1/disputes":
			path = strings.Replace(path, "/links/", "/_links/", 1)
		case "POST /v1/payment_notification":
			if path != "/payment_id" && !strings.HasPrefix(path, "/state/") {
				path = "/request" + path
			}
			if s.Answer.Status == 201 {
				want["/new"] = true
			}
		}
		want[path] = v
	}
	return want
}

func TestRecordedWebhooksDecodeToTheirValues(t *testing.T) {
	const secret, status = "a secret", "/resource/state/status"
	decoded := 0
	for _, s := range recordedSteps(t) {
		if s.Send != "webhooks" {
			continue
		}
		var messages []json.RawMessage
		require.NoError(t, json.Unmarshal(s.Answer.Body, &messages))
		for _, body := range messages {
			event, err := webhook.Parse(body, webhook.Sign(body, secret), secret)
			require.NoError(t, err, s.name)
			want := values(t, body)
			want["/resource_type"] = "payment"
			switch want["/resource/state/code"] {
			case "P0010", "P0020", "P0030": // webhooks say declined, timedout and cancelled
				want[status] = "failed"
			}
			assert.Equal(t, want, values(t, event), s.name)
			decoded++
		}
	}
	t.Logf("decoded %d messages", decoded)
	assert.Positive(t, decoded)
}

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
					assert.True(t, holdsAny(f.Field+" "+f.Message, refusedOnPurpose),
						"%s: the service took it, but %s %s", s.name, f.Field, f.Message)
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
			State:       govukpay.Status(text("state")),
			CardBrand:   govukpay.CardBrand(text("card_brand")),
			AgreementID: text("agreement_id"),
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
		f = govukpay.AgreementFilter{
			Reference: text("reference"), Status: govukpay.AgreementStatus(text("status")), Page: page, PageSize: size,
		}
	}
	return f, ok && f != nil && len(q) == 0
}
