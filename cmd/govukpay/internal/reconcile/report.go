package reconcile

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

const (
	day = 24 * time.Hour
	// lookBack is how long before the period a payment or refund may have been made
	// and still have a late change noticed. Each such note is repeated daily, so a
	// missed run loses nothing.
	lookBack = 7 * day
)

// report is one run of the command.
type report struct {
	period
	env    cli.Env
	client *govukpay.Client
	// zone is the UK's, in which times are shown.
	zone *time.Location
	// now is by GOV.UK Pay's clock, which is the one that dates its records.
	now time.Time
	// provider is that of the account's newest payment, and empty if it has none.
	provider govukpay.Provider
	// list is nil if the team gave none.
	list *list
	// table is nil if only the totals of payouts are wanted.
	table    *table
	total    total
	progress *cli.Progress
	notes    int
}

func (r *report) run(ctx context.Context, o options) (err error) {
	r.progress = cli.NewProgress(r.env, "", 0)
	defer func() { r.progress.Clear() }()
	if o.payoutDays == 0 || o.itemise {
		if r.table, err = newTable(r.zone); err != nil {
			return err
		}
		defer r.table.close()
	}
	if err := r.readAccount(ctx); err != nil {
		return err
	}
	if o.payoutDays > 0 {
		err = r.writePayouts(ctx)
	} else {
		err = r.writeDays(ctx)
	}
	if err != nil {
		return err
	}

	if r.table != nil && r.table.beyondASCII && o.out == "" {
		r.say("Excel will garble this report's accents or symbols, unless you write it with -out FILE.")
	}
	switch {
	case r.from.After(r.now):
		r.note("%s is in the future: today is %s", r.dates(), govukpay.DateOf(r.now.In(r.from.Location())))
	case r.to.After(r.now):
		r.say("The period has not ended, so there may be more to come.")
	}
	for _, line := range r.total.lines(r.dates()) {
		r.say("%s", line)
	}
	if r.notes > 0 {
		return fmt.Errorf("%w at the notes above, %d in all", cli.ErrAttention, r.notes)
	}
	return nil
}

// readAccount learns the time and the provider.
func (r *report) readAccount(ctx context.Context) error {
	var answer govukpay.Response
	newest, err := r.client.Payments.Search(govukpay.RecordResponse(ctx, &answer), govukpay.PaymentFilter{PageSize: 1})
	if err != nil {
		return err
	}
	if len(newest.Results) > 0 {
		r.provider = newest.Results[0].Provider
	}
	if r.now, err = http.ParseTime(answer.Header.Get("Date")); err != nil {
		r.now = time.Now()
	}
	return nil
}

// say tells a person, on standard error so that the CSV can be redirected by itself.
func (r *report) say(format string, args ...any) {
	r.progress.Clear()
	fmt.Fprintf(r.env.Stderr, format+"\n", args...)
}

// note says something that a person must look at.
func (r *report) note(format string, args ...any) {
	r.say(format, args...)
	r.notes++
}

// begin starts the progress of the next step.
func (r *report) begin(label string, total int) {
	r.progress.Clear()
	r.progress = cli.NewProgress(r.env, label, total)
}

// add puts an entry in the report.
func (r *report) add(e entry) {
	if r.table != nil {
		r.table.add(e)
	}
	r.total.add(e)
	if e.Unknown {
		r.note("%q has no net for %s, because GOV.UK Pay does not yet give its cost: run this again later",
			e.Reference, e.name())
	}
}

// writeDays reports on what was created in the period.
func (r *report) writeDays(ctx context.Context) error {
	for _, add := range []func(context.Context) error{r.addPayments, r.addRefunds, r.addDisputes} {
		if err := add(ctx); err != nil {
			return err
		}
	}
	r.progress.Clear()
	return r.table.write(r.env.Stdout)
}

// date is the UK day on which t falls.
func (r *report) date(t time.Time) govukpay.Date { return govukpay.DateOf(t.In(r.zone)) }
