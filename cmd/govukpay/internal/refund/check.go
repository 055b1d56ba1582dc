package refund

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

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

// key names the refund among its payment's, by nothing that changes when a file is
// renamed, sorted or saved again. Stored journals depend on its form.
func (r *row) key() string {
	if r.Key == "" {
		return fmt.Sprintf("amount:%d", r.Amount)
	}
	return "key:" + strings.ToLower(r.Key)
}

var (
	plainKey     = regexp.MustCompile(`^key:[a-z0-9][ -~]*$`)
	wholeNumber  = regexp.MustCompile(`^key:[1-9]\d{0,10}$`)
	numberOrDate = regexp.MustCompile(`^key:([^a-z]|e|[ap]m|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)+$`)
)

// steady reports whether a key tells its refund from an equal one in another file.
// A row can gain or lose its key, a spreadsheet rewrites 007 and 1-2, and accents
// change with the encoding.
func steady(key string) bool {
	return wholeNumber.MatchString(key) || plainKey.MatchString(key) && !numberOrDate.MatchString(key)
}

// check reads each row's payment and what the journal knows of it, and returns the
// rows by payment. It changes nothing. Its error names every bad row.
func (j *job) check(ctx context.Context, path string, rows []sheet.Row) (payments [][]*row, err error) {
	place := map[string]int{}
	for _, r := range rows {
		j.rows = append(j.rows, &row{Row: r})
		if r.Skip != "" {
			continue
		}
		if _, seen := place[r.PaymentID]; !seen {
			place[r.PaymentID], payments = len(payments), append(payments, nil)
		}
		payments[place[r.PaymentID]] = append(payments[place[r.PaymentID]], j.rows[len(j.rows)-1])
	}
	if len(payments) == 0 {
		return nil, fmt.Errorf("%s has no payments to refund", path)
	}
	progress := cli.NewProgress(j.env, "Checking payments", len(payments))
	defer progress.Clear()
	err = cli.Each(ctx, payments, func(rows []*row) error {
		defer progress.Add(1)
		return j.checkPayment(ctx, rows)
	})
	var bad []error
	for _, r := range j.rows {
		if r.err != nil {
			bad = append(bad, fmt.Errorf("line %d: %w", r.Line, r.err))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("nothing was sent: %w", err)
	}
	return payments, sheet.BadRows(path, bad)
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
		if r.err = r.identify(rows, known); r.err != nil || r.refund.State != "" {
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

// identify finds the row among the journal's refunds of its payment. It fails if it
// is unclear which refund the row means.
func (r *row) identify(rows []*row, known []journal.Refund) error {
	first := func(key string) int { return slices.IndexFunc(rows, func(r *row) bool { return r.key() == key }) }
	switch twin := rows[first(r.key())]; {
	case r.Amount == 0:
		return errors.New(`there is no amount: give it in pounds, under the heading "amount"`)
	case len(r.Key) > 100 || strings.ContainsFunc(r.Key, unicode.IsControl):
		return errors.New("the key must be one line of at most 100 characters")
	case twin != r && r.Key == "":
		return fmt.Errorf("it is the same as line %d, which is ambiguous: delete one, or give each a key if both are meant", twin.Line)
	case twin != r:
		return fmt.Errorf("it has the same payment and key as line %d", twin.Line)
	}
	if i := slices.IndexFunc(known, func(k journal.Refund) bool { return k.Key == r.key() }); i >= 0 {
		if r.refund = known[i]; r.refund.Amount != r.Amount {
			return fmt.Errorf("its key was used for %s, not %s: a further refund needs a new key", r.refund.Amount, r.Amount)
		}
		return nil
	}
	for _, other := range known {
		earlier := fmt.Sprintf("an earlier run had a row for %s of this payment with no key", other.Amount)
		if key, keyed := strings.CutPrefix(other.Key, "key:"); keyed {
			earlier = fmt.Sprintf("an earlier run had a row for %s of this payment with the key %q", other.Amount, key)
		}
		switch {
		case first(other.Key) >= 0 || other.State == journal.RefundRefused:
		case other.State == journal.RefundReview:
			return fmt.Errorf("%s, which is in review: add that row, and resolve it", earlier)
		case other.Amount == r.Amount && (!steady(other.Key) || !steady(r.key())):
			return fmt.Errorf("%s: if this is the same refund, match that; if it is another, list both", earlier)
		}
	}
	return govukpay.CreateRefundRequest{Amount: r.Amount}.Validate()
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
