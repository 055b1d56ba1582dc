package govukpay

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/wire"
)

// RefundPlan is one refund for [RefundsService.Apply] to make. Get it from
// [RefundsService.Plan], and save it as JSON before you apply it. It holds no personal
// details. Every later release will read it, and refuses one that was edited or cut short.
//
// Deprecated: A saved plan does not record whether it was sent. Use
// [github.com/govukpay/govukpay/journal.Journal.Refund].
type RefundPlan struct {
	paymentID string
	amount    Pence
	// earlier holds the IDs of the refunds that the payment already had.
	earlier []string
	// progress is shared by copies of the plan. It is nil in the zero plan.
	progress *planProgress
}

// planProgress is what this process knows of a plan beyond its JSON.
type planProgress struct {
	// made is when Plan returned it, and zero for a plan read from JSON.
	made time.Time
	// unsent is set while no request from this process can have made the refund.
	unsent atomic.Bool
	// review is why the plan needs a person, if the list of refunds would not show that again.
	review atomic.Pointer[error]
	// refund is the plan's own, as last seen. It is never handed to a caller.
	refund atomic.Pointer[Refund]
}

// PaymentID returns the ID of the payment to refund.
func (p RefundPlan) PaymentID() string { return p.paymentID }

// Amount returns how much to refund.
func (p RefundPlan) Amount() Pence { return p.amount }

// Plan prepares a refund for [RefundsService.Apply], and changes nothing. The payment
// need not be captured yet. Plan notes the refunds that it already has. If their list
// disagrees with the payment for the time set by [WithLedgerLag], Plan gives [ErrNeedsReview].
//
// Deprecated: A plan is saved only once, so Apply has to guess from a lagging list
// whether it was sent. A wrong guess refunds twice, or not at all. Use
// [github.com/govukpay/govukpay/journal.Journal.Refund], which records each send.
//
// To move over with refunds in flight:
//
//   - Finish every saved plan with Apply, and give only new refunds to the journal.
//   - Never give the journal a refund that a plan may have sent.
//   - Never refund one payment both ways at once. Finish its plans first.
func (s *RefundsService) Plan(ctx context.Context, paymentID string, amount Pence) (RefundPlan, error) {
	call := pipeline.Endpoint{Name: "plan refund"}.With().Checked(CreateRefundRequest{Amount: amount}.problems())
	call.Problems.ID("payment_id", paymentID)
	if amount <= 0 { // even with validation off
		generalLimits.check(&call.Problems, "amount", amount)
	}
	return pipeline.Run(ctx, s.client.pipeline, call, func(ctx context.Context) (RefundPlan, error) {
		return s.plan(ctx, paymentID, amount)
	})
}

func (s *RefundsService) plan(ctx context.Context, paymentID string, amount Pence) (RefundPlan, error) {
	unlock, err := s.client.pipeline.Refunding.Lock(ctx, paymentID)
	if err != nil {
		return RefundPlan{}, err
	}
	defer unlock()

	payment, refunds, err := s.settledRefunds(ctx, paymentID)
	if err == nil {
		err = whyNotRefundable(payment, amount)
	}
	if err != nil && !errors.Is(err, ErrRefundTooEarly) {
		return RefundPlan{}, err
	}
	plan := RefundPlan{paymentID: paymentID, amount: amount, progress: &planProgress{made: time.Now()}}
	plan.progress.unsent.Store(true)
	for _, r := range refunds {
		plan.earlier = append(plan.earlier, r.ID)
	}
	return plan, nil
}

// whyNotRefundable returns nil if payment can be refunded by amount as it stands.
func whyNotRefundable(payment *Payment, amount Pence) error {
	summary := payment.RefundSummary
	// GOV.UK Pay says unavailable, not pending, while a capture is awaited or queued.
	unavailable, captured := summary.Status == RefundAvailabilityUnavailable, !payment.SettlementSummary.CapturedDate.IsZero()
	switch {
	case payment.State.Finished && payment.State.Status != StatusSuccess, unavailable && captured:
		return ErrRefundBlocked
	case unavailable, summary.Status == RefundAvailabilityPending:
		return ErrRefundTooEarly
	case amount > summary.AmountAvailable:
		return ErrRefundExhausted
	default:
		return nil
	}
}

// find returns the refund that the plan may have made. The plan is sent only
// while the payment has no new refund of its amount, so a second is never its own.
func (p RefundPlan) find(refunds []Refund) (refund Refund, found bool) {
	for _, r := range refunds {
		if r.Amount == p.amount && !slices.Contains(p.earlier, r.ID) && (!found || r.CreatedDate.Before(refund.CreatedDate)) {
			refund, found = r, true
		}
	}
	return refund, found
}

const planVersion = 1

// storedPlan is the JSON of a [RefundPlan].
type storedPlan struct {
	Version   int      `json:"version"`
	PaymentID string   `json:"payment_id"`
	Amount    Pence    `json:"amount"`
	Earlier   []string `json:"earlier_refunds,omitempty"`
	Checksum  string   `json:"checksum"`
}

// checksum covers the values and not the text, which a database may reorder.
func (s storedPlan) checksum() string {
	values := fmt.Appendf(nil, "%d %s %d %s", s.Version, s.PaymentID, int64(s.Amount), strings.Join(s.Earlier, " "))
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(values))
}

// MarshalJSON writes the plan, the same before and after it is applied.
func (p RefundPlan) MarshalJSON() ([]byte, error) {
	if p.progress == nil {
		return []byte("null"), nil
	}
	stored := storedPlan{Version: planVersion, PaymentID: p.paymentID, Amount: p.amount, Earlier: p.earlier}
	stored.Checksum = stored.checksum()
	return json.Marshal(stored)
}

// UnmarshalJSON reads a saved plan. After an error, or null, p is the zero plan.
func (p *RefundPlan) UnmarshalJSON(data []byte) error {
	*p = RefundPlan{}
	var stored *storedPlan
	err := json.Unmarshal(data, &stored)
	switch {
	case stored != nil && stored.Version > planVersion:
		err = fmt.Errorf("it has version %d, and this release reads up to %d", stored.Version, planVersion)
	case err != nil:
		err = fmt.Errorf("it is damaged: %w", err)
	case stored == nil:
		return nil
	case stored.Checksum != stored.checksum():
		err = errors.New("it is damaged: its checksum does not match")
	default:
		*p = RefundPlan{paymentID: stored.PaymentID, amount: stored.Amount, earlier: stored.Earlier, progress: new(planProgress)}
		return nil
	}
	return fmt.Errorf("%w: a saved refund plan cannot be read: %w", ErrInvalid, err)
}

// GobEncode lets encoding/gob store the plan, as its JSON.
func (p RefundPlan) GobEncode() ([]byte, error) { return wire.GobEncode(p) }

// GobDecode reads what [RefundPlan.GobEncode] wrote, as a plan read from JSON.
func (p *RefundPlan) GobDecode(data []byte) error { return wire.GobDecode(data, p) }
