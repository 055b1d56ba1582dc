package journal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// ErrUnreadable means that a record is damaged, or was written by a later release.
// The error names the record. The journal leaves it as it is and does nothing for
// that order or payment until it is repaired, or the program is upgraded.
var ErrUnreadable = errors.New("the record cannot be read")

// A record's key is one of these, then the order's key or the payment's ID.
const (
	orderPrefix   = "order/"
	refundsPrefix = "refunds/"
)

// format is the version of the stored JSON. Any change to it needs a new number,
// or an older release would drop what it does not know on its next save.
const format = 1

// envelope is the JSON in [Record.Data].
type envelope struct {
	Format   int             `json:"format"`
	Checksum string          `json:"checksum"`
	Changed  time.Time       `json:"changed,omitzero"`
	Facts    json.RawMessage `json:"facts"`
}

// facts is what the journal knows of one order, or of one payment's refunds.
type facts struct {
	Order   orderFacts     `json:"order,omitzero"`
	Refunds []*refundFacts `json:"refunds,omitempty"`
	// Provider is set once the refunded payment has been read.
	Provider govukpay.Provider `json:"provider,omitempty"`
}

// revisions counts changes of state, so that [Journal.Sweep] can tell which are unreported.
type revisions struct {
	Changes  int `json:"changes,omitempty"`
	Reported int `json:"reported,omitempty"`
}

func (n revisions) unreported() bool { return n.Reported != n.Changes }

// record is one version of a stored record, and any changes made to it since.
type record struct {
	facts
	version int64
	// stored is the JSON of the facts of that version, and changed is when they last changed.
	stored  []byte
	changed time.Time
}

// load returns the call's record, which is empty if none was saved.
func (s *session) load(ctx context.Context) (*record, error) {
	stored, err := s.store.Load(ctx, s.account, s.key)
	if err != nil {
		return nil, fmt.Errorf("loading the record: %w", err)
	}
	r, err := s.decode(stored)
	if err != nil {
		return nil, err
	}
	entries := r.entries()
	if len(entries) < len(s.known) || !slices.Equal(entries[:len(s.known)], s.known) {
		return nil, errors.New("the store has lost a save: check it with journaltest.TestStore")
	}
	s.known = entries
	return r, nil
}

// entries names the record's payments or refunds, which are only ever added to.
func (r *record) entries() (names []string) {
	for _, p := range r.Order.Payments {
		names = append(names, p.ID)
	}
	for _, refund := range r.Refunds {
		names = append(names, refund.Key)
	}
	return names
}

func (s *session) decode(stored Record) (*record, error) {
	if stored.Version == 0 && stored.Data == "" {
		return &record{stored: []byte("{}")}, nil
	}
	var e envelope
	err := json.Unmarshal([]byte(stored.Data), &e)
	if e.Format > format {
		return nil, fmt.Errorf("%w: it has format %d, and this release reads up to %d", ErrUnreadable, e.Format, format)
	}
	r := &record{version: stored.Version, stored: e.Facts, changed: e.Changed}
	if err != nil || e.Format < 1 || r.version < 1 || e.Checksum != s.checksum(e.Facts) || json.Unmarshal(e.Facts, &r.facts) != nil {
		return nil, fmt.Errorf("%w: it is damaged", ErrUnreadable)
	}
	return r, nil
}

// checksum covers the key too, which catches a record stored under another's name.
func (s *session) checksum(facts []byte) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(append([]byte(s.key), facts...)))
}

var errOvertaken = errors.New("other processes keep changing the record")

// save stores r if its facts have changed. It returns errOvertaken if the store
// has a newer version. After any other error, r may or may not have been stored.
func (s *session) save(ctx context.Context, r *record) error {
	r.Order.updateState()
	for _, refund := range r.Refunds {
		refund.updateState()
	}
	encoded, err := json.Marshal(r.facts)
	if err != nil || bytes.Equal(encoded, r.stored) {
		return err
	}
	r.stored, r.changed = encoded, s.now()
	return s.write(ctx, r, r.due(s.now(), false))
}

// write stores r as its next version, with the facts in r.stored.
func (s *session) write(ctx context.Context, r *record, due time.Time) error {
	data, err := json.Marshal(envelope{Format: format, Checksum: s.checksum(r.stored), Changed: r.changed, Facts: r.stored})
	if err != nil {
		return err
	}
	saved, err := s.store.Save(ctx, Record{Account: s.account, Key: s.key, Version: r.version + 1, Due: due, Data: string(data)})
	if err != nil {
		return fmt.Errorf("saving the record: %w", err)
	}
	if !saved {
		return errOvertaken
	}
	r.version++
	s.known = r.entries()
	return nil
}

// update loads the record, lets change work on it and saves it, even if change
// fails: what was learnt is worth keeping. It starts again if another process
// saved first, so what change decides always rests on the latest version.
// The record is nil unless it is as the store has it.
func (s *session) update(ctx context.Context, change func(*record) error) (*record, error) {
	const tries = 20
	for range tries {
		r, err := s.load(ctx)
		if err != nil {
			return nil, err
		}
		err = change(r)
		if errors.Is(err, errOvertaken) {
			continue
		}
		switch saveErr := s.save(ctx, r); {
		case saveErr == nil:
			return r, err
		case !errors.Is(saveErr, errOvertaken):
			return nil, errors.Join(err, saveErr)
		}
	}
	return nil, errOvertaken
}
