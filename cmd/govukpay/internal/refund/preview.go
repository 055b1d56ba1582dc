package refund

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/journal"
)

// planned returns the row as it is expected to stand just before sending.
func (r *row) planned() *row { return cmp.Or(r.plan, r) }

// plans returns each row as planned.
func (j *job) plans() []*row {
	plans := make([]*row, len(j.rows))
	for i, r := range j.rows {
		plans[i] = r.planned()
	}
	return plans
}

// unsent reports whether the row's money may go in this run.
func (r *row) unsent() bool {
	return r.outcome() == pending && (r.refund.State == "" || r.refund.Unsent)
}

// summary says what a run would send, and what else a person should know first.
func (j *job) summary() string {
	lines := []string{"Amounts are from " + j.columns.Amount + "."}
	if len(j.columns.Unread) > 0 {
		lines = append(lines, "Not used: "+strings.Join(j.columns.Unread, ", ")+".")
	}
	if line := j.columns.TotalLine; line > 0 {
		lines = append(lines, fmt.Sprintf("Line %d is taken for a total, and agrees with the rows above it.", line))
	}
	var sum govukpay.Pence
	var sending int
	for _, r := range j.plans() {
		if r.unsent() {
			sum, sending = sum+r.Amount, sending+1
		}
		for _, ticket := range r.tickets {
			if ticket != r.usedTicket {
				lines = append(lines, fmt.Sprintf("Line %d: the ticket %s is used, mistyped or out of date, so it does nothing.",
					r.Line, ticket))
			}
		}
	}
	lines = append(lines, j.cautions()...)
	lines = append(lines, fmt.Sprintf("%s account: up to %s to refund, in %d of %d rows.",
		strings.ToUpper(j.account.Mode), sum, sending, len(j.rows)))
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(cli.Wrap("", line))
	}
	return text.String()
}

// preview shows each row on one line, with its reference and any note below, to fit [cli.Width].
func (j *job) preview(ctx context.Context) error {
	plans := j.plans()
	pausedUntil, err := j.pausedUntil(ctx, plans)
	if err != nil {
		return err
	}
	table := [][]string{{"LINE", "PAYMENT", "PAID", "LEFT", "REFUND", "ACTION"}}
	held := count(plans, review, refused)
	for _, r := range plans {
		if r.paused() && pausedUntil.IsZero() { // only behind the rehearsal's own trial of a pause that has ended
			r.refund = nextInLine
		}
		table = append(table, r.cells())
		if r.refund.Code == journal.ReasonUnlistedRefund && r.outcome() == pending { // which may be a colleague's
			held++
		}
	}
	lines := align(table)
	indent := strings.Repeat(" ", strings.Index(lines[0], "PAYMENT"))
	w := bufio.NewWriter(j.env.Stdout)
	fmt.Fprintln(w, lines[0])
	for i, r := range plans {
		fmt.Fprintln(w, lines[1+i])
		for _, detail := range r.details() {
			fmt.Fprint(w, cli.Wrap(indent, detail))
		}
	}
	fmt.Fprintf(w, "\n%s%s%sNothing was sent: add -yes to send.\n",
		remarks(j.columns.Titles, plans), whenToRunAgain(plans, pausedUntil), j.summary())
	decided := slices.ContainsFunc(plans, func(r *row) bool { return r.usedTicket != "" })
	if decided {
		fmt.Fprintln(w, "Findings too are recorded only with -yes, and new tickets work only after that.")
	}
	if decided || slices.ContainsFunc(plans, (*row).unsent) {
		fmt.Fprintf(w, "Add -as-previewed %s too, and it will stop if any of this has changed.\n", j.fingerprint())
	}
	if err := w.Flush(); err != nil || held == 0 {
		return err
	}
	return fmt.Errorf("%w at %d of the rows", cli.ErrAttention, held)
}

func (r *row) cells() []string {
	cells := []string{fmt.Sprint(r.Line), r.PaymentID, "", "", "", string(r.outcome())}
	if p := r.payment; p != nil {
		cells[2], cells[3], cells[4] = p.Total().String(), p.RefundSummary.AmountAvailable.String(), r.Amount.String()
	}
	if r.refund.Code == journal.ReasonQueued {
		cells[5] = "send"
		if r.addsToOthers() {
			cells[5] = "send more"
		}
	}
	return cells
}

func (r *row) details() (details []string) {
	if p := r.payment; p != nil {
		reference := []rune(fmt.Sprintf("%q", p.Reference))
		if len(reference) > 50 {
			reference = append(reference[:47], []rune(`..."`)...)
		}
		details = append(details, fmt.Sprintf("%s, paid on %s", string(reference), ukDate(p.CreatedDate)))
	}
	if note := r.note(); note != "" {
		details = append(details, note)
	}
	if ticket := r.ticket(); ticket != "" {
		details = append(details, "ticket "+ticket)
	}
	return details
}

// align pads a table's cells, with the amounts to the right. Large amounts narrow the gaps.
func align(table [][]string) (lines []string) {
	widths := make([]int, len(table[0]))
	for _, cells := range table {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	gap, total := "  ", 0
	for _, width := range widths {
		total += width + len(gap)
	}
	if total-len(gap) > cli.Width {
		gap = " "
	}
	for _, c := range table {
		padded := []string{fmt.Sprintf("%-*s", widths[0], c[0]), fmt.Sprintf("%-*s", widths[1], c[1])}
		for i := 2; i < len(c)-1; i++ {
			padded = append(padded, fmt.Sprintf("%*s", widths[i], c[i]))
		}
		lines = append(lines, strings.Join(append(padded, c[len(c)-1]), gap))
	}
	return lines
}
