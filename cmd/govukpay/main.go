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
	"os"
	"os/signal"
	"slices"
	"syscall"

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
	if len(args) > 0 && slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		usage(env.Stdout)
		return 0
	}
	i := slices.IndexFunc(commands, func(c command) bool { return len(args) > 0 && c.name == args[0] })
	if i < 0 {
		fmt.Fprint(env.Stderr, "govukpay: the first argument must be one of the commands below.\n\n")
		usage(env.Stderr)
		return cli.ExitStatus(cli.ErrUsage)
	}
	err := commands[i].run(ctx, env, args[1:])
	status := cli.ExitStatus(err)
	if status != 0 {
		fmt.Fprintf(env.Stderr, "govukpay %s: %v\n", args[0], err)
	}
	if errors.Is(err, cli.ErrUsage) {
		fmt.Fprintf(env.Stderr, "Run govukpay %s -help for more.\n", args[0])
	}
	return status
}

func usage(w io.Writer) {
	fmt.Fprint(w, "Usage: govukpay COMMAND [flags]\n\nCommands:\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-10s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nEach command explains itself with -help, and runs on samples with -demo.\n\n"+cli.CommonHelp)
}
