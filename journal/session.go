package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// session is one piece of work on one record, by a caller or by a sweep.
type session struct {
	*Journal
	key string
	// claimedUntil is set if the session is a sweep's: see [session.claim].
	claimedUntil time.Time

	// answer is GOV.UK Pay's latest, until [session.now] has taken the time from it.
	answer govukpay.Response
	heard  reading

	// entries lists what the record held when the session last loaded or saved it.
	entries []string
	// updated is the record as the latest update left it in the store, if that is known.
	updated *record
	// paymentFound is set once GOV.UK Pay has shown a payment, which proves that the API key
	// is for its account. unknownPayment is the ID of one that it did not know.
	paymentFound   bool
	unknownPayment string
}

// work runs do for a caller, on the record named key.
func (j *Journal) work(ctx context.Context, key string, do func(context.Context, *session) error) error {
	s := &session{Journal: j, key: key}
	return s.inTurn(ctx, func(ctx context.Context) error {
		err := do(ctx, s)
		if s.updated != nil {
			s.flagProblems(ctx, s.updated, err)
		}
		return err
	})
}

// inTurn runs do when no other goroutine of this process is working on the record.
func (s *session) inTurn(ctx context.Context, do func(context.Context) error) error {
	unlock, err := s.turns.Lock(ctx, s.key)
	if err == nil {
		defer unlock()
		err = do(govukpay.RecordResponse(ctx, &s.answer))
	}
	return s.named(err)
}

// named adds the record's name to an error.
func (s *session) named(err error) error {
	if err != nil {
		return fmt.Errorf("journal: %s: %w", s.key, err)
	}
	return nil
}

// grace is how long a step may outlast its caller's context, if stopping would lose
// something: the answer to a refund that has been sent, or the save of what was learnt.
const grace = 2 * time.Second

// withGrace returns a context that ends a little after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return longer, func() {
		stop()
		cancel()
	}
}

// getPayment reads a payment.
func (s *session) getPayment(ctx context.Context, id string) (*govukpay.Payment, error) {
	payment, err := s.client.Payments.Get(ctx, id)
	s.noteTime()
	switch {
	case err == nil:
		s.paymentFound = true
		return payment, nil
	case errors.Is(err, govukpay.CodeGetPaymentNotFound):
		s.unknownPayment = id
	}
	return nil, notYet("payment "+id, err)
}

// load returns the session's record, which is empty if none was saved.
func (s *session) load(ctx context.Context) (*record, error) {
	stored, err := s.store.Load(ctx, s.account, s.key)
	if err != nil {
		return nil, fmt.Errorf("loading the record: %w", err)
	}
	r, err := decode(s.key, stored)
	if err != nil {
		return nil, err
	}
	entries := r.entries()
	if slices.ContainsFunc(s.entries, func(entry string) bool { return !slices.Contains(entries, entry) }) {
		return nil, errors.New("the store has lost a save: check it with journaltest.TestStore")
	}
	s.entries = entries
	return r, nil
}

// loadOther returns another record of the same account.
func (j *Journal) loadOther(ctx context.Context, key string) (*record, error) {
	r, err := (&session{Journal: j, key: key}).load(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	return r, nil
}

// save stores r if its facts have changed. It returns errOvertaken if the store
// has a newer version. After any other error, r may or may not have been stored.
func (s *session) save(ctx context.Context, r *record) error {
	r.updateStates()
	if !r.differsFrom(r.stored) {
		return nil
	}
	switch {
	case r.empty():
		return s.write(ctx, r, time.Time{})
	case s.claimedUntil.IsZero():
		// Only a sweep says when to look next, since only it has checked the time.
		r.changed = s.roughly()
		return s.write(ctx, r, atOnce)
	case r.awaitsSweep(): // a caller has saved since the claim, and that needs a look of its own
		return s.write(ctx, r, atOnce)
	default:
		return s.write(ctx, r, s.claimedUntil)
	}
}

// write stores r as its next version, whether or not it has changed.
func (s *session) write(ctx context.Context, r *record, due time.Time) error {
	facts := r.encodeFacts()
	next := Record{Account: s.account, Key: s.key, Version: r.version + 1, Due: due, Data: r.encode(s.key, facts)}
	saved, err := s.store.Save(ctx, next)
	if err != nil {
		return fmt.Errorf("saving the record: %w", err)
	}
	if !saved {
		return errOvertaken
	}
	r.version, r.due, r.stored = next.Version, due, facts
	s.entries = r.entries()
	return nil
}

// maxTries is how often a step starts again because other processes saved first.
const maxTries = 20

// update loads the record, lets change work on it and saves it, even if change
// fails: what was learnt is worth keeping. It starts again if another process
// saved first, so what change decides always rests on the latest version.
// The record is nil unless it is as the store has it.
func (s *session) update(ctx context.Context, change func(*record) error) (*record, error) {
	s.updated = nil
	for range maxTries {
		r, err := s.load(ctx)
		if err != nil {
			return nil, err
		}
		changeErr := change(r)
		saveErr := s.save(ctx, r)
		if saveErr == nil {
			s.updated = r
			return r, changeErr
		}
		if !errors.Is(saveErr, errOvertaken) {
			return nil, errors.Join(changeErr, saveErr)
		}
	}
	return nil, errOvertaken
}
