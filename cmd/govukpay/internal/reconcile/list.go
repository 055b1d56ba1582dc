package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// list is the team's own account of what was paid. Each row stands for one payment.
type list struct {
	// returned is set for -returned, whose rows are all kept as references,
	// though any of them may turn out to be a payment ID.
	returned   bool
	ids        map[string]idRow
	references map[string]*reference
}

type row struct {
	// line is zero for a row that need not have been paid.
	line int
	// amount is zero if the row gives none.
	amount govukpay.Pence
}

type idRow struct {
	row
	matched bool
}

// readList returns nil if the flags name no list.
func readList(env cli.Env, o options) (*list, error) {
	l := &list{returned: o.records == "", ids: map[string]idRow{}, references: map[string]*reference{}}
	switch {
	case o.records != "":
		return l, l.readRecords(env, o.records)
	case o.returned != "":
		if err := l.readReturned(o.returned); err != nil {
			return nil, err
		}
	case !o.demo:
		return nil, nil
	}
	if o.demo && l.references[referenceKey(sampleReturned)] == nil {
		l.addReference(sampleReturned, row{})
	}
	return l, nil
}

func (l *list) readRecords(env cli.Env, path string) error {
	rows, err := sheet.Read(path)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(rows, func(r sheet.Row) bool { return r.Amount != 0 }) {
		fmt.Fprintln(env.Stderr, `Comparing no amounts: nothing in the records is under the heading "amount".`)
	}
	var bad []error
	for _, r := range rows {
		switch earlier, twice := l.ids[r.PaymentID]; {
		case r.Skip != "":
		case r.PaymentID == "":
			l.addReference(r.Reference, row{r.Line, r.Amount})
		case twice:
			bad = append(bad, fmt.Errorf("line %d: payment %s is also on line %d", r.Line, r.PaymentID, earlier.line))
		default:
			l.ids[r.PaymentID] = idRow{row: row{r.Line, r.Amount}}
		}
	}
	return sheet.BadRows(path, bad)
}

var (
	listHeading    = regexp.MustCompile(`(?i)^((gov\.?uk )?payment[ _]?ids?|(payment[ _])?references?)$`)
	cellSeparators = regexp.MustCompile(`[,;\t]`)
)

// readReturned takes each line whole, since a reference can hold commas.
func (l *list) readReturned(path string) error {
	text, err := sheet.ReadText(path)
	if err != nil {
		return err
	}
	isHeading := func(cell string) bool { return listHeading.MatchString(bare(cell)) }
	number := 0
	for line := range strings.Lines(text) {
		number++
		switch first := len(l.references) == 0; {
		case bare(line) == "":
		case first && isHeading(line): // unless a user typed that very word
			l.addReference(strings.TrimSpace(line), row{})
		case first && !strings.ContainsAny(line, "0123456789") && slices.ContainsFunc(cellSeparators.Split(line, -1), isHeading):
			return fmt.Errorf("%s has several columns, and -returned takes one: give it to -records instead", sheet.Name(path))
		default:
			l.addReference(strings.TrimSpace(line), row{line: number})
		}
	}
	return nil
}

func (l *list) addReference(text string, r row) {
	key := referenceKey(text)
	if l.references[key] == nil {
		l.references[key] = &reference{text: text}
	}
	l.references[key].rows = append(l.references[key].rows, r)
}

// match reports whether a payment is listed. It notes at once how one that is
// listed by its ID differs, and keeps one that is listed by reference for finish.
func (l *list) match(r *report, p *govukpay.Payment) bool {
	if listed, found := l.ids[p.ID]; found {
		l.ids[p.ID] = idRow{row: listed.row, matched: true}
		switch {
		case p.State.Status != govukpay.StatusSuccess:
			r.note("%q is paid on line %d of your records, but the status of payment %s is %s",
				p.Reference, listed.line, p.ID, p.State.Status)
		case !listed.fits(attemptOf(p)):
			r.note("%s", listed.wrongAmount(p.Reference, attemptOf(p)))
		}
		return true
	}
	ref := l.references[referenceKey(p.Reference)]
	if l.returned {
		ref = cmp.Or(l.references[referenceKey(p.ID)], ref)
	}
	if ref != nil {
		l.see(ref, p)
	}
	return ref != nil
}

// fits allows the team's amount to include a surcharge or leave it out.
func (r row) fits(a attempt) bool {
	return r.amount == 0 || r.amount == a.amount || r.amount == a.total
}

func (r row) wrongAmount(reference string, a attempt) string {
	return fmt.Sprintf("%q is %s on line %d of your records, but payment %s took %s", reference, r.amount, r.line, a.id, a.total)
}

// noteMissing notes a payment of the period that holds money and is not listed.
func (l *list) noteMissing(r *report, p *govukpay.Payment) {
	switch {
	case !l.returned:
		r.note("%q paid %s, but payment %s is not in your records: record or refund it", p.Reference, p.Total(), p.ID)
	case cmp.Or(p.AuthorisationMode, govukpay.ModeWeb) == govukpay.ModeWeb: // in other modes nobody is sent back
		r.note("%q paid %s but never came back: fulfil or refund it (payment %s)", p.Reference, p.Total(), p.ID)
	}
}

// finish notes what shows only once every payment has been seen. It first looks
// up what the search did not reach: a payment made just after midnight, say, is
// no discrepancy.
func (l *list) finish(ctx context.Context, r *report) error {
	var unmatched []string
	for id, listed := range l.ids {
		if !listed.matched {
			unmatched = append(unmatched, id)
		}
	}
	slices.SortFunc(unmatched, func(a, b string) int { return cmp.Compare(l.ids[a].line, l.ids[b].line) })
	r.begin("Reading records from outside the period", len(unmatched))
	read := func(ctx context.Context, id string) (*govukpay.Payment, error) {
		defer r.progress.Add(1)
		return r.paymentOf(ctx, id)
	}
	use := func(id string, p *govukpay.Payment) {
		if p == nil {
			r.note("payment %s is on line %d of your records, but GOV.UK Pay cannot find it in this account", id, l.ids[id].line)
		} else {
			l.match(r, p)
		}
	}
	if err := newBatch(read, use).all(ctx, unmatched); err != nil {
		return err
	}
	return l.finishReferences(ctx, r)
}
