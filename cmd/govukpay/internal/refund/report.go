package refund

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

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
	case r.Skip != "", r.refund.Code == journal.ReasonDropped:
		return skipped
	case state == journal.RefundPending && r.refund.ID != "":
		return submitted
	default:
		return cmp.Or(outcome(state), pending)
	}
}

// note is the row's outcome in words.
func (r *row) note() string {
	var parts []string
	switch {
	case r.Skip != "":
		return r.Skip
	case r.err != nil:
		parts = append(parts, r.err.Error())
	case r.refund.State == "":
		parts = append(parts, "the refund has not been sent")
	case r.stuck():
		parts = append(parts, earlierRow(*r.missing)+", which may have been sent and holds this one up: "+
			"put that row back, preview the file to see what became of it, and resolve it if it is in review")
	case r.refund.Code == journal.ReasonNeverAppeared && r.lookalike() != nil:
		since := r.lookalike()
		parts = append(parts, fmt.Sprintf("the request had no clear answer, and refund %s of the same amount was made on %s, "+
			"perhaps by a colleague: if it is this one, the finding is made", since.ID, ukDate(since.CreatedDate)))
	case r.refund.Code == journal.ReasonUnlistedRefund && r.inError > 0:
		parts = append(parts, r.refund.Reason+": that may only be a failed refund that GOV.UK Pay's figures still count, "+
			"so ask your provider before you answer made")
	case r.refund.Code == journal.ReasonDropped && r.usedTicket == "":
		parts = append(parts, r.refund.Reason+" in an earlier run: if this row is a new refund, give it a new key")
	case r.refund.Reason != "":
		parts = append(parts, r.refund.Reason)
	}
	switch sent := r.refund.ID != ""; {
	case r.sentBefore():
		parts = append(parts, r.deed()+", so it is not sent again")
	case r.gone <= 0:
	case sent && r.outcome() == review:
		parts = append(parts, fmt.Sprintf("%s of this payment has been refunded apart from this file's rows, "+
			"perhaps in place of this refund", r.gone))
	case r.unsent(), sent && r.usedTicket == "":
		parts = append(parts, r.goneNote())
	}
	if r.inError > 0 && r.unsent() {
		parts = append(parts, fmt.Sprintf("other refunds of this payment, for %s, show an error but may have reached the card", r.inError))
	}
	return strings.Join(parts, "; ")
}

// stuck reports whether the row waits for one that is no longer in the file.
func (r *row) stuck() bool { return r.refund.Code == journal.ReasonBehindAnother && r.missing != nil }

// lookalike returns a refund of the row's amount, made since the row was asked for, that the journal does not count as its own.
func (r *row) lookalike() *govukpay.Refund {
	for _, refund := range r.listed {
		ours := refund.ID == r.refund.ID || r.isRecorded(refund.ID)
		if !ours && refund.Amount == r.Amount && refund.Status != govukpay.RefundError &&
			!refund.CreatedDate.Before(r.refund.AskedAt) {
			return &refund
		}
	}
	return nil
}

func (r *row) goneNote() string {
	return fmt.Sprintf("%s of this payment has been refunded already, apart from this file's rows, so this is a further refund",
		r.gone)
}

// sentBefore reports whether the row's money went before this run.
func (r *row) sentBefore() bool {
	if o := r.outcome(); o != done && o != submitted || r.usedTicket != "" {
		return false
	}
	_, listed := r.listedRefund()
	return listed || r.accepted
}

// deed says when the row was refunded. It does not say by whom, since the journal follows a refund that staff made as its own.
func (r *row) deed() string {
	deed := "this refund was made"
	if r.refund.ID == "" {
		deed = "an earlier run was told that this refund had been made"
	}
	if refund, ok := r.listedRefund(); ok {
		return deed + " on " + ukDate(refund.CreatedDate)
	} else if !r.refund.AskedAt.IsZero() {
		return deed + " (first asked for on " + ukDate(r.refund.AskedAt) + ")"
	}
	return deed
}

func having(rows []*row, outcomes ...outcome) []*row {
	return slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return !slices.Contains(outcomes, r.outcome()) })
}

func count(rows []*row, outcomes ...outcome) int { return len(having(rows, outcomes...)) }

// report writes every row's outcome, even if sending stopped early.
func (j *job) report(ctx context.Context, stopped error) error {
	if err := j.writeOutcomes(); err != nil {
		return fmt.Errorf("the outcomes were not written, so run the file again to see them: %w", err)
	}
	var counts []string
	for _, o := range []outcome{done, submitted, pending, review, refused, skipped} {
		if n := count(j.rows, o); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, o))
		}
	}
	fmt.Fprintf(j.env.Stderr, "Rows: %s.\n", strings.Join(counts, ", "))
	pausedUntil, _ := j.pausedUntil(ctx, j.rows) // the advice can do without it
	fmt.Fprint(j.env.Stderr, whenToRunAgain(j.rows, pausedUntil))

	failed := slices.IndexFunc(j.rows, (*row).failed)
	switch {
	case stopped != nil:
		return fmt.Errorf("stopped early (%w): run the file again to finish", stopped)
	case slices.ContainsFunc(j.rows, (*row).paused):
		return errors.New("stopped early, because GOV.UK Pay is not answering refunds clearly: run the file again to finish")
	case count(j.rows, review) > 0:
		return fmt.Errorf("%w at each row in review, then add -resolve TICKET=made, =send or =drop, or -resolve-file",
			cli.ErrAttention)
	case failed >= 0:
		return fmt.Errorf("not every row is finished (line %d: %w): see the notes, and run the file again later",
			j.rows[failed].Line, j.rows[failed].err)
	case slices.ContainsFunc(j.rows, (*row).stuck):
		return errors.New("not every row is finished, and some wait for a row that is no longer in the file: " +
			"their notes say what to do")
	case count(j.rows, pending) > 0:
		return errors.New("not every row is finished: see the notes, and run the file again later")
	case count(j.rows, refused) > 0:
		return fmt.Errorf("%w at each row that was refused", cli.ErrAttention)
	}
	return nil
}

func (j *job) writeOutcomes() error {
	w := bufio.NewWriter(j.env.Stdout)
	sheet.WriteRow(w, "line", "payment_id", "amount", "key", "outcome", "refund_id", "ticket", "note")
	for _, r := range j.rows {
		var amount sheet.Cell
		if r.Skip == "" {
			amount = sheet.Pounds(r.Amount)
		}
		sheet.WriteRow(w, sheet.Text(fmt.Sprint(r.Line)), sheet.Text(r.PaymentID), amount, sheet.Text(r.Key),
			sheet.Text(r.outcome()), sheet.Text(r.refund.ID), sheet.Text(r.ticket()), sheet.Text(r.note()))
	}
	return w.Flush()
}

// pausedUntil returns the end of the journal's pause, or zero if there is none or no row has met it.
func (j *job) pausedUntil(ctx context.Context, rows []*row) (time.Time, error) {
	if !slices.ContainsFunc(rows, (*row).paused) {
		return time.Time{}, nil
	}
	stats, err := j.scratchJournal().Stats(ctx)
	return stats.PausedUntil, err
}

// whenToRunAgain returns lines of advice about rows that are waiting, if there are any.
func whenToRunAgain(rows []*row, pausedUntil time.Time) (advice string) {
	if !pausedUntil.IsZero() {
		when := pausedUntil.Add(time.Minute - 1).In(london).Format("15:04 MST") // rounded up
		advice = cli.Wrap("", "Refunds are paused, because several in a row had no clear answer. "+
			"Run the file again after "+when+".")
	}
	answered := func(r *row) bool { return r.refund.Code != journal.ReasonNoAnswer }
	if n := len(slices.DeleteFunc(slices.Clone(rows), answered)); n > 0 {
		advice += cli.Wrap("", fmt.Sprintf("Rows that were sent but had no clear answer: %d. Each run looks for their refunds. "+
			"Run the file again in an hour, when any that has not appeared goes to review.", n))
	}
	return advice
}
