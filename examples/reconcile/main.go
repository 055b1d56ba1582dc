// Reconcile is a daily job. It finds the payments whose user never came back
// to the service, and writes the day's payments and refunds as CSV.
//
//	reconcile [-day 2027-06-01] [-returned references.txt] > day.csv
//
// It uses an embedded mock holding a sample day, or the real service if
// GOVUK_PAY_API_KEY holds a test key.
package main

import (
	"context"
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
	"github.com/govukpay/govukpay/mockserver"
)

type job struct {
	day          govukpay.Date
	returnedFile string
	// notes is for people, so that the CSV can be redirected by itself.
	notes io.Writer
}

func main() {
	j := job{notes: os.Stderr}
	flag.TextVar(&j.day, "day", govukpay.Date{}, "the UK `date` to report on, as YYYY-MM-DD (default yesterday)")
	flag.StringVar(&j.returnedFile, "returned", "", "a `file` of the references whose users came back, one on each line")
	flag.Parse()
	demo.Main(j.run)
}

func (j job) run(ctx context.Context, out io.Writer, env demo.Env) error {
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
	client, mock, err := env.Connect(ctx, mockserver.WithFrozenClock(to))
	if err != nil {
		return err
	}
	if mock != nil {
		if err := seed(mock, from); err != nil {
			return err
		}
		returned["CT-1"] = true
	}

	report := newReport(out, london)
	for p, err := range client.Payments.All(ctx, govukpay.PaymentFilter{From: from, To: to}) {
		if err != nil {
			return err
		}
		report.payment(p)
		switch {
		case returned[p.Reference]:
		case p.State.Status == govukpay.StatusSuccess:
			fmt.Fprintf(j.notes, "%q paid %s but never came back: fulfil or refund it\n", p.Reference, p.Total())
		case !p.State.Finished:
			fmt.Fprintf(j.notes, "%q is still %s: look again later\n", p.Reference, p.State.Status)
		}
	}
	for r, err := range client.Refunds.All(ctx, govukpay.RefundFilter{From: from, To: to}) {
		if err != nil {
			return err
		}
		report.refund(r)
	}
	return report.finish()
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

func seed(mock *mockserver.Server, day time.Time) error {
	const paid = govukpay.StatusSuccess
	_, err := mock.Seed(
		mockserver.SeedPayment{Reference: "CT-0", Status: paid, CreatedDate: day.Add(-time.Millisecond)},
		mockserver.SeedPayment{Reference: "CT-1", Status: paid, CreatedDate: day, Amount: 145000, Refunds: []govukpay.Pence{2000}},
		mockserver.SeedPayment{Reference: "CT-2", Status: paid, CreatedDate: day.Add(9 * time.Hour), Amount: 9950},
		mockserver.SeedPayment{Reference: "=1+1", Status: govukpay.StatusFailed, CreatedDate: day.Add(12 * time.Hour)},
		mockserver.SeedPayment{Reference: "CT-4", Status: govukpay.StatusStarted, CreatedDate: day.Add(22 * time.Hour)},
	)
	return err
}
