package refund

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
)

// row is a row of the file, and what is known of it.
type row struct {
	sheet.Row
	// payment is as it was before anything was sent, and listed holds its refunds at that time.
	payment *govukpay.Payment
	listed  []govukpay.Refund
	// refund has no state until the journal has the row.
	refund journal.Refund
	// known is whether the journal had the row before this run, and accepted whether its refund existed then.
	known, accepted bool
	// evidence is part of the row's ticket: see readEvidence.
	evidence string
	// tickets are those given for the row, and usedTicket is one that has settled a review in this run.
	tickets    []string
	usedTicket string
	// plan is the row as a rehearsal left it, or nil if it needed none.
	plan *row
	// gone is what had been refunded of the payment, apart from this file's rows.
	gone govukpay.Pence
	// inError is the sum of other refunds of the payment that show an error.
	inError govukpay.Pence
	// siblings and siblingCaution are set in the first row of a payment that has a new one, if the job is thorough.
	siblings       []sibling
	siblingCaution string
	// recorded holds the journal's refunds of the payment before this run, and missing is one that holds
	// up the rest and has no row in this file.
	recorded []journal.Refund
	missing  *journal.Refund
	// err is why the row is bad, or why the last try at it failed.
	err error
}

// hasHistory reports whether the row is more than a new refund to send.
func (r *row) hasHistory() bool { return r.known || len(r.tickets) > 0 }

// isRecorded reports whether the journal had one of the payment's refunds as its own before this run.
func (r *row) isRecorded(refundID string) bool {
	return slices.ContainsFunc(r.recorded, func(known journal.Refund) bool { return known.ID == refundID })
}

// add takes in a row of the file.
func (j *job) add(listed sheet.Row) error {
	r := &row{Row: listed}
	if j.rows = append(j.rows, r); r.Skip != "" {
		return nil
	}
	return j.index.add(r)
}

// byPayment returns the rows to refund, grouped by payment, in the file's order.
func (j *job) byPayment() (payments [][]*row) {
	place := map[string]int{}
	for _, r := range j.rows {
		if r.Skip != "" {
			continue
		}
		if _, seen := place[r.PaymentID]; !seen {
			place[r.PaymentID], payments = len(payments), append(payments, nil)
		}
		payments[place[r.PaymentID]] = append(payments[place[r.PaymentID]], r)
	}
	return payments
}

func (j *job) badRows() error {
	var bad []error
	for _, r := range j.rows {
		if r.err != nil {
			bad = append(bad, fmt.Errorf("line %d: %w", r.Line, r.err))
		}
	}
	return sheet.BadRows(j.path, bad)
}

var errEnoughBadRows = errors.New("enough bad rows")

// check reads each row's payment and what the journal knows of it. It changes nothing.
// Its error names the bad rows.
func (j *job) check(ctx context.Context, payments [][]*row) error {
	progress := cli.NewProgress(j.env, "Checking payments", len(payments))
	defer progress.Clear()
	var bad atomic.Int64
	err := cli.Each(ctx, payments, func(rows []*row) error {
		defer progress.Add(1)
		err := j.checkPayment(ctx, rows)
		if slices.ContainsFunc(rows, (*row).failed) && bad.Add(1) > sheet.MaxBadRows {
			return errEnoughBadRows
		}
		return err
	})
	if err != nil && !errors.Is(err, errEnoughBadRows) {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	j.checkReferences()
	j.weighSiblings()
	return j.badRows()
}

var errNoPayment = errors.New("GOV.UK Pay cannot find the payment")

func (j *job) getPayment(ctx context.Context, id string) (*govukpay.Payment, error) {
	payment, err := j.account.ReadOnly.Payments.Get(ctx, id)
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) {
		return nil, fmt.Errorf("%w in this %s account", errNoPayment, j.account.Mode)
	}
	return payment, err
}

func (j *job) checkPayment(ctx context.Context, rows []*row) error {
	payment, err := j.getPayment(ctx, rows[0].PaymentID)
	if errors.Is(err, errNoPayment) {
		rows[0].err = err
		return nil
	} else if err != nil {
		return err
	}
	// The journal is read second, so it has any refund by another run that the payment shows.
	known, err := j.journal.Refunds(ctx, payment.ID)
	if err != nil {
		return err
	}
	var listed []govukpay.Refund
	refunded := payment.RefundSummary.AmountSubmitted > 0
	if refunded || len(known) > 0 || j.thorough() { // a preview also looks for refunds in error, which no figure shows
		if listed, err = j.listRefunds(ctx, payment.ID); err != nil {
			return err
		}
	}
	left := payment.RefundSummary.AmountAvailable
	missing := j.index.missing(payment.ID, known)
	for _, r := range rows {
		r.payment, r.listed, r.recorded, r.missing = payment, listed, known, missing
		r.err = j.index.identify(r, known)
		r.known, r.accepted = r.refund.State != "", r.refund.State == journal.RefundDone || r.refund.ID != ""
		if r.err == nil && !r.known {
			left, r.err = r.fit(left, known)
		}
	}
	if slices.ContainsFunc(rows, (*row).failed) {
		return nil
	}
	if j.thorough() && slices.ContainsFunc(rows, func(r *row) bool { return !r.known }) {
		if rows[0].siblings, err = j.findSiblings(ctx, payment); err != nil {
			return err
		}
	}
	if j.thorough() || refunded || slices.ContainsFunc(rows, (*row).hasHistory) {
		return j.makePlans(ctx, rows)
	}
	return nil
}

// thorough reports whether to find out all that a preview shows. Otherwise plain new rows get no
// rehearsal, which would double a run's reads.
func (j *job) thorough() bool { return !j.yes || j.previewed != "" }

func (r *row) failed() bool { return r.err != nil }

// fit checks a new row against its payment, and returns what it leaves to refund.
func (r *row) fit(left govukpay.Pence, known []journal.Refund) (govukpay.Pence, error) {
	switch payment := r.payment; {
	case r.Joined > 0 && r.Joined <= payment.Total():
		return left, fmt.Errorf("the amount could be %s or, with the next cell, %s: write it with its pence, and no comma",
			r.Amount, r.Joined)
	case r.mayBeDuplicate(known): // so that a row which a colleague has refunded goes to review, and is not bad
		return left, nil
	case slices.Contains([]outcome{done, submitted, review}, outcome(r.Outcome)): // so it was edited, or is another journal's
		return left, fmt.Errorf("its outcome is %s, but this journal has no such row, so it could be sent as a new refund: "+
			"delete the row, or empty its outcome if that is meant", r.Outcome)
	case payment.State.Status != govukpay.StatusSuccess:
		return left, fmt.Errorf("the payment's status is %s, so there is nothing to refund", payment.State.Status)
	case payment.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable:
		return left, errors.New("the payment is disputed, or cannot be refunded")
	case r.Amount > left:
		return left, fmt.Errorf("the amount is %s, but only %s of the payment is left to refund", r.Amount, left)
	}
	return left - r.Amount, nil
}

func (j *job) makePlans(ctx context.Context, rows []*row) error {
	gone := rows[0].payment.RefundSummary.AmountSubmitted - reversed(rows[0])
	plans, err := j.rehearse(ctx, rows)
	for _, plan := range plans {
		if refund, ok := plan.listedRefund(); ok && refund.Status != govukpay.RefundError {
			gone -= refund.Amount
		} else if !ok && plan.refund.ID != "" {
			gone -= plan.Amount
		}
	}
	made, inError := uncounted(rows)
	gone += made
	for i, plan := range plans {
		plan.gone, plan.inError, rows[i].inError = gone, inError, inError
		if plan.unsent() && plan.usedTicket == "" && slices.ContainsFunc(plan.tickets, j.findings.holdsBack) {
			plan.err = errors.New("it would be sent, though a ticket says made or drop: remove the row or the ticket")
		}
		rows[i].plan, rows[i].gone, rows[i].err = plan, gone, plan.err
	}
	return err
}

// reversed sums the journal's own refunds that Stripe has reversed, as far as the payment's figures still count them.
func reversed(r *row) (sum govukpay.Pence) {
	excess := r.payment.RefundSummary.AmountSubmitted
	for _, refund := range r.listed {
		if refund.Status != govukpay.RefundError {
			excess -= refund.Amount
		} else if r.isRecorded(refund.ID) && r.payment.Provider == govukpay.ProviderStripe {
			sum += refund.Amount
		}
	}
	return max(min(sum, excess), 0)
}

// uncounted sums what may have left a payment, though neither its figures nor the file's rows show it.
// made is of earlier rows that a person found to be made, and inError is of other people's refunds in error.
func uncounted(rows []*row) (made, inError govukpay.Pence) {
	failed := map[string]govukpay.Pence{}
	for _, refund := range rows[0].listed {
		if refund.Status == govukpay.RefundError {
			failed[refund.ID] = refund.Amount
		}
	}
	for _, known := range rows[0].recorded {
		inFile := slices.ContainsFunc(rows, func(r *row) bool { return r.key() == known.Key })
		if known.State == journal.RefundDone && !inFile && (known.ID == "" || failed[known.ID] > 0) {
			made += known.Amount
		}
		delete(failed, known.ID)
	}
	for _, amount := range failed {
		inError += amount
	}
	return made, inError
}

// listedRefund finds the row's refund among those that the payment had before this run.
func (r *row) listedRefund() (govukpay.Refund, bool) {
	for _, refund := range r.listed {
		if refund.ID == r.refund.ID {
			return refund, true
		}
	}
	return govukpay.Refund{}, false
}

// mayBeDuplicate allows for the list of refunds lagging behind the payment's figures.
func (r *row) mayBeDuplicate(known []journal.Refund) bool {
	unlisted := r.payment.RefundSummary.AmountSubmitted
	ours := map[string]bool{}
	for _, refund := range known {
		if refund.ID != "" {
			ours[refund.ID], unlisted = true, unlisted-refund.Amount
		}
	}
	for _, refund := range r.listed {
		if !ours[refund.ID] && refund.Amount == r.Amount {
			return true
		} else if !ours[refund.ID] && refund.Status != govukpay.RefundError {
			unlisted -= refund.Amount
		}
	}
	return unlisted >= r.Amount
}
