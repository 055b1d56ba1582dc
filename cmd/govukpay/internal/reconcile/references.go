package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/govukpay/govukpay"
)

// reference is a listed reference, with the payments that bear it. A reference
// need not be unique: it can be paid twice by mistake, or every month by design.
type reference struct {
	// text is as the list spells it.
	text     string
	rows     []row
	attempts []attempt
}

// attempt is what a reference needs to keep of a payment.
type attempt struct {
	id            string
	created       time.Time
	status        govukpay.Status
	amount, total govukpay.Pence
	holdsMoney    bool
	// listedByID marks a successful payment that another row already stands for.
	listedByID bool
}

func attemptOf(p *govukpay.Payment) attempt {
	return attempt{
		id: p.ID, created: p.CreatedDate, status: p.State.Status, amount: p.Amount, total: p.Total(), holdsMoney: holdsMoney(p),
	}
}

// see gives a reference one of its payments. They come newest first.
func (l *list) see(ref *reference, p *govukpay.Payment) {
	if corrects(p) != "" {
		return
	}
	a := attemptOf(p)
	_, listed := l.ids[p.ID]
	a.listedByID = listed && a.status == govukpay.StatusSuccess
	ref.attempts = append(ref.attempts, a)
}

// bare strips what a spreadsheet puts round a lone cell: the separators of empty
// cells, quotation marks, and the apostrophe that marks text.
func bare(text string) string {
	for {
		text = strings.TrimFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
		switch {
		case strings.HasSuffix(text, `""`): // an empty cell, since no reference can hold a quotation mark
			text = text[:len(text)-2]
		case len(text) > 2 && text[0] == '"' && text[len(text)-1] == '"':
			text = text[1 : len(text)-1]
		case strings.HasPrefix(text, "'"):
			text = text[1:]
		default:
			return text
		}
	}
}

// referenceKey is applied to the payment's reference as well as to the list's, so
// one that really ends in a comma still matches. Like GOV.UK Pay's search, it ignores case.
func referenceKey(text string) string { return strings.ToLower(bare(text)) }

// finishReferences notes how each reference differs from its payments.
func (l *list) finishReferences(ctx context.Context, r *report) error {
	var doubtful []*reference
	outside := 0
	tally := func(ref *reference) {
		if !slices.ContainsFunc(ref.attempts, func(a attempt) bool { return r.covers(a.created) }) {
			outside++
		}
	}
	for _, ref := range l.references {
		switch {
		case len(ref.attempts) == 0 && ref.rows[0].line == 0:
		case len(l.differences(r, ref)) > 0:
			doubtful = append(doubtful, ref)
		default:
			tally(ref)
		}
	}
	slices.SortFunc(doubtful, func(a, b *reference) int { return cmp.Compare(a.rows[0].line, b.rows[0].line) })

	r.begin("Reading references from outside the period", len(doubtful))
	read := func(ctx context.Context, ref *reference) ([]attempt, error) {
		defer r.progress.Add(1)
		return l.lookUp(ctx, r, ref)
	}
	use := func(ref *reference, found []attempt) {
		ref.attempts = append(ref.attempts, found...)
		slices.SortStableFunc(ref.attempts, func(a, b attempt) int { return b.created.Compare(a.created) })
		notes := l.differences(r, ref)
		for _, note := range notes {
			r.note("%s", note)
		}
		if len(notes) == 0 {
			tally(ref)
		}
		ref.attempts = nil
	}
	if err := newBatch(read, use).all(ctx, doubtful); err != nil {
		return err
	}
	if outside > 0 {
		r.say("Some of your references were paid only outside the period, %d in all.", outside)
	}
	return nil
}

var realID = regexp.MustCompile(`^[0-9a-v]{26}$`)

// lookUp finds the payments of a reference, of any date, that it has not seen.
func (l *list) lookUp(ctx context.Context, r *report, ref *reference) ([]attempt, error) {
	const spare = 500 // bounds the search for a reference that many payers share
	seen := map[string]bool{}
	for _, a := range ref.attempts {
		seen[a.id] = true
	}
	var found reference
	for _, spelling := range slices.Compact([]string{bare(ref.text), ref.text}) {
		filter := govukpay.PaymentFilter{Reference: spelling}
		if filter.Validate() != nil { // such as a line that is too long to be a reference
			continue
		}
		if strings.ContainsAny(spelling, "{}") { // which the client can find only by reading every payment
			filter.From = r.from.Add(-captureLookBack)
		}
		for p, err := range r.client.Payments.All(ctx, filter) {
			if err != nil {
				return nil, err
			}
			if !seen[p.ID] {
				l.see(&found, &p)
			}
			if len(found.attempts) > len(ref.rows)+spare {
				break
			}
		}
	}
	if id := referenceKey(ref.text); l.returned && realID.MatchString(id) && !seen[id] {
		p, err := r.paymentOf(ctx, id)
		if err != nil {
			return nil, err
		}
		if p != nil {
			l.see(&found, p)
		}
	}
	return found.attempts, nil
}

// differences pairs a reference's rows with its successful payments, those of the
// period first, and describes what is wrong or left over.
func (l *list) differences(r *report, ref *reference) (notes []string) {
	if len(ref.attempts) == 0 {
		return []string{l.claim(ref, ref.rows[0]) + ", but was never paid: no payment in this account has that reference"}
	}
	text := bare(ref.text)
	held, others := ref.paid(r.period)
	if len(held)+len(others) == 0 && !slices.ContainsFunc(ref.attempts, func(a attempt) bool { return a.listedByID }) {
		return []string{l.unpaid(r, ref)}
	}
	wrong := func(listed row, a attempt) { notes = append(notes, listed.wrongAmount(text, a)) }
	rows, extra := pair(ref.rows, held, wrong)
	rows, _ = pair(rows, others, wrong)

	if len(extra) > 0 {
		kept := held[slices.IndexFunc(held, func(a attempt) bool { return !slices.Contains(extra, a) })]
		for _, a := range slices.Backward(extra) {
			notes = append(notes, fmt.Sprintf("%q was paid more often than you list it: payment %s is extra, after %s",
				text, a.id, kept.id))
		}
	}
	if !l.returned { // one user can come back several times
		for _, listed := range rows {
			notes = append(notes, l.claim(ref, listed)+", but was paid less often than you list it")
		}
	}
	return notes
}

// paid returns the period's payments that hold money, oldest first, and the other
// successful ones that can stand for a row, newest first. If the period has only
// attempts that came to nothing, a payment from before them was for another bill.
func (ref *reference) paid(p period) (held, others []attempt) {
	tried, succeeded := false, false
	for _, a := range ref.attempts {
		inPeriod := p.covers(a.created)
		switch {
		case a.status != govukpay.StatusSuccess:
			tried = tried || inPeriod
			continue
		case a.listedByID:
		case inPeriod && a.holdsMoney:
			held = append(held, a)
		case !a.created.Before(p.from) || succeeded || !tried:
			others = append(others, a)
		}
		succeeded = succeeded || inPeriod
	}
	slices.Reverse(held)
	return held, others
}

// pair matches rows with payments of the same amount, and then the rest in order.
// It calls wrong for each pair that does not fit, and returns what is left over.
func pair(rows []row, payments []attempt, wrong func(row, attempt)) (spareRows []row, sparePayments []attempt) {
	byAmount := map[govukpay.Pence][]row{}
	for _, listed := range rows {
		byAmount[listed.amount] = append(byAmount[listed.amount], listed)
	}
	for _, a := range payments {
		switch {
		case len(byAmount[a.total]) > 0:
			byAmount[a.total] = byAmount[a.total][1:]
		case len(byAmount[a.amount]) > 0:
			byAmount[a.amount] = byAmount[a.amount][1:]
		default:
			sparePayments = append(sparePayments, a)
		}
	}
	for _, left := range byAmount {
		spareRows = append(spareRows, left...)
	}
	slices.SortFunc(spareRows, func(a, b row) int { return cmp.Compare(a.line, b.line) })
	n := min(len(spareRows), len(sparePayments))
	for i := range n {
		if !spareRows[i].fits(sparePayments[i]) {
			wrong(spareRows[i], sparePayments[i])
		}
	}
	return spareRows[n:], sparePayments[n:]
}

// claim says what a row asserts.
func (l *list) claim(ref *reference, listed row) string {
	if l.returned {
		return fmt.Sprintf("%q is on line %d of your list", bare(ref.text), listed.line)
	}
	return fmt.Sprintf("%q is paid on line %d of your records", bare(ref.text), listed.line)
}

// unpaid describes a reference that has payments, none of which can stand for a row.
func (l *list) unpaid(r *report, ref *reference) string {
	when := "never paid"
	if i := slices.IndexFunc(ref.attempts, func(a attempt) bool { return a.status == govukpay.StatusSuccess }); i >= 0 {
		when = fmt.Sprintf("last paid on %s", r.date(ref.attempts[i].created))
	}
	latest := ref.attempts[0]
	return fmt.Sprintf("%s, but was %s: the status of its latest payment, %s, is %s",
		l.claim(ref, ref.rows[0]), when, latest.id, latest.status)
}
