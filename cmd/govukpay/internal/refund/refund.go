// Package refund is the command govukpay refund.
package refund

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const about = `Refunds the rows of a CSV file of up to 64 MB, or standard input if FILE is -.
The columns are payment_id, amount in pounds, and a key if a payment has equal
refunds. Rows from the admin tool's export work too. An added column that may say
which rows to refund, or how much, stops the file until a flag explains it.
Running a file again finishes the work and repeats nothing.`

// reads is a second's worth: each row needs four, and 15 rows a second can be sent.
const reads = 60

// job is one run of a file.
type job struct {
	env cli.Env
	// pause is the wait before a second look at a row.
	pause time.Duration
	// options are added to the client's.
	options []govukpay.Option

	// These come from the flags. The job sends only if yes is set.
	yes, demo                  bool
	path, folder, findingsPath string
	previewed                  string
	choices                    sheet.Choices
	findings                   findings

	account *cli.Account
	store   journal.Store
	journal *journal.Journal
	columns sheet.Columns
	rows    []*row
	index   index
}

// Run runs the command.
func Run(ctx context.Context, env cli.Env, args []string) error {
	return (&job{env: env, pause: 4 * time.Second}).run(ctx, args)
}

func (j *job) run(ctx context.Context, args []string) (err error) {
	if err := j.parse(args); err != nil {
		return err
	}
	config := cli.Config{Demo: j.demo, Reads: reads, Client: j.options, Mock: []mockserver.Option{mockserver.WithRandomSeed(1)}}
	if j.account, err = cli.Connect(j.env, config); err != nil {
		return err
	}
	defer j.account.Close()
	payments, err := j.read(ctx)
	if err != nil {
		return err
	}
	if err := j.openJournal(); err != nil {
		return err
	}
	if err := j.check(ctx, payments); err != nil {
		return err
	}
	if !j.yes {
		return j.preview(ctx)
	}
	if j.previewed != "" && !strings.EqualFold(j.previewed, j.fingerprint()) {
		return errChanged
	}
	fmt.Fprint(j.env.Stderr, j.summary())
	return j.report(ctx, j.send(ctx, payments))
}

func (j *job) parse(args []string) error {
	flags := cli.NewFlags("refund [-yes] [flags] FILE", about)
	flags.BoolVar(&j.yes, "yes", false, "send the refunds, and write each row's outcome as CSV; without it, only show them")
	flags.Func("as-previewed", "with -yes, send nothing unless all is as it was in the preview that gave this `CODE`",
		func(code string) error {
			if j.previewed = code; !fingerprintForm.MatchString(code) {
				return errors.New("give the code from the preview's last line")
			}
			return nil
		})
	flags.StringVar(&j.folder, "journal", "",
		"the `folder` that remembers what was sent (default govukpay/journal in your state folder)")
	j.findings = findings{}
	flags.Func("resolve",
		"settle a row in review, as `TICKET=FINDING`: made (the user has the money), send or drop; can be repeated",
		j.findings.addFlag)
	flags.StringVar(&j.findingsPath, "resolve-file", "",
		"settle many reviews from a CSV `file` with the columns ticket and finding")
	flags.StringVar(&j.choices.Amount, "amount-column", "", "the `COLUMN` of pounds to refund, by its heading or its letter")
	flags.Func("only", "refund only the rows that say yes in `COLUMN`, or with COLUMN=WORD, those that say WORD; "+
		"can be repeated, and a row must pass them all", addColumn(&j.choices.Only))
	flags.Func("ignore-column", "a `COLUMN` that has no bearing on the refunds; can be repeated", addColumn(&j.choices.Ignore))
	err := flags.Parse(j.env, args, 1)
	j.path, j.demo = flags.Arg(0), flags.Demo
	switch {
	case err != nil:
		return err
	case j.path == "" && !j.demo:
		return fmt.Errorf("%w: name the CSV file of refunds", cli.ErrUsage)
	case j.path == "-" && j.findingsPath == "-":
		return fmt.Errorf("%w: only one file can be standard input", cli.ErrUsage)
	}
	return nil
}

func addColumn(columns *[]string) func(string) error {
	return func(column string) error {
		if column == "" {
			return errors.New("name a column")
		}
		*columns = append(*columns, column)
		return nil
	}
}

// read reads the files, and returns the rows to refund by payment.
func (j *job) read(ctx context.Context) (payments [][]*row, err error) {
	j.index = index{map[rowName]*row{}, map[string]int{}}
	if j.path == "" {
		j.columns, err = readSample(j.add)
	} else {
		j.columns, err = j.readFile(ctx)
	}
	if err != nil {
		return nil, err
	}
	if j.columns.Findings && j.findingsPath == "" {
		return nil, fmt.Errorf("%s has findings, which are read only from the file that -resolve-file names: "+
			"name it there too, or delete that column", sheet.Name(j.path))
	}
	if j.findingsPath != "" {
		if err := j.findings.addFile(j.findingsPath, j.rows); err != nil {
			return nil, err
		}
	}
	if len(j.rows) == 0 {
		return nil, fmt.Errorf("%s has no payments to refund", sheet.Name(j.path))
	}
	if payments = j.byPayment(); len(payments) == 0 {
		return nil, fmt.Errorf("%s has no payments to refund: every row is skipped, line %d because %s",
			sheet.Name(j.path), j.rows[0].Line, j.rows[0].Skip)
	}
	return payments, j.findings.match(j.rows)
}

// spotCheckEvery is how many rows are taken in for each payment that is looked up while reading.
const spotCheckEvery = 1000

// readFile looks up a payment now and then, so that a long file for another account is not all held in memory first.
func (j *job) readFile(ctx context.Context) (sheet.Columns, error) {
	var stopped error
	columns, err := sheet.ReadRefunds(j.path, j.choices, func(listed sheet.Row) error {
		if stopped == nil && !j.demo && listed.Skip == "" && (len(j.index.rows)+1)%spotCheckEvery == 0 {
			if _, err := j.getPayment(ctx, listed.PaymentID); err != nil {
				stopped = fmt.Errorf("nothing was sent, and reading stopped at line %d: %w", listed.Line, err)
			}
		}
		if stopped != nil {
			return stopped
		}
		return j.add(listed)
	})
	return columns, cmp.Or(stopped, err)
}

func (j *job) openJournal() (err error) {
	switch {
	case j.demo: // its payments are new each time, so its journal is too
		j.store, err = journal.NewMemoryStore(), addSample(j.account.Mock, j.rows)
	case j.folder != "":
		j.store = fileStore(j.folder)
	default:
		j.store, err = defaultStore(j.env.Getenv)
	}
	j.journal = j.newJournal(j.account.Client, j.store)
	return err
}

func (j *job) newJournal(client *govukpay.Client, store journal.Store) *journal.Journal {
	return journal.New(client, store, journal.WithAccount(j.accountName()), journal.WithDuplicateReview())
}

// accountName keeps a rehearsal on a mock from marking real rows as done. Accounts
// of one kind can share a name, since no two have a payment ID in common. Stored
// journals depend on its form.
func (j *job) accountName() string {
	address := cmp.Or(strings.TrimSpace(j.env.Getenv("GOVUK_PAY_BASE_URL")), govukpay.DefaultBaseURL)
	address, _, _ = strings.Cut(strings.ToLower(address)+"/", "/v1/") // which the client ignores
	return j.account.Mode + " " + strings.TrimRight(address, "/")
}
