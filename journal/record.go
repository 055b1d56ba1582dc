package journal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// A record's key is one of these, then the order's key or the payment's ID.
const (
	orderPrefix   = "order/"
	refundsPrefix = "refunds/"
)

// The versions of the stored JSON. A release refuses a format that is later than it
// knows, and drops any other member that it does not know when it next saves. So each
// record has the lowest format that no release would do harm with: see [facts.format].
const (
	firstFormat  = 1
	latestFormat = 2
)

// envelope is the JSON in [Record.Data]. Nothing outside its facts affects money.
type envelope struct {
	Format   int             `json:"format"`
	Checksum string          `json:"checksum"`
	Changed  time.Time       `json:"changed,omitzero"`
	Swept    time.Time       `json:"swept,omitzero"`
	Trouble  trouble         `json:"trouble,omitzero"`
	Facts    json.RawMessage `json:"facts"`
}

// facts is what the journal knows of one order, or of one payment's refunds.
type facts struct {
	Order   orderFacts     `json:"order,omitzero"`
	Refunds []*refundFacts `json:"refunds,omitempty"`
	// Provider is set once the refunded payment has been read.
	Provider govukpay.Provider `json:"provider,omitempty"`
	// SpareOf is set if the refunded payment was offered as an order's spare. It is the
	// ID of the payment that the order meant to keep.
	SpareOf string `json:"spare_of,omitempty"`
	// SpareNeeded is set once that payment has been seen given back, refunded by others or
	// disputed, or a person has set it aside. A lagging read cannot clear it.
	SpareNeeded bool `json:"spare_needed,omitempty"`
	// OrderRefunded is set if all of the payment's order is being given back, so that no refund can leave that short.
	OrderRefunded bool `json:"order_refunded,omitempty"`
}

// format returns the format that the facts need.
func (f *facts) format() int {
	o := &f.Order
	switch {
	case o.Closing: // a format 1 release would give out a link
	case slices.ContainsFunc(o.counted(), func(p *paymentFacts) bool { return p.GivenBack }),
		len(o.paidBy()) > 1 && o.Spare == "": // it would offer a spare that leaves the order short
	case f.anyHeldFor(ReasonUnlistedRefund): // it would send what staff may have refunded
	case f.anyHeldFor(ReasonOrderLeftShort), f.SpareNeeded && f.anyUnsent(): // it would drop the spare's guard
	default:
		return firstFormat
	}
	return latestFormat
}

func (f *facts) anyHeldFor(code ReasonCode) bool {
	return slices.ContainsFunc(f.Refunds, func(refund *refundFacts) bool { return refund.unsent() && refund.Held.Code == code })
}

// entries names the payments or refunds, none of which is ever removed.
func (f *facts) entries() (names []string) {
	for _, p := range f.Order.Payments {
		names = append(names, p.ID)
	}
	for _, refund := range f.Refunds {
		names = append(names, refund.Key)
	}
	return names
}

// empty reports whether there is no order or refund to look after.
func (f *facts) empty() bool { return !f.Order.exists() && len(f.Refunds) == 0 }

// updateStates works out each state from the facts, and counts those that have changed.
func (f *facts) updateStates() {
	f.Order.updateState()
	for _, refund := range f.Refunds {
		refund.updateState()
	}
}

// revisions counts changes of state, so that [Journal.Sweep] can tell which are unreported.
type revisions struct {
	Revision int `json:"changes,omitempty"`
	Reported int `json:"reported,omitempty"`
}

func (r revisions) unreported() bool { return r.Reported != r.Revision }

// record is one version of a stored record, and any changes made to it since.
type record struct {
	facts
	version int64
	due     time.Time
	// stored is the JSON of the facts of that version.
	stored []byte
	// changed is when the facts last changed, and swept is when a sweep last looked.
	changed, swept time.Time
	trouble        trouble
}

func decode(key string, stored Record) (*record, error) {
	r := &record{version: stored.Version, due: stored.Due}
	if stored.Version == 0 && stored.Data == "" {
		r.stored = r.encodeFacts()
		return r, nil
	}
	var e envelope
	err := json.Unmarshal([]byte(stored.Data), &e)
	if e.Format > latestFormat {
		return nil, fmt.Errorf("%w: it has format %d, and this release reads up to %d", ErrUnreadable, e.Format, latestFormat)
	}
	if err == nil {
		err = json.Unmarshal(e.Facts, &r.facts)
	}
	if err != nil || e.Format < firstFormat || r.version < 1 || e.Checksum != checksum(key, e.Facts) {
		return nil, fmt.Errorf("%w: it is damaged", ErrUnreadable)
	}
	r.changed, r.swept, r.trouble = e.Changed, e.Swept, e.Trouble
	if e.Format == firstFormat {
		r.Order.recallSpare()
	}
	r.Order.countedSpare = r.Order.Spare
	for _, refund := range r.Refunds {
		refund.readSentences()
		_, refund.countedReasons = refund.verdict()
	}
	r.stored = r.encodeFacts()
	return r, nil
}

func (r *record) encodeFacts() []byte { return mustMarshal(r.facts) }

func (r *record) differsFrom(facts []byte) bool { return !bytes.Equal(r.encodeFacts(), facts) }

// encode returns the text for [Record.Data].
func (r *record) encode(key string, facts []byte) string {
	return string(mustMarshal(envelope{
		Format: r.format(), Checksum: checksum(key, facts), Changed: r.changed, Swept: r.swept, Trouble: r.trouble, Facts: facts,
	}))
}

// mustMarshal encodes one of the stored types, which cannot fail: their only fallible
// members are times, and [session.noteTime] takes none beyond the range of JSON.
func mustMarshal[T facts | envelope | pause](value T) []byte {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return data
}

// checksum covers the key too, which catches a record stored under another's name.
func checksum(key string, facts []byte) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(append([]byte(key), facts...)))
}
