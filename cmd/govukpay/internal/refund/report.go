package refund

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
)

// outcome is the journal's state of a row, or a finer one.
type outcome string

const (
	done      outcome = "done"
	submitted outcome = "submitted" // accepted by GOV.UK Pay, and with the provider
	pending   outcome = "pending"
	review    outcome = "review"
	refused   outcome = "refused"
	skipped   outcome = "skipped" // not a payment, or dropped by a person
)

func (r *row) outcome() outcome {
	switch state := r.refund.State; {
	case r.Skip != "", state == journal.RefundRefused && strings.Contains(r.refund.Reason, "dropped"):
		return skipped
	case state == journal.RefundPending && r.refund.ID != "":
		return submitted
	default:
		return cmp.Or(outcome(state), pending)
	}
}

func (r *row) reason() string {
	switch {
	case r.err != nil:
		return r.err.Error()
	case r.Skip != "":
		return r.Skip
	case r.refund.State == "":
		return "the refund has not been sent"
	}
	return r.refund.Reason
}

func having(rows []*row, outcomes ...outcome) []*row {
	return slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return !slices.Contains(outcomes, r.outcome()) })
}

func count(rows []*row, outcomes ...outcome) int { return len(having(rows, outcomes...)) }

func (j *job) total() string {
	var sum govukpay.Pence
	var n int
	for _, r := range j.rows {
		if r.outcome() == pending && !r.suspect {
			sum, n = sum+r.Amount, n+1
		}
	}
	return fmt.Sprintf("%s account: up to %s to refund, in %d of %d rows.", strings.ToUpper(j.account.Mode), sum, n, len(j.rows))
}

func (j *job) preview() error {
	table := tabwriter.NewWriter(j.env.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "LINE\tPAYMENT\tREFERENCE\tDATE\tPAID\tLEFT\tREFUND\tACTION")
	held := count(j.rows, review, refused)
	for _, r := range j.rows {
		action := strings.TrimSuffix(fmt.Sprintf("%s: %s", strings.TrimSpace(string(r.outcome())+" "+r.ticket()), r.reason()), ": ")
		if r.suspect {
			action = "hold: someone else may have made this refund"
			held++
		} else if r.refund.State == "" && r.Skip == "" {
			action = "send"
		}
		beside := "\t\t\t\t"
		if p := r.payment; p != nil {
			beside = fmt.Sprintf("%q\t%s\t%s\t%s\t%s", p.Reference, govukpay.DateOf(p.CreatedDate), p.Total(), p.RefundSummary.AmountAvailable, r.Amount)
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\n", r.Line, r.PaymentID, beside, action)
	}
	fmt.Fprintf(table, "\n%s Nothing was sent: add -yes to send.\n", j.total())
	if err := table.Flush(); err != nil || held == 0 {
		return err
	}
	return fmt.Errorf("%w at %d of the rows", cli.ErrAttention, held)
}

// report writes every row's outcome, even if sending stopped early.
func (j *job) report(stopped error) error {
	w := bufio.NewWriter(j.env.Stdout)
	sheet.WriteRow(w, "line", "payment_id", "amount", "key", "outcome", "refund_id", "ticket", "note")
	failed := count(j.rows, pending) > 0
	for _, r := range j.rows {
		var amount sheet.Cell
		if r.Skip == "" {
			amount = sheet.Pounds(r.Amount)
		}
		failed = failed || r.err != nil
		sheet.WriteRow(w, sheet.Text(fmt.Sprint(r.Line)), sheet.Text(r.PaymentID), amount, sheet.Text(r.Key),
			sheet.Text(r.outcome()), sheet.Text(r.refund.ID), sheet.Text(r.ticket()), sheet.Text(r.reason()))
	}
	if err := w.Flush(); err != nil {
		return fmt.Errorf("the outcomes were not written, so run the file again to see them: %w", err)
	}
	var counts []string
	for _, o := range []outcome{done, submitted, pending, review, refused, skipped} {
		if n := count(j.rows, o); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, o))
		}
	}
	fmt.Fprintf(j.env.Stderr, "Rows: %s.\n", strings.Join(counts, ", "))
	switch {
	case stopped != nil:
		return fmt.Errorf("stopped early (%w): run the file again to finish", stopped)
	case count(j.rows, review) > 0:
		return fmt.Errorf("%w at each row in review, then add -resolve TICKET=made, =send or =drop, with the ticket from this run", cli.ErrAttention)
	case failed:
		return errors.New("not every row is finished: see the notes, and run the file again later")
	case count(j.rows, refused) > 0:
		return fmt.Errorf("%w at each row that was refused", cli.ErrAttention)
	}
	return nil
}
