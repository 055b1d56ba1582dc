// Package reconcile is the command govukpay reconcile.
package reconcile

import (
	"context"
	"fmt"
	"os"
	"time"
	_ "time/tzdata" // for machines with no zone database

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

const about = `Writes a period's payments, refunds and disputes to standard output as CSV, and
lists on standard error what a person must look at. With -payouts it writes the
total of each payout instead. Only Stripe reports fees, disputes and payouts.`

// Run runs the command.
func Run(ctx context.Context, env cli.Env, args []string) error {
	var day govukpay.Date
	flags := cli.NewFlags("reconcile [-day DATE] [-days N] [-records FILE] > report.csv", about)
	flags.TextVar(&day, "day", day, "the UK `date` to report on, as YYYY-MM-DD (default yesterday)")
	days := flags.Int("days", 1, "report on this `number` of days, ending with -day")
	payoutDays := flags.Int("payouts", 0, "total the payouts of this many `days`, ending with -day; these days are in UTC")
	recordsFile := flags.String("records", "", "a CSV `file` of the payments that you hold as paid: payment_id, and amount if you have it")
	returnedFile := flags.String("returned", "", "in place of -records, a `file` of the references or payment IDs whose users came back, one on each line")
	switch err := flags.Parse(env, args, 0); {
	case err != nil:
		return err
	case *payoutDays < 0 || *days < 1:
		return fmt.Errorf("%w: -payouts must not be negative, and -days must be at least 1", cli.ErrUsage)
	case *recordsFile != "" && *returnedFile != "" && *returnedFile != os.DevNull: // which the example always passes
		return fmt.Errorf("%w: give -records or -returned, not both", cli.ErrUsage)
	case *payoutDays > 0 && (*days > 1 || *recordsFile != ""):
		return fmt.Errorf("%w: -payouts does not go with -days or -records", cli.ErrUsage)
	}

	london, err := time.LoadLocation("Europe/London")
	if err != nil {
		return err
	}
	if day.IsZero() {
		day = govukpay.DateOf(time.Now().In(london).AddDate(0, 0, -1))
	}
	last := day.In(london) // days are added by the calendar: not all have 24 hours
	r := report{env: env, from: last.AddDate(0, 0, 1-*days), to: last.AddDate(0, 0, 1)}
	switch {
	case *recordsFile != "":
		r.known, err = readRecords(*recordsFile, env.Stderr)
	case *returnedFile != "" || flags.Demo:
		r.known, err = readReturned(*returnedFile, flags.Demo)
	}
	if err != nil {
		return err
	}

	account, err := cli.Connect(env, cli.Config{Demo: flags.Demo, Mock: sampleOptions(last)})
	if err != nil {
		return err
	}
	defer account.Close()
	r.client = account.Client
	if flags.Demo {
		if err := addSample(ctx, account.Mock, last, r.to); err != nil {
			return err
		}
	}
	if *payoutDays == 0 {
		return r.run(ctx)
	}
	payouts, err := totalPayouts(ctx, r.client, govukpay.DateOf(last.AddDate(0, 0, 1-*payoutDays)), day)
	if err != nil {
		return err
	}
	return payouts.write(env.Stdout)
}
