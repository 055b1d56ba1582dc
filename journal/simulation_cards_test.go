package journal_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// cards is what the audit knows that the journal cannot: who made each refund, and what for.
// Apart from deliverRefund, everything in this file is called with the world's lock.
type cards struct {
	origins map[string]*origin // by refund ID
	wishes  map[refundName]*wish
	// taken has the IDs of refunds that the journal has put under another key, even if a restore
	// has since undone that. Each then stands for that key: see [world.auditTaking].
	taken map[string]bool
	// repayments is the money that has been given back without GOV.UK Pay.
	repayments []repayment
	// delivering counts the requests for refunds that GOV.UK Pay has yet to answer.
	delivering int
}

type refundName struct{ paymentID, key string }

func (n refundName) String() string { return n.key + " of " + n.paymentID }

// wish is a refund that the service has asked for.
type wish struct {
	amount govukpay.Pence
	// recorded is when the store first had it, and skew is how far ahead that caller's dates were.
	recorded time.Time
	skew     time.Duration
	// reviewed is when a person was last asked about it, and dropped when the service dropped it.
	reviewed, dropped time.Time
	droppedAtRestores int
	// part is set if staff refunded some of it while it waited.
	part *origin
	// foundMade is set if staff called it made as they repaid it, without waiting for the provider.
	foundMade bool
}

// origin says where a refund came from. Its key is empty if it stands for none of the service's.
type origin struct {
	refundName
	id        string
	byJournal bool
	// decided is when its maker decided to, after that many restores.
	decided  time.Time
	restores int
	// arrived is when GOV.UK Pay made it, and submitted is what the payment then said had been refunded in all.
	arrived   time.Time
	submitted govukpay.Pence
	// read is what the journal's process had read when it decided, and before is the record that it had.
	read   map[string][]byte
	before string
	// token names the journal's attempt. order and wish are as they stood when that was saved.
	token string
	order orderOnFile
	wish  wish

	// excuse is set if it was made by hand at a time when the journal takes it for an earlier, separate refund.
	excuse string
	// otherAmount is set if it was made by hand for a key, with an amount that is not the key's.
	otherAmount bool

	twin    bool // the same request went on to make another
	changed time.Time
}

// deliverRefund notes which refunds a request made. It makes at most one that works, and
// before that perhaps one whose transfer failed. GOV.UK Pay goes on if the sender stops waiting.
func (w *world) deliverRefund(req *http.Request, from origin) (*http.Response, error) {
	var (
		resp *http.Response
		err  error
	)
	answered := make(chan struct{})
	w.actors.Go(func() {
		defer close(answered)
		var before int
		w.locked(func() { before, w.delivering = len(w.srv.Account().Refunds()), w.delivering+1 })
		if resp, err = w.srv.HTTPClient().Transport.RoundTrip(req.WithContext(w.t.Context())); err == nil { //nolint:bodyclose // buffered
			bufferBody(resp)
		}
		w.locked(func() {
			w.delivering--
			w.trace(from, w.srv.Account().Refunds()[before:])
		})
	})
	select {
	case <-answered:
		return resp, err
	case <-req.Context().Done():
		return nil, req.Context().Err()
	}
}

func (w *world) trace(from origin, since []govukpay.Refund) {
	var last *origin
	for _, refund := range since {
		if w.origins[refund.ID] != nil || refund.PaymentID != from.paymentID {
			continue
		}
		if last != nil {
			last.twin = true
		}
		made := from
		made.arrived = time.Now()
		made.id, last, w.origins[refund.ID] = refund.ID, &made, &made
		w.tell("the journal made %s for %s: %s, on the card %t", refund.ID, from.refundName, refund.Status, w.onCard(&made))
		if refund.Status != govukpay.RefundError {
			break
		}
	}
}

// refundByHand is a refund in the admin tool, or by older code. It returns nil if that was refused.
func (w *world) refundByHand(name refundName, amount govukpay.Pence, faults ...mockserver.Fault) (made *origin) {
	left := w.payment(name.paymentID).RefundSummary.AmountAvailable
	if left < amount {
		return nil
	}
	w.withoutFaults(func(client *govukpay.Client) {
		asked := govukpay.CreateRefundRequest{Amount: amount, AmountAvailable: left}
		if refund, err := client.Refunds.Create(w.t.Context(), name.paymentID, asked); err == nil {
			made = &origin{refundName: name, id: refund.ID, decided: time.Now(), restores: w.restores}
			made.arrived, made.submitted = made.decided, w.payment(name.paymentID).RefundSummary.AmountSubmitted
			w.origins[refund.ID] = made
			w.tell("%s is refunded by hand as %s, for %s", amount, refund.ID, name)
		}
	}, faults...)
	return made
}

func (w *world) payment(id string) *govukpay.Payment {
	payment, err := w.srv.Payment(id)
	require.NoError(w.t, err)
	return payment
}

func (w *world) card(paymentID string) mockserver.CardRecord {
	card, err := w.srv.CardRecord(paymentID)
	require.NoError(w.t, err)
	return card
}

// charged returns the payments that took money from a card, oldest first.
func (w *world) charged() []string {
	var ids []string
	for _, payment := range w.srv.Account().Payments() {
		ids = append(ids, payment.ID)
	}
	return slices.DeleteFunc(ids, func(id string) bool { return w.card(id).Charged == 0 })
}

// kept is what the service still has of a payment.
func (w *world) kept(id string) govukpay.Pence {
	card := w.card(id)
	kept := card.Charged - card.Refunded
	for _, repaid := range w.repayments {
		if repaid.paymentID == id {
			kept -= repaid.amount
		}
	}
	return kept
}

// holding returns the payments of which the service still has anything.
func (w *world) holding() []string {
	return slices.DeleteFunc(w.charged(), func(id string) bool { return w.kept(id) <= 0 })
}

func (w *world) storedOrder() journal.Order {
	order, err := w.observer().StoredOrder(w.t.Context(), orderKey)
	require.NoError(w.t, err)
	return order
}

func (w *world) onCard(from *origin) bool {
	return slices.Contains(w.card(from.paymentID).RefundIDs, from.id)
}

// madeFor returns the refunds that pass a test, of those that anyone made for a key, oldest first.
func (w *world) madeFor(name refundName, test func(*origin) bool) (made []*origin) {
	for _, refund := range w.srv.Account().Refunds() {
		if from := w.origins[refund.ID]; from != nil && from.refundName == name && test(from) {
			made = append(made, from)
		}
	}
	return made
}

// providerBusy reports whether the provider's records cannot yet say what became of every refund.
func (w *world) providerBusy() bool {
	submitted := func(refund govukpay.Refund) bool { return refund.Status == govukpay.RefundSubmitted }
	return w.delivering > 0 || slices.ContainsFunc(w.srv.Account().Refunds(), submitted)
}

func (w *world) refundRecord(paymentID string) string {
	record, err := w.store.Load(w.t.Context(), "default", "refunds/"+paymentID)
	require.NoError(w.t, err)
	return record.Data
}

// stored returns a refund as the store has it, with no state if it has none.
func (w *world) stored(name refundName) journal.Refund {
	refunds, err := w.observer().Refunds(w.t.Context(), name.paymentID)
	require.NoError(w.t, err)
	if i := slices.IndexFunc(refunds, func(refund journal.Refund) bool { return refund.Key == name.key }); i >= 0 {
		return refunds[i]
	}
	return journal.Refund{}
}

type storedAttempt struct {
	Token    string
	At       time.Time
	RefundID string `json:"refund_id"`
	Finding  journal.Finding
	key      string
}

func attemptsIn(data string) (attempts []storedAttempt) {
	var record struct {
		Facts struct {
			Refunds []struct {
				Key      string
				Attempts []storedAttempt
			}
		}
	}
	_ = json.Unmarshal([]byte(data), &record)
	for _, refund := range record.Facts.Refunds {
		for _, attempt := range refund.Attempts {
			attempt.key = refund.Key
			attempts = append(attempts, attempt)
		}
	}
	return attempts
}

// checkRefund checks what the journal has just said of a refund.
func (w *world) checkRefund(refund journal.Refund) {
	name := refundName{refund.PaymentID, refund.Key}
	switch refund.State {
	case journal.RefundDone:
		paid := w.madeFor(name, func(from *origin) bool { return w.onCard(from) || !from.changed.IsZero() })
		taken := w.origins[refund.ID] != nil && !w.origins[refund.ID].changed.IsZero()
		// A request whose answer is slow has not been traced yet, so its ID is checked too.
		if len(paid) == 0 && !taken && !w.wishes[name].foundMade && !slices.Contains(w.card(name.paymentID).RefundIDs, refund.ID) {
			w.breach("refund %s was called done before it reached the card", name)
		}
	case journal.RefundReview:
		w.counts[seenReview], w.wishes[name].reviewed = 1, time.Now()
	case journal.RefundPending, journal.RefundRefused:
	}
}

// refundsFinished reports whether the service has heard how each recorded refund ended.
func (w *world) refundsFinished() bool {
	for name := range w.wishes {
		state, heard := w.stored(name).State, w.reports[name.String()].Refund
		if state != "" && (heard == nil || heard.State != state || (state != journal.RefundDone && state != journal.RefundRefused)) {
			return false
		}
	}
	return true
}

func (w *world) auditRefunds() {
	if !w.refundsFinished() {
		w.breach("a refund was left unfinished or unreported")
	}
	for _, refund := range w.srv.Account().Refunds() {
		if w.origins[refund.ID] == nil {
			w.breach("nobody is known to have made refund %s", refund.ID)
		}
	}
	for name, wish := range w.wishes {
		refund, record := w.stored(name), w.refundRecord(name.paymentID)
		if refund.State == "" { // the process that asked for it died first
			continue
		}
		w.counts["refunds that ended "+string(refund.State)]++
		if name.isRest() { // what it should come to depends on all the others: see [world.auditWithdrawal]
			continue
		}
		w.auditDoubles(name)
		w.auditDrop(name)

		paid := w.madeFor(name, w.onCard)
		ours := slices.ContainsFunc(paid, func(from *origin) bool { return from.byJournal })
		untracked := w.madeFor(name, func(from *origin) bool {
			tracks := func(a storedAttempt) bool { return a.RefundID == from.id && a.key == name.key }
			return !from.changed.IsZero() && !slices.ContainsFunc(attemptsIn(record), tracks)
		})
		if wish.part != nil {
			w.auditPart(wish.part, paid)
		}
		switch done, from := refund.State == journal.RefundDone, w.origins[refund.ID]; {
		case done && from != nil && from.key != name.key:
			w.auditTaking(name, from, record)
		case done && (len(paid) > 0 || w.repaid(name)), !done && !ours:
		case len(untracked) > 0:
			w.counts[excusedLostTrack]++
		case !done && !slices.ContainsFunc(paid, func(from *origin) bool { return from.byJournal && !w.forgotten(from) }):
			// The money moved once, and asking again after the restore was refused.
		default:
			w.breach("refund %s ended %s, and reached the card %d times", name, refund.State, len(paid))
		}
	}
}

// auditPart needs an excuse if staff gave part of a waiting refund, and the journal then sent the whole without asking.
func (w *world) auditPart(part *origin, paid []*origin) {
	const tolerance = time.Minute + time.Second // dates are to the second
	i := slices.IndexFunc(paid, func(from *origin) bool { return from.byJournal && from.decided.After(part.decided) })
	if i < 0 || strings.Contains(paid[i].before, `"order_refunded":true`) { // so the user is owed both
		return
	}
	sent, path := paid[i], "/v1/payments/"+part.paymentID
	var figures govukpay.Payment
	_ = json.Unmarshal(sent.read[path], &figures)
	shown := strings.Contains(string(sent.read[path+"/refunds"]), part.id) || figures.RefundSummary.AmountSubmitted >= part.submitted
	switch waited := part.decided.Sub(sent.wish.recorded); {
	case overruledIn(sent.before, sent.key, part.id):
		w.counts[seenPartReviewed]++
	case waited <= tolerance, !shown:
		w.counts[excusedOtherAmount]++
	case waited <= tolerance+sent.wish.skew:
		w.counts[excusedWrongDate]++
	default:
		w.breach("refund %s was sent in full without a review, though a read showed that staff had given part", sent.refundName)
	}
}

// overruledIn reports whether a person has said to send a key's refund, in spite of another that was named or unlisted.
func overruledIn(data, key, refundID string) bool {
	var record struct {
		Facts struct {
			Refunds []struct {
				Key       string
				Overruled json.RawMessage
			}
		}
	}
	_ = json.Unmarshal([]byte(data), &record)
	for _, refund := range record.Facts.Refunds {
		if doubts := string(refund.Overruled); refund.Key == key {
			return strings.Contains(doubts, refundID) || strings.Contains(doubts, string(journal.ReasonUnlistedRefund))
		}
	}
	return false
}

// forgotten reports whether a restore has taken away all trace of a refund that the journal made.
func (w *world) forgotten(from *origin) bool {
	backup := w.backup[recordName{"default", "refunds/" + from.paymentID}].Data
	return from.restores < w.restores && !strings.Contains(backup, from.id)
}

// auditDoubles excuses a second refund for one key only if the journal could not have prevented it.
func (w *world) auditDoubles(name refundName) {
	paid := w.madeFor(name, func(from *origin) bool {
		return w.onCard(from) && !w.taken[from.id]
	})
	if len(paid) < 2 {
		return
	}
	var asked []*origin
	for _, from := range paid {
		switch {
		case from.twin:
			w.counts[excusedRepeat]++
		case !from.changed.IsZero():
			w.counts[excusedLateRefund]++
		default:
			asked = append(asked, from)
			continue
		}
		if last := w.wishes[name].reviewed; last.IsZero() || last.Before(from.changed) {
			w.counts[excusedUnnoticed]++
		}
	}
	for i, repeat := range asked {
		for _, earlier := range asked[:i] {
			w.auditRepeat(earlier, repeat)
		}
	}
}

// auditRepeat needs an excuse for a refund that was made though an earlier one for its key had reached the card.
func (w *world) auditRepeat(earlier, repeat *origin) {
	backup := w.backup[recordName{"default", "refunds/" + repeat.paymentID}].Data
	keyLost := earlier.restores < repeat.restores && !strings.Contains(backup, `"key":"`+repeat.key+`"`)
	switch {
	case keyLost && len(w.options) == 0:
		w.counts[excusedForgotten]++
	case w.forgotten(earlier) && w.hiddenFrom(earlier, repeat):
		w.counts[excusedUnlisted]++
	case earlier.otherAmount && w.forgotten(earlier): // and so was the finding that it stood for the key
		w.auditPart(earlier, []*origin{repeat})
	case earlier.excuse != "":
		w.counts[earlier.excuse]++
	default:
		w.breach("refund %s was refunded twice", repeat.refundName)
	}
}

// hiddenFrom reports whether a refund is in error, so that the payment's figures leave it
// out, and was missing from the list that a later one's sender read.
func (w *world) hiddenFrom(first, second *origin) bool {
	inError := func(refund govukpay.Refund) bool {
		return refund.ID == first.id && refund.Status == govukpay.RefundError
	}
	listed := string(second.read["/v1/payments/"+first.paymentID+"/refunds"])
	return slices.ContainsFunc(w.srv.Account().Refunds(), inError) && !strings.Contains(listed, first.id)
}

func (w *world) auditDrop(name refundName) {
	wish := w.wishes[name]
	sentSince := func(from *origin) bool {
		return from.byJournal && !wish.dropped.IsZero() && from.decided.After(wish.dropped)
	}
	for _, from := range w.madeFor(name, sentSince) {
		if from.restores > wish.droppedAtRestores {
			w.counts[excusedForgotDrop]++
		} else {
			w.breach("refund %s was sent after it had been dropped", name)
		}
	}
}

// auditTaking excuses taking another's refund only within the limit that Refund documents:
// it is of the same amount, and was made in the ten minutes of an attempt. Or else a
// person found the refund made, in a review that named this one.
func (w *world) auditTaking(name refundName, from *origin, record string) {
	refunds := w.srv.Account().Refunds()
	theirs := refunds[slices.IndexFunc(refunds, func(r govukpay.Refund) bool { return r.ID == from.id })]
	inWindow := slices.ContainsFunc(attemptsIn(record), func(a storedAttempt) bool {
		age := theirs.CreatedDate.Sub(a.At)
		return a.key == name.key && age >= 0 && age <= 10*time.Minute
	})
	onAPersonsWord := slices.ContainsFunc(attemptsIn(record), func(a storedAttempt) bool {
		return a.key == name.key && a.RefundID == from.id && a.Token == "" && a.Finding == journal.Made
	})
	// The key that made it had already taken another for its own, which is judged by itself.
	swapped := from.byJournal && theirs.Amount == w.stored(name).Amount && w.stored(from.refundName).ID != from.id
	switch plausible := theirs.Amount == w.stored(name).Amount && (!from.byJournal || w.forgotten(from)); {
	case plausible && inWindow:
		w.counts[excusedTaken]++
	case plausible && onAPersonsWord, swapped && onAPersonsWord:
		w.counts[excusedTied]++
	default:
		w.breach("refund %s took the refund of %s for its own", name, from.refundName)
	}
}
