// Package refund is the command govukpay refund.
package refund

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const about = `Refunds the rows of a CSV file of up to 64 MB. The columns are payment_id, amount
in pounds, and a key if a payment has equal refunds. Rows from the admin tool's
export work too. Running a file again finishes the work and repeats nothing.`

// reads is a second's worth: each row needs four, and 15 rows a second can be sent.
const reads = 60

// job is one run of a file.
type job struct {
	env     cli.Env
	account *cli.Account
	journal *journal.Journal
	file    sheet.Refunds
	rows    []*row
	index   index
	// yes is whether to send, and pause is the wait before a second look at a row.
	yes      bool
	pause    time.Duration
	findings findings
}

// Run runs the command.
func Run(ctx context.Context, env cli.Env, args []string) error {
	return (&job{env: env, pause: 4 * time.Second}).run(ctx, args)
}

func (j *job) run(ctx context.Context, args []string) error {
	flags := cli.NewFlags("refund [-yes] [-journal PATH] FILE", about)
	flags.BoolVar(&j.yes, "yes", false, "send the refunds, and write each row's outcome as CSV; without it, only show them")
	folder := flags.String("journal", "", "the `folder` that remembers what was sent (default govukpay/journal in your state folder)")
	j.findings = findings{}
	flags.Func("resolve", "settle a row in review, as `TICKET=FINDING`: made (the user has the money), send or drop; can be repeated", j.findings.add)
	var choices sheet.Choices
	flags.StringVar(&choices.Amount, "amount-column", "", "the `COLUMN` of pounds to refund, by its heading or letter")
	flags.StringVar(&choices.Only, "only", "", "refund only the rows that say yes in `COLUMN`, or that say WORD with COLUMN=WORD")
	flags.Func("ignore-column", "a `COLUMN` that has no bearing on the refunds; can be repeated", func(column string) error {
		choices.Ignore = append(choices.Ignore, column)
		return nil
	})
	switch err := flags.Parse(j.env, args, 1); {
	case err != nil:
		return err
	case flags.NArg() == 0 && !flags.Demo:
		return fmt.Errorf("%w: name the CSV file of refunds", cli.ErrUsage)
	case len(j.findings) > 0 && !j.yes:
		return fmt.Errorf("%w: -resolve needs -yes", cli.ErrUsage)
	}
	var err error
	if j.account, err = cli.Connect(j.env, cli.Config{Demo: flags.Demo, Reads: reads, Mock: []mockserver.Option{mockserver.WithRandomSeed(1)}}); err != nil {
		return err
	}
	defer j.account.Close()

	path := flags.Arg(0)
	if j.file = sample; flags.NArg() > 0 {
		if j.file, err = sheet.ReadRefunds(path, choices); err != nil {
			return err
		}
	}
	payments, err := j.group(path, j.file.Rows)
	if err != nil {
		return err
	}
	store := journal.NewMemoryStore() // the demo's payments are new each time, so its journal is too
	if flags.Demo {
		err = addSample(j.account.Mock, j.file.Rows)
	} else if store = fileStore(*folder); *folder == "" {
		store, err = defaultStore(j.env.Getenv)
	}
	if err != nil {
		return err
	}
	j.journal = journal.New(j.account.Client, store, journal.WithAccount(j.accountName()), journal.WithDuplicateReview())

	if err := j.check(ctx, path, payments); err != nil {
		return err
	}
	if !j.yes {
		return j.preview()
	}
	fmt.Fprintln(j.env.Stderr, j.total())
	return j.report(j.send(ctx, payments))
}

// accountName keeps a rehearsal on a mock from marking real rows as done. Accounts
// of one kind can share a name, since no two have a payment ID in common. Stored
// journals depend on its form.
func (j *job) accountName() string {
	address := cmp.Or(strings.TrimSpace(j.env.Getenv("GOVUK_PAY_BASE_URL")), govukpay.DefaultBaseURL)
	address, _, _ = strings.Cut(strings.ToLower(address)+"/", "/v1/") // which the client ignores
	return j.account.Mode + " " + strings.TrimRight(address, "/")
}

var sample = sheet.Refunds{Column: `column B ("amount")`, Rows: []sheet.Row{
	{Line: 2, PaymentID: "hu20sqlact5260q2nanm0q8u93", Amount: 1000, Key: "item-1"},
	{Line: 3, PaymentID: "hu20sqlact5260q2nanm0q8u93", Amount: 1000, Key: "item-2"},
	{Line: 4, PaymentID: "4s1c9ek7vd0t2mqa6jn8r3bgfo", Amount: 123450},
	{Line: 5, PaymentID: "p7l0d2u5i9gbq4t1ce8mk6va3r", Amount: 4500},
}}

// addSample makes up a payment for each one that rows name. Someone else has
// already made the last sample row's refund.
func addSample(mock *mockserver.Server, rows []sheet.Row) error {
	amounts := map[string]govukpay.Pence{}
	for _, row := range rows {
		amounts[row.PaymentID] += row.Amount
	}
	for _, id := range slices.Sorted(maps.Keys(amounts)) { // in order, so that a ticket works in the next demo
		seed := mockserver.SeedPayment{ID: id, Status: govukpay.StatusSuccess, Reference: "DEMO", Amount: amounts[id] + 5000}
		if last := sample.Rows[len(sample.Rows)-1]; id == last.PaymentID {
			seed.Refunds = []govukpay.Pence{last.Amount}
		}
		if _, err := mock.Seed(seed); err != nil {
			return err
		}
	}
	return nil
}
