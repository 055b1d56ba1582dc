// Package reconcile is the command govukpay reconcile.
package reconcile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"
	_ "time/tzdata" // for machines with no zone database

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

const about = `Writes a period's payments, refunds and disputes to standard output as CSV, and
lists on standard error the totals and what a person must look at. With -payouts
it writes the total of each payout instead. Only Stripe and Adyen report fees,
disputes and payouts.`

// options are the command's flags.
type options struct {
	day                    govukpay.Date
	days, payoutDays       int
	records, returned, out string
	itemise, demo          bool
}

func parse(env cli.Env, args []string) (o options, err error) {
	flags := cli.NewFlags("reconcile [-day DATE] [-days N] [-records FILE] [-out FILE]", about)
	flags.TextVar(&o.day, "day", o.day, "the UK `date` to report on, as YYYY-MM-DD (default yesterday)")
	flags.IntVar(&o.days, "days", 1, "report on this `number` of days, ending with -day")
	flags.IntVar(&o.payoutDays, "payouts", 0, "total the payouts of this many `days` in UTC, ending with -day")
	flags.BoolVar(&o.itemise, "itemise", false, "with -payouts, write every row that is in those payouts")
	flags.StringVar(&o.records, "records", "",
		"a CSV `file` of the payments that you hold as paid: payment_id or reference, and amount if you have it")
	flags.StringVar(&o.returned, "returned", "",
		"in place of -records, a `file` of the references or payment IDs whose users came back, one on each line")
	flags.StringVar(&o.out, "out", "", "write the CSV to this `file`, marked so that Excel shows accents")
	if err := flags.Parse(env, args, 0); err != nil {
		return o, err
	}
	o.demo = flags.Demo
	if o.out == "-" { // standard output, as - is standard input for the lists
		o.out = ""
	}
	if err := o.check(); err != nil {
		return o, fmt.Errorf("%w: %w", cli.ErrUsage, err)
	}
	return o, nil
}

func (o options) check() error {
	switch {
	case o.payoutDays < 0 || o.days < 1:
		return errors.New("-payouts must not be negative, and -days must be at least 1")
	case o.records != "" && o.returned != "":
		return errors.New("give -records or -returned, not both")
	case o.payoutDays > 0 && (o.days > 1 || o.records != ""):
		return errors.New("-payouts does not go with -days or -records")
	case o.itemise && o.payoutDays == 0:
		return errors.New("-itemise needs -payouts")
	case sameFile(o.out, o.records) || sameFile(o.out, o.returned):
		return errors.New("-out would write over your own list")
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// Run runs the command.
func Run(ctx context.Context, env cli.Env, args []string) error {
	o, err := parse(env, args)
	if err != nil {
		return err
	}
	london, err := time.LoadLocation("Europe/London")
	if err != nil {
		return err
	}
	if o.day.IsZero() {
		o.day = govukpay.DateOf(time.Now().In(london).AddDate(0, 0, -1))
	}
	r := &report{env: env, zone: london, period: daysEnding(o.day, o.days, london)}
	if o.payoutDays > 0 {
		r.period = daysEnding(o.day, o.payoutDays, time.UTC)
	}
	if r.list, err = readList(env, o); err != nil {
		return err
	}

	account, err := cli.Connect(env, cli.Config{Demo: o.demo, Mock: sampleOptions(o.day.In(london))})
	if err != nil {
		return err
	}
	defer account.Close()
	r.client = account.Client
	if o.demo {
		if err := addSample(ctx, account.Mock, o.day.In(london), r.to); err != nil {
			return err
		}
	}
	if o.out == "" {
		return r.run(ctx, o)
	}

	// The file is emptied first, as a shell would do, so a failed run leaves no stale report to be posted.
	file, err := os.Create(o.out)
	if err != nil {
		return err
	}
	r.env.Stdout = sheet.ForExcel(file)
	err = r.run(ctx, o)
	if failed := file.Close(); failed != nil {
		return failed
	}
	return err
}
