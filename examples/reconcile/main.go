// Reconcile is a daily job. It writes a day's payments, refunds and disputes as
// CSV, with their fees, and lists what a person must look at. With -payouts it
// writes the total of each payout instead, to check against a bank statement.
//
//	reconcile [-day 2027-06-01] [-returned references.txt] > day.csv
//	reconcile [-day 2027-06-01] -payouts 7 > week.csv
//
// It uses an embedded mock holding a sample week, or the real service if
// GOVUK_PAY_API_KEY holds a test key. Only Stripe reports fees, disputes and payouts.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	_ "time/tzdata" // for machines with no zone database
	"unicode/utf8"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
)

type job struct {
	day          govukpay.Date
	payoutDays   int
	returnedFile string
	// notes is for people, so that the CSV can be redirected by itself.
	notes io.Writer
}

func main() {
	j := job{notes: os.Stderr}
	flag.TextVar(&j.day, "day", govukpay.Date{}, "the UK `date` to report on, as YYYY-MM-DD (default yesterday)")
	flag.IntVar(&j.payoutDays, "payouts", 0, "total the payouts of this many `days`, ending with -day; these days are in UTC")
	flag.StringVar(&j.returnedFile, "returned", "", "a `file` of the references whose users came back, one on each line")
	flag.Parse()
	demo.Main(j.run)
}

func (j job) run(ctx context.Context, out io.Writer, env demo.Env) error {
	if j.payoutDays < 0 {
		return errors.New("-payouts must not be negative")
	}
	london, err := time.LoadLocation("Europe/London")
	if err != nil {
		return err
	}
	if j.day.IsZero() {
		j.day = govukpay.DateOf(time.Now().In(london).AddDate(0, 0, -1))
	}
	from := j.day.In(london)
	to := from.AddDate(0, 0, 1) // not 24 hours when the clocks change

	returned, err := readReferences(j.returnedFile)
	if err != nil {
		return err
	}
	client, mock, err := env.Connect(ctx, sampleOptions(from)...)
	if err != nil {
		return err
	}
	if mock != nil {
		if err := addSample(ctx, mock, from, to); err != nil {
			return err
		}
		returned["CT-1"] = true
	}

	if j.payoutDays > 0 {
		payouts, err := totalPayouts(ctx, client, govukpay.DateOf(from.AddDate(0, 0, 1-j.payoutDays)), j.day)
		if err != nil {
			return err
		}
		return payouts.write(out)
	}
	d := day{client: client, from: from, to: to, returned: returned, notes: j.notes}
	if err := d.write(ctx, out); err != nil {
		return err
	}
	return d.noteLateNews(ctx)
}

// readReferences stands in for a query on the service's own database.
func readReferences(path string) (map[string]bool, error) {
	references := map[string]bool{}
	if path == "" {
		return references, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text := strings.TrimPrefix(string(data), "\uFEFF")
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return nil, fmt.Errorf("%s is not UTF-8: save it again in that encoding", path)
	}
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		references[strings.TrimSpace(line)] = true
	}
	return references, nil
}
