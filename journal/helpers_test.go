package journal_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const day = 24 * time.Hour

var request = govukpay.CreatePaymentRequest{
	Amount: 4500, Reference: "ORDER-17", Description: "Garden waste", ReturnURL: "https://service.example.org/orders/17",
}

// rig is a journal on a mock whose clock is frozen years away from this machine's.
type rig struct {
	*testing.T
	*journal.Journal
	srv   *mockserver.Server
	store *hookedStore
	// onRequest runs before each request leaves, and its error stands for a lost connection.
	onRequest func(*http.Request) error
	onAnswer  func(*http.Response)
	edit      *strings.Replacer // of each answer's body
}

func newRig(t *testing.T, options ...mockserver.Option) *rig {
	t.Helper()
	start := mockserver.WithFrozenClock(time.Date(2031, time.March, 3, 9, 0, 0, 0, time.UTC))
	srv := mockserver.Start(t, append([]mockserver.Option{start}, options...)...)
	r := &rig{T: t, srv: srv, store: &hookedStore{Store: journal.NewMemoryStore()}}
	r.Journal = r.process()
	return r
}

func account(provider govukpay.Provider) mockserver.Option {
	return mockserver.WithAccount(mockserver.AccountConfig{Provider: provider, Archive: true})
}

// process returns a journal that shares nothing with the others but the store.
func (r *rig) process(options ...journal.Option) *journal.Journal {
	transport := roundTripper(func(req *http.Request) (*http.Response, error) {
		if r.onRequest != nil {
			if err := r.onRequest(req); err != nil {
				return nil, err
			}
		}
		resp, err := r.srv.HTTPClient().Transport.RoundTrip(req)
		if err == nil && r.onAnswer != nil {
			r.onAnswer(resp)
		}
		if err == nil && r.edit != nil {
			defer resp.Body.Close()
			body, _ := io.ReadAll(resp.Body)
			resp.Body, resp.ContentLength = io.NopCloser(strings.NewReader(r.edit.Replace(string(body)))), -1
		}
		return resp, err
	})
	client := r.srv.Client(govukpay.WithHTTPClient(&http.Client{Transport: transport}))
	return journal.New(client, r.store, append([]journal.Option{journal.WithSweepRate(0)}, options...)...)
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

// beforeNextPost runs do once, just before the next request that changes something.
func (r *rig) beforeNextPost(do func()) {
	r.onRequest = func(req *http.Request) error {
		if req.Method == http.MethodPost {
			r.onRequest = nil
			do()
		}
		return nil
	}
}

var errStoreDown = errors.New("the store is down")

// hookedStore lets a test stand between the journal and each save.
type hookedStore struct {
	journal.Store
	down   bool
	onSave func(record journal.Record, save func() (bool, error)) (bool, error)
}

func (s *hookedStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if s.down {
		return journal.Record{}, errStoreDown
	}
	return s.Store.Load(ctx, account, key)
}

func (s *hookedStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	save := func() (bool, error) { return s.Store.Save(ctx, record) }
	if s.onSave != nil {
		return s.onSave(record, save)
	}
	return save()
}

// atSave puts hook in the place of the next save whose data holds text.
func (r *rig) atSave(text string, hook func(save func() (bool, error)) (bool, error)) {
	r.store.onSave = func(record journal.Record, save func() (bool, error)) (bool, error) {
		if !strings.Contains(record.Data, text) {
			return save()
		}
		r.store.onSave = nil
		return hook(save)
	}
}

func (r *rig) fault(kind mockserver.FaultKind, op mockserver.Operation) {
	r.Helper()
	require.NoError(r, r.srv.AddFault(mockserver.Fault{Kind: kind, Operation: op, Times: 1}))
}

// paid returns a captured payment of £50, made age ago.
func (r *rig) paid(age time.Duration) string {
	r.Helper()
	payment := mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000, CreatedDate: r.srv.Now().Add(-age)}
	ids, err := r.srv.Seed(payment)
	require.NoError(r, err)
	return ids[0]
}

func (r *rig) pay(request govukpay.CreatePaymentRequest) journal.Order {
	r.Helper()
	order, err := r.Pay(r.Context(), "17", request)
	require.NoError(r, err)
	return order
}

func (r *rig) order() journal.Order {
	r.Helper()
	order, err := r.Order(r.Context(), "17")
	require.NoError(r, err)
	return order
}

func (r *rig) refund(paymentID, key string, amount govukpay.Pence) journal.Refund {
	r.Helper()
	refund, err := r.Refund(r.Context(), paymentID, key, amount)
	require.NoError(r, err)
	return refund
}

func (r *rig) resolve(refund journal.Refund, finding journal.Finding) journal.Refund {
	r.Helper()
	refund, err := r.Resolve(r.Context(), refund, finding)
	require.NoError(r, err)
	return refund
}

func (r *rig) staffRefund(paymentID string, amount govukpay.Pence) *govukpay.Refund {
	r.Helper()
	refund, err := r.srv.Client().Refunds.Create(r.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(r, err)
	return refund
}

// sweep advances the clock, sweeps, and returns what was reported as "key state".
func (r *rig) sweep(after time.Duration) (reports []string) {
	r.Helper()
	r.srv.Advance(after)
	require.NoError(r, r.Sweep(r.Context(), func(_ context.Context, change journal.Change) error {
		reports = append(reports, describe(change))
		return nil
	}))
	return reports
}

func describe(change journal.Change) string {
	if change.Order != nil {
		return fmt.Sprint(change.Order.Key, " ", change.Order.State)
	}
	return fmt.Sprint(change.Refund.Key, " ", change.Refund.State)
}

func (r *rig) refunded(paymentID string) govukpay.Pence {
	r.Helper()
	card, err := r.srv.CardRecord(paymentID)
	require.NoError(r, err)
	return card.Refunded
}

func (r *rig) status(paymentID string) govukpay.Status {
	r.Helper()
	payment, err := r.srv.Payment(paymentID)
	require.NoError(r, err)
	return payment.State.Status
}

func (r *rig) requests(op mockserver.Operation) (n int) {
	for _, request := range r.srv.Requests() {
		if request.Operation == op {
			n++
		}
	}
	return n
}

// rewrite makes the mock's answers say what it cannot stage.
func (r *rig) rewrite(oldAndNew ...string) { r.edit = strings.NewReplacer(oldAndNew...) }

// fail makes every request for op fail until the faults are cleared. An empty op means all of them.
func (r *rig) fail(kind mockserver.FaultKind, op mockserver.Operation) {
	r.Helper()
	require.NoError(r, r.srv.AddFault(mockserver.Fault{Kind: kind, Operation: op}))
}

// withKey returns a journal on the same store and account name, with another API key.
func (r *rig) withKey(apiKey string) *journal.Journal {
	r.Helper()
	client, err := govukpay.NewClient(apiKey, govukpay.WithBaseURL(r.srv.URL()), govukpay.WithHTTPClient(r.srv.HTTPClient()))
	require.NoError(r, err)
	return journal.New(client, r.store, journal.WithSweepRate(0))
}

// stranger returns a journal that has been given the key of another account.
func (r *rig) stranger() *journal.Journal {
	r.Helper()
	other, err := r.srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(r, err)
	return r.withKey(other.APIKey())
}

// outside makes a payment as a service's older code would.
func (r *rig) outside(request govukpay.CreatePaymentRequest) string {
	r.Helper()
	payment, err := r.srv.Client().Payments.Create(r.Context(), request)
	require.NoError(r, err)
	return payment.ID
}

// complete pays a payment with a card that works.
func (r *rig) complete(paymentID string) string {
	r.Helper()
	require.NoError(r, r.srv.Pay(paymentID, mockserver.CardVisa))
	return paymentID
}

// kept returns what the account has taken from cards and not given back.
func (r *rig) kept() (sum govukpay.Pence) {
	r.Helper()
	for _, payment := range r.srv.Account().Payments() {
		card, err := r.srv.CardRecord(payment.ID)
		require.NoError(r, err)
		sum += card.Charged - card.Refunded
	}
	return sum
}

// stored returns a refund as the store has it, without advancing it.
func (r *rig) stored(paymentID, key string) journal.Refund {
	r.Helper()
	refunds, err := r.Refunds(r.Context(), paymentID)
	require.NoError(r, err)
	i := slices.IndexFunc(refunds, func(refund journal.Refund) bool { return refund.Key == key })
	require.GreaterOrEqual(r, i, 0, "the journal has no refund %q", key)
	return refunds[i]
}

func (r *rig) record(key string) journal.Record {
	r.Helper()
	record, err := r.store.Load(r.Context(), "default", key)
	require.NoError(r, err)
	return record
}

// problems returns each as "key kind code".
func (r *rig) problems() (found []string) {
	r.Helper()
	for p, err := range r.Problems(r.Context()) {
		require.NoError(r, err)
		found = append(found, fmt.Sprint(cmp.Or(p.OrderKey, p.RefundKey, "refunds"), " ", p.Kind, " ", p.Code))
	}
	return found
}

func ignore(context.Context, journal.Change) error { return nil }
