package journal

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// claimFor is how long other sweepers leave a record to the one that has claimed it. It
// is also the most time that one record's requests may take.
const claimFor = time.Minute

// fairChance is how long a look must have had for the end of its sweep to count against it.
const fairChance = time.Second

// visit loads a record that was listed as due. If it is at least as urgent as the sweep
// has got to, visit deals with it. Otherwise it returns its urgency, for it to be put off.
func (w *sweep) visit(ctx context.Context, key string, reached urgency, report reporter) urgency {
	s := &session{Journal: w.Journal, key: key, heard: w.time}
	r, err := s.load(ctx)
	if errors.Is(err, ErrUnreadable) {
		err = errors.Join(err, s.mark(ctx, w.listed))
	}
	if err != nil {
		if ctx.Err() == nil {
			w.fail(s.named(err))
		}
		return reached
	}
	if r.dueAt(w.listed) && r.urgency() > reached {
		return r.urgency()
	}

	// A record that another sweeper has taken counts against the rate too. Each sweeper then
	// moves down the same list at the full rate, so together they read no faster than one.
	w.waitToRead(ctx, r.reads())
	if ctx.Err() == nil {
		if err := w.sweepRecord(ctx, s, r, report); err != nil {
			w.fail(err)
		}
	}
	return reached
}

// outcome is what came of a sweep's look at a record.
type outcome struct {
	// before is the JSON of the facts when it was claimed.
	before    []byte
	delivered []Change
	// failure is why the look or a report failed, if one did.
	failure reason
	// cutShort is set if the sweep ended before the look had a fair chance.
	cutShort bool
}

// sweepRecord claims a record, brings it up to date, reports its changes and sets when it is next due.
func (w *sweep) sweepRecord(ctx context.Context, s *session, r *record, report reporter) error {
	var (
		result  outcome
		changes []Change
	)
	lookErr := s.inTurn(ctx, func(ctx context.Context) error {
		claimed, err := s.claim(ctx, r, w.listed)
		if claimed == nil {
			return err
		}
		result.before = claimed.stored
		lookCtx, cancel := context.WithTimeout(ctx, claimFor)
		defer cancel()
		began := time.Now()
		changes, err = s.look(lookCtx, claimed)
		result.cutShort = err != nil && ctx.Err() != nil && time.Since(began) < fairChance
		return err
	})
	if result.before == nil {
		return lookErr
	}

	var reportErr error
	for _, change := range changes {
		switch err := report(change); {
		case err == nil:
			result.delivered = append(result.delivered, change)
		case !errors.Is(err, errOutOfTime):
			reportErr = errors.Join(reportErr, s.named(fmt.Errorf("reporting a change: %w", err)))
		}
	}
	result.failure = s.diagnose(lookErr, reportErr)

	// A record that used up the caller's time must still go to the back of the queue.
	ctx, cancel := withGrace(ctx)
	defer cancel()
	r, err := s.finishSweep(ctx, result, w.listed)
	if err == nil && r.lostPayment() != "" {
		lookErr = nil // it is listed as a problem, and an error at every look would hide new ones
	}
	return errors.Join(lookErr, reportErr, s.named(err))
}

// claim saves the record with a later due time, and returns it. It returns nil if another
// sweeper got there first. A claim only saves reads: whoever ignores or outlasts one is
// still held to the record's version.
func (s *session) claim(ctx context.Context, r *record, listed time.Time) (*record, error) {
	for range maxTries {
		if !r.dueAt(listed) {
			return nil, nil
		}
		if r.awaitsSweep() { // the caller who changed it had only a rough idea of the time
			r.changed = time.Time{}
		}
		r.changed = earliest(r.changed, listed)
		until := s.now().Add(claimFor)
		err := s.write(ctx, r, until)
		if err == nil {
			s.claimedUntil = until
			return r, nil
		}
		if !errors.Is(err, errOvertaken) {
			return nil, err
		}
		if r, err = s.load(ctx); err != nil {
			return nil, err
		}
	}
	return nil, errOvertaken
}

// look brings the record up to date, and returns the changes to report.
func (s *session) look(ctx context.Context, r *record) ([]Change, error) {
	switch {
	case r.empty():
		return nil, nil
	case strings.HasPrefix(s.key, refundsPrefix):
		return s.lookAtRefunds(ctx, r)
	}
	order, r, err := s.readOrder(ctx)
	if err != nil || !r.Order.unreported() {
		return nil, err
	}
	return []Change{{Order: &order}}, nil
}

func (s *session) lookAtRefunds(ctx context.Context, claimed *record) (changes []Change, failure error) {
	var r *record
	for _, refund := range claimed.Refunds {
		if !refund.unsent() {
			continue
		}
		var err error
		r, err = s.advanceRefund(ctx, refund.Key, time.Time{})
		failure = errors.Join(failure, err)
		if r == nil {
			return nil, failure
		}
	}
	if r == nil {
		r, failure = s.update(ctx, func(r *record) error {
			_, err := s.readRefunds(ctx, r)
			return err
		})
		if r == nil {
			return nil, failure
		}
	}

	// A sweeper with another account's key would hand these reports to another service, and
	// they would not come again. So it must see the payment, unless nobody ever has.
	if !s.paymentFound && failure == nil && r.Provider != "" {
		_, failure = s.getPayment(ctx, s.paymentID())
	}
	if !s.paymentFound && r.Provider != "" {
		return nil, failure
	}
	for _, refund := range r.Refunds {
		if refund.unreported() {
			described := refund.describe(s.paymentID())
			changes = append(changes, Change{Refund: &described})
		}
	}
	return changes, failure
}

// diagnose says why a look failed, in terms that a person can act on.
func (s *session) diagnose(lookErr, reportErr error) reason {
	switch {
	case reportErr != nil:
		return reason{Code: ReasonCallbackFailing}
	case lookErr == nil:
		return reason{}
	case errors.Is(lookErr, govukpay.CodeGetPaymentNotFound):
		return reason{Code: ReasonPaymentUnknown, About: s.unknownPayment}
	case isAny(lookErr, errNotCancelled, errNotRefunded):
		return reason{Code: ReasonNotAccepted}
	default:
		return reason{Code: ReasonPaymentUnreadable}
	}
}

// finishSweep notes what was reported, and sets when the record is next due.
func (s *session) finishSweep(ctx context.Context, result outcome, now time.Time) (*record, error) {
	for range maxTries {
		r, err := s.load(ctx)
		if err != nil {
			return nil, err
		}
		// A report that was slow may have arrived after another sweeper's newer one. Noting
		// its older revision makes the newer one be reported again.
		for _, change := range result.delivered {
			if change.Order != nil {
				r.Order.Reported = change.Order.Revision
			} else {
				r.refund(change.Refund.Key).Reported = change.Refund.Revision
			}
		}
		if r.differsFrom(result.before) {
			r.changed = now
		}
		switch {
		case result.cutShort:
			r.due = earliest(r.due, now)
		case r.awaitsSweep() && result.failure.Code == "": // a caller has saved since the claim
			r.noteSweep(result.failure, now)
		default:
			r.noteSweep(result.failure, now)
			r.due = r.nextLook(now)
		}

		// The marker goes first: if it fails, the claim runs out and both are tried again.
		if err := s.mark(ctx, r.markTime(now)); err != nil {
			return nil, err
		}
		if err := s.write(ctx, r, r.due); !errors.Is(err, errOvertaken) {
			return r, err
		}
	}
	return nil, errOvertaken
}
