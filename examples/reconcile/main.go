// Reconcile is "govukpay reconcile" for trying out, with the same flags. It uses an
// embedded mock holding a sample week, or GOV.UK Pay if GOVUK_PAY_API_KEY holds a
// test key. It refuses a live key, and its notes do not change its exit status.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/govukpay/govukpay/internal/cli"
	"github.com/govukpay/govukpay/internal/cli/reconcile"
)

func main() {
	if err := run(context.Background(), cli.Env{Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv}, os.Args[1:]); cli.ExitStatus(err) != 0 {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(cli.ExitStatus(err))
	}
}

func run(ctx context.Context, env cli.Env, args []string) error {
	key := strings.TrimSpace(env.Getenv("GOVUK_PAY_API_KEY"))
	if key != "" && !strings.HasPrefix(key, "api_test_") {
		return errors.New("the examples refuse a live key: use govukpay reconcile, or a key that starts with api_test_")
	}
	defaults := []string{fmt.Sprint("-demo=", key == ""), "-returned", os.DevNull} // without a list, nobody came back
	if err := reconcile.Run(ctx, env, append(defaults, args...)); !errors.Is(err, cli.ErrAttention) {
		return err
	}
	return nil
}
