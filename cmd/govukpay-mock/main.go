// Command govukpay-mock serves a simulated GOV.UK Pay, for browser tests and for
// services in any language: the public API, the payment pages, the connector
// routes, a control API under /_mock/ and a dashboard at /.
//
// Run it with --help for its flags. The manual is docs/program.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
)

const name = "govukpay-mock"

// release is set by packaging/build and the Dockerfile, through the linker.
var release string

// Exit statuses other than 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once, unless it is a launcher such as npx passing on the first.
	context.AfterFunc(ctx, func() { time.AfterFunc(250*time.Millisecond, stop) })
	os.Exit(run(ctx, os.Args[1:], os.Getenv, os.Stdout, os.Stderr))
}

// run serves until ctx ends, and returns the exit status.
func run(ctx context.Context, args []string, getenv func(string) string, stdout, stderr io.Writer) int {
	set, err := parseSettings(args, getenv)
	switch {
	case errors.Is(err, flag.ErrHelp):
		usage(stdout)
		return 0
	case err != nil:
		fmt.Fprintf(stderr, "%s: %v\nRun %[1]s --help for the flags.\n", name, err)
		return exitUsage
	case set.version:
		fmt.Fprintln(stdout, name, version())
		return 0
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if set.watchStdin {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // an error ends the input as well
			stop()
		}()
	}
	if err := serve(ctx, set, stdout, stderr); err != nil {
		fmt.Fprintf(stderr, "%s: %s\n", name, strings.TrimPrefix(err.Error(), "mockserver: "))
		return exitFailure
	}
	return 0
}

// version is the release's, or else the module's, which the go command records when it builds.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
