package staff

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/govukpay/govukpay"
)

// confirmation is the page that states what a choice will do. It has the only form that changes anything.
type confirmation struct {
	Item   item
	Choice choice
}

func (c confirmation) layout() (string, frame) {
	return "confirm.html", frame{Title: c.Choice.Question, Back: link{"Back", c.Item.Subject.URL()}}
}

// decide carries out a confirmed choice. It trusts nothing in the form: it works
// out the choices afresh, and acts only if the form names one of them.
func (v visit) decide(ctx context.Context, seen, id string) {
	at := subjectOf(v.form)
	// This puts the two halves of a double click in order. Between replicas, the journal's own check decides.
	unlock, err := v.deciding.Lock(ctx, at.URL())
	if err != nil {
		v.showFailure(ctx, at, err)
		return
	}
	defer unlock()

	before, err := v.load(ctx, at)
	if err != nil {
		v.showFailure(ctx, at, err)
		return
	}
	c, offered := before.offered(seen, id)
	if !offered {
		v.log.InfoContext(ctx, "staff: form ignored", at.attr())
		v.showRefusal(before)
		return
	}

	log := v.log.With(at.attr(), c.attr(at), "reason", string(before.Advice.code))
	err = c.apply(ctx)
	// The journal refuses, as invalid, a choice that has ceased to apply since it was loaded.
	overtaken := errors.Is(err, errOvertaken) || errors.Is(err, govukpay.ErrInvalid)
	switch {
	case err == nil:
		log.InfoContext(ctx, "staff: decision saved")
	case overtaken:
		log.InfoContext(ctx, "staff: form ignored", "error", err)
	default:
		log.ErrorContext(ctx, "staff: decision may not have been saved", "error", err)
	}

	// Reading an order again also clears its review. The decision may have used up the request's time.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*liveLimit)
	defer cancel()
	after, loadErr := v.load(ctx, at)
	if loadErr != nil {
		after = before
		after.Choices = nil
	}
	switch {
	case err == nil:
		v.redirect(cmp.Or(c.outcome, at).URL(field{"saved", after.Seen}))
	case overtaken:
		v.showRefusal(after)
	default:
		after.banner = bannerUnsure
		v.show(http.StatusServiceUnavailable, after)
	}
}

func (c choice) attr(at subject) slog.Attr {
	attrs := []slog.Attr{slog.String("decision", c.decision)}
	if c.Payment != at.Payment {
		attrs = append(attrs, slog.String("payment", c.Payment))
	}
	if c.amount != 0 {
		attrs = append(attrs, slog.Int64("amount", int64(c.amount)))
	}
	return slog.GroupAttrs("", attrs...)
}
