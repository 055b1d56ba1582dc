package reconcile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// ownList is the team's own account of what was paid.
type ownList interface {
	// match notes how a payment differs from the list, and reports whether it is
	// listed. It is given payments newest first, and some from before the period.
	match(r *report, p *govukpay.Payment, inPeriod bool) bool
	// finish notes what shows only once every payment has been seen.
	finish(ctx context.Context, r *report) error
}

// records holds, by payment ID, the rows of -records that are yet to be matched.
type records map[string]sheet.Row

func readRecords(path string, stderr io.Writer) (records, error) {
	rows, err := sheet.Read(path)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(rows, func(row sheet.Row) bool { return row.Amount != 0 }) {
		fmt.Fprintln(stderr, `Reading only payment IDs from the records: nothing is under the heading "amount".`)
	}
	all := records{}
	var bad []error
	for _, row := range rows {
		if earlier, twice := all[row.PaymentID]; twice && row.Skip == "" {
			bad = append(bad, fmt.Errorf("line %d: payment %s is also on line %d", row.Line, row.PaymentID, earlier.Line))
		} else if row.Skip == "" {
			all[row.PaymentID] = row
		}
	}
	return all, sheet.BadRows(path, bad)
}

func (all records) match(r *report, p *govukpay.Payment, inPeriod bool) bool {
	row, listed := all[p.ID]
	delete(all, p.ID)
	switch {
	case !listed && inPeriod && holdsMoney(p):
		r.note("%q paid %s, but payment %s is not in your records: record or refund it", p.Reference, p.Total(), p.ID)
	case !listed:
	case p.State.Status != govukpay.StatusSuccess:
		r.note("%q is paid on line %d of your records, but the status of payment %s is %s", p.Reference, row.Line, p.ID, p.State.Status)
	case row.Amount != 0 && row.Amount != p.Amount && row.Amount != p.Total():
		r.note("%q is %s on line %d of your records, but payment %s took %s", p.Reference, row.Amount, row.Line, p.ID, p.Total())
	}
	return listed
}

// finish reads each payment that the search did not reach: one made just after
// midnight, say, is no discrepancy.
func (all records) finish(ctx context.Context, r *report) error {
	r.progress.Clear()
	r.progress = cli.NewProgress(r.env, "Reading records from outside the period", len(all))
	rows := slices.SortedFunc(maps.Values(all), func(a, b sheet.Row) int { return cmp.Compare(a.Line, b.Line) })
	for _, row := range rows {
		switch p, err := r.client.Payments.Get(ctx, row.PaymentID); {
		case errors.Is(err, govukpay.CodeGetPaymentNotFound):
			r.note("payment %s is on line %d of your records, but GOV.UK Pay cannot find it in this account", row.PaymentID, row.Line)
		case err != nil:
			return err
		default:
			all.match(r, p, false)
		}
		r.progress.Add(1)
	}
	return nil
}

// returned is the list of -returned. A line accounts for one payment.
type returned struct {
	lines map[string]int
	// paid holds, for each listed reference, the payments that no line names by ID.
	paid map[string][]string
}

func readReturned(path string, demo bool) (returned, error) {
	l := returned{map[string]int{}, map[string][]string{}}
	text, err := sheet.ReadText(cmp.Or(path, os.DevNull))
	for line := range strings.Lines(text) {
		l.lines[strings.TrimSpace(line)]++
	}
	if demo {
		l.lines[sampleReturned] = 1
	}
	return l, err
}

func (l returned) match(r *report, p *govukpay.Payment, inPeriod bool) bool {
	switch {
	case !inPeriod || !holdsMoney(p) || l.lines[p.ID] > 0:
	case l.lines[p.Reference] > 0:
		l.paid[p.Reference] = append(l.paid[p.Reference], p.ID)
	case cmp.Or(p.AuthorisationMode, govukpay.ModeWeb) == govukpay.ModeWeb: // in other modes nobody is sent back
		r.note("%q paid %s but never came back: fulfil or refund it (payment %s)", p.Reference, p.Total(), p.ID)
	}
	return l.lines[p.ID]+l.lines[p.Reference] > 0
}

func (l returned) finish(_ context.Context, r *report) error {
	for _, reference := range slices.Sorted(maps.Keys(l.paid)) {
		ids := l.paid[reference]
		extra := max(0, len(ids)-l.lines[reference])
		for _, id := range ids[:extra] {
			r.note("%q was paid more often than you list it: payment %s is extra, after %s", reference, id, ids[extra])
		}
	}
	return nil
}
