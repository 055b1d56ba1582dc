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
	payment *govukpay.Payment
	// refund has no state until the journal has the row.
	refund journal.Refund
	// suspect is set if someone else may have made the refund already.
	suspect bool
	// err is why the row is bad, or why the last try at it failed.
	err error
}

// group makes the job's rows, and returns those to refund by payment. Its error names the bad rows.
func (j *job) group(path string, rows []sheet.Row) (payments [][]*row, err error) {
	j.index = index{map[rowName]*row{}, map[string]int{}}
	place := map[string]int{}
	bad := 0
	for _, listed := range rows {
		r := &row{Row: listed}
		if j.rows = append(j.rows, r); r.Skip != "" {
			continue
		}
		if r.err = j.index.add(r); r.err != nil {
			if bad++; bad > sheet.MaxBadRows {
				break
			}
		}
		if _, seen := place[r.PaymentID]; !seen {
			place[r.PaymentID], payments = len(payments), append(payments, nil)
		}
		payments[place[r.PaymentID]] = append(payments[place[r.PaymentID]], r)
	}
	if len(payments) == 0 {
		return nil, fmt.Errorf("%s has no payments to refund", sheet.Name(path))
	}
	return payments, j.badRows(path)
}

func (j *job) badRows(path string) error {
	var bad []error
	for _, r := range j.rows {
		if r.err != nil {
			bad = append(bad, fmt.Errorf("line %d: %w", r.Line, r.err))
		}
	}
	return sheet.BadRows(path, bad)
}

var errEnoughBadRows = errors.New("enough bad rows")

// check reads each row's payment and what the journal knows of it. It changes nothing.
// Its error names the bad rows.
func (j *job) check(ctx context.Context, path string, payments [][]*row) error {
	progress := cli.NewProgress(j.env, "Checking payments", len(payments))
	defer progress.Clear()
	var bad atomic.Int64
	err := cli.Each(ctx, payments, func(rows []*row) error {
		defer progress.Add(1)
		err := j.checkPayment(ctx, rows)
		if slices.ContainsFunc(rows, func(r *row) bool { return r.err != nil }) && bad.Add(1) > sheet.MaxBadRows {
			return errEnoughBadRows
		}
		return err
	})
	if err != nil && !errors.Is(err, errEnoughBadRows) {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	return j.badRows(path)
}

func (j *job) checkPayment(ctx context.Context, rows []*row) error {
	payment, err := j.account.Client.Payments.Get(ctx, rows[0].PaymentID)
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) {
		rows[0].err = fmt.Errorf("GOV.UK Pay cannot find the payment in this %s account", j.account.Mode)
		return nil
	} else if err != nil {
		return err
	}
	// The journal is read second, so it has any refund by another run that the payment shows.
	known, err := j.journal.Refunds(ctx, payment.ID)
	if err != nil {
		return err
	}
	left := payment.RefundSummary.AmountAvailable
	for _, r := range rows {
		r.payment = payment
		if r.err = j.index.identify(r, known); r.err != nil || r.refund.State != "" {
			continue
		}
		// When sending, the journal looks for duplicates itself. This look is for
		// the preview, and so that a row which a colleague has refunded is not bad.
		if !j.yes || r.Amount > left {
			if r.suspect, err = j.mayBeDuplicate(ctx, r, known); err != nil {
				return err
			}
		}
		switch {
		case r.Joined > 0 && r.Joined <= payment.Total():
			r.err = fmt.Errorf("the amount could be %s or, with the next cell, %s: write it with its pence, and no comma", r.Amount, r.Joined)
		case r.suspect:
		case payment.State.Status != govukpay.StatusSuccess:
			r.err = fmt.Errorf("the payment's status is %s, so there is nothing to refund", payment.State.Status)
		case payment.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable:
			r.err = errors.New("the payment is disputed, or cannot be refunded")
		case r.Amount > left:
			r.err = fmt.Errorf("the amount is %s, but only %s of the payment is left to refund", r.Amount, left)
		default:
			left -= r.Amount
		}
	}
	return nil
}

// mayBeDuplicate allows for the list of refunds lagging behind the payment's figures.
func (j *job) mayBeDuplicate(ctx context.Context, r *row, known []journal.Refund) (bool, error) {
	listed, err := j.account.Client.Refunds.List(ctx, r.PaymentID)
	if err != nil && !errors.Is(err, govukpay.CodeListRefundsPaymentNotFound) {
		return false, err
	}
	unlisted := r.payment.RefundSummary.AmountSubmitted
	ours := map[string]bool{}
	for _, refund := range known {
		if refund.ID != "" {
			ours[refund.ID], unlisted = true, unlisted-refund.Amount
		}
	}
	for _, refund := range listed {
		if !ours[refund.ID] && refund.Amount == r.Amount {
			return true, nil
		} else if !ours[refund.ID] && refund.Status != govukpay.RefundError {
			unlisted -= refund.Amount
		}
	}
	return unlisted >= r.Amount, nil
}
