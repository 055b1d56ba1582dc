// Package check is the govukpay check command. It takes each step on a sandbox
// account and then on an embedded mock, and compares the two answers.
package check

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

const about = `Takes the same steps on your sandbox account and on an embedded mock, and
reports where the answers differ. It sends at most 100 requests, ends within two
minutes and refuses a live key. The report holds no key, token or payer's details.`

// Run runs the command.
func Run(ctx context.Context, env cli.Env, args []string) error {
	flags := cli.NewFlags("check [-demo]", about)
	if err := flags.Parse(env, args, 0); err != nil {
		return err
	}
	// On a reused connection net/http may repeat a request by itself, which would go uncounted.
	return run(ctx, env, flags.Demo, &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true})
}

func run(ctx context.Context, env cli.Env, demo bool, network http.RoundTripper) error {
	account := newSide(network, "check-"+rand.Text()[:8])
	connection, err := cli.Connect(env, cli.Config{
		Demo:   demo,
		Mock:   []mockserver.Option{mockserver.Realistic()},
		Client: account.options(),
	})
	if err != nil {
		return err
	}
	defer connection.Close()
	if connection.Mode == "live" {
		return fmt.Errorf("%w: this makes payments, so it refuses a live key: use one that starts with api_test_", cli.ErrUsage)
	}
	account.Client = connection.Client
	mock, err := mockserver.New(mockserver.WithoutListener())
	if err != nil {
		return err
	}
	defer mock.Close()

	c := checker{account: account, mock: mock, results: map[verdict][]result{}}
	if err := c.takeJourneys(ctx, env); err != nil {
		return err
	}
	if _, err := fmt.Fprint(env.Stdout, c.report(connection.Mode)); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return errors.New("interrupted, so the report is incomplete")
	}
	if len(c.results[differs])+len(c.results[unfinished]) > 0 {
		return fmt.Errorf("%w: some steps differ or could not be finished", cli.ErrAttention)
	}
	return nil
}

type checker struct {
	account, model *side
	mock           *mockserver.Server
	twin           *mockserver.Account // the model's account
	results        map[verdict][]result
}

// takeJourneys returns an error only if there is nothing worth reporting.
func (c *checker) takeJourneys(ctx context.Context, env cli.Env) error {
	ctx, cancel := context.WithTimeout(ctx, maxTime)
	defer cancel()
	progress := cli.NewProgress(env, "Checking", len(slices.Concat(journeys...)))
	defer progress.Clear()

	for _, journey := range journeys {
		carryOn := true
		for _, st := range journey {
			verdict, details := notTried, []string(nil)
			if carryOn {
				got, err := c.account.take(ctx, st)
				if err != nil && len(c.results) == 0 {
					return fmt.Errorf("cannot %s: %w", st.name, redactedError{err})
				}
				verdict, details, carryOn = c.judge(ctx, st, got, err)
			}
			c.results[verdict] = append(c.results[verdict], result{st.name, details})
			progress.Add(1)
		}
	}
	return nil
}

// judge compares the account's answer with the mock's. The journey can carry on if the step ended the same way.
func (c *checker) judge(ctx context.Context, st step, got answer, err error) (_ verdict, details []string, carryOn bool) {
	switch refused := notAllowedError(""); {
	case errors.As(err, &refused):
		return notAllowed, []string{err.Error()}, false
	case errors.Is(err, errLimit), err != nil && ctx.Err() != nil:
		return unfinished, []string{"the check was interrupted, or reached its limit of time or requests"}, false
	case err != nil: // not quoted, since a page's address can hold a token
		return unfinished, []string{"the request got no answer, or its key was refused"}, false
	}
	want, err := c.askMock(context.WithoutCancel(ctx), st)
	if err != nil {
		return unfinished, []string{"the mock failed: " + err.Error()}, false
	}
	if details = differences(got, want); len(details) > 0 {
		return differs, details, got.outcome == want.outcome
	}
	return agrees, nil, true
}

// askMock first gives the mock whatever settings the account has shown so far.
func (c *checker) askMock(ctx context.Context, st step) (_ answer, err error) {
	seen := c.account.settings
	if c.model == nil {
		if c.twin, err = c.mock.AddAccount(seen); err != nil {
			return answer{}, err
		}
		c.model = newSide(c.mock.HTTPClient().Transport, c.account.prefix)
		c.model.Client = c.twin.Client(c.model.options()...)
	}
	err = c.twin.Update(func(config *mockserver.AccountConfig) {
		config.EmailCollection = seen.EmailCollection
		config.NoBillingAddress = seen.NoBillingAddress
		config.SkipOutcomePages = seen.SkipOutcomePages
	})
	if err != nil {
		return answer{}, err
	}
	return c.model.take(ctx, st)
}
