// Command govukpay does three jobs on a GOV.UK Pay account: it checks the client
// and the mock against a sandbox, refunds the rows of a file, and reconciles a period.
//
// Run it with -help for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/check"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/reconcile"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/refund"
)

type command struct {
	name, summary string
	run           func(ctx context.Context, env cli.Env, args []string) error
}

var commands = []command{
	{"check", "compare a sandbox account's answers with the mock's", check.Run},
	{"refund", "refund the rows of a CSV file, each once", refund.Run},
	{"reconcile", "report on a period, and compare it with your own records", reconcile.Run},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	info, err := os.Stderr.Stat()
	terminal := err == nil && info.Mode()&os.ModeCharDevice != 0
	os.Exit(run(ctx, cli.Env{Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv, Terminal: terminal}, os.Args[1:]))
}

// run runs the command that args name, and returns the exit status.
func run(ctx context.Context, env cli.Env, args []string) int {
	switch {
	case len(args) == 0:
	case slices.Contains([]string{"version", "-version", "--version"}, args[0]):
		fmt.Fprintln(env.Stdout, "govukpay", cli.Version())
		return 0
	case !slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]):
	case len(args) > 1 && find(args[1]) >= 0:
		args = []string{args[1], "-help"}
	default:
		usage(env.Stdout)
		return 0
	}
	if len(args) == 0 || find(args[0]) < 0 {
		fmt.Fprint(env.Stderr, "govukpay: the first argument must be one of the commands below.\n\n")
		usage(env.Stderr)
		return cli.ExitStatus(cli.ErrUsage)
	}
	err := commands[find(args[0])].run(ctx, env, args[1:])
	status := cli.ExitStatus(err)
	if status != 0 {
		fmt.Fprintf(env.Stderr, "govukpay %s: %v\n", args[0], err)
	}
	if errors.Is(err, cli.ErrUsage) {
		fmt.Fprintf(env.Stderr, "Run govukpay %s -help for more.\n", args[0])
	}
	if refusal := (*govukpay.APIError)(nil); errors.As(err, &refusal) && refusal.StatusCode == http.StatusUnauthorized {
		fmt.Fprint(env.Stderr, keyHint)
	}
	return status
}

const keyHint = `The key in GOVUK_PAY_API_KEY was refused. Check that all of it was copied, and
that the admin tool's "API keys" page does not list it as revoked. If you set
GOVUK_PAY_BASE_URL, the key must be one for that address.
`

func find(name string) int {
	return slices.IndexFunc(commands, func(c command) bool { return c.name == name })
}

func usage(w io.Writer) {
	fmt.Fprint(w, "Usage: govukpay COMMAND [flags]\n\nCommands:\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-10s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, `
"govukpay help COMMAND" explains a command, and -demo runs it on samples.
A file named - is standard input. "govukpay --version" prints the version.

`+cli.CommonHelp)
}
