// Package cli holds what the commands of the govukpay program share: their
// surroundings, flags, connection, progress and exit statuses.
package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Env is a command's surroundings, so that a test can run it in-process.
type Env struct {
	// Stdout takes results, and Stderr takes progress and notes.
	Stdout, Stderr io.Writer
	Getenv         func(string) string
	// Terminal is whether Stderr is a terminal.
	Terminal bool
}

// A command wraps one of these in its error to choose its exit status.
var (
	ErrUsage     = errors.New("bad usage")
	ErrAttention = errors.New("a person must look")
)

// ExitStatus returns the program's exit status for a command's error.
func ExitStatus(err error) int {
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
		return 0
	case errors.Is(err, ErrUsage):
		return 2
	case errors.Is(err, ErrAttention):
		return 3
	default:
		return 1
	}
}

// Flags is a command's flag set. Every command has -demo.
type Flags struct {
	*flag.FlagSet
	Demo bool
	help string
}

// NewFlags returns a flag set whose help starts with synopsis, such as
// "refund [-yes] FILE", and then about.
func NewFlags(synopsis, about string) *Flags {
	f := &Flags{
		FlagSet: flag.NewFlagSet("govukpay", flag.ContinueOnError),
		help:    fmt.Sprintf("Usage: govukpay %s\n\n%s\n\nFlags:\n", synopsis, about),
	}
	f.SetOutput(io.Discard)
	f.BoolVar(&f.Demo, "demo", false, "run on an embedded mock with samples, and use no key")
	return f
}

// Parse reads args, which may hold up to maxArgs arguments before, among or after the flags.
// The command returns any error as it is, even the one that follows -help.
func (f *Flags) Parse(env Env, args []string, maxArgs int) error {
	err := f.parseAnyOrder(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(env.Stdout, f.help)
		f.VisitAll(func(option *flag.Flag) { describe(env.Stdout, option) })
		fmt.Fprint(env.Stdout, "\n"+CommonHelp)
		return err
	case err != nil:
		return fmt.Errorf("%w: %w", ErrUsage, err)
	case f.NArg() > maxArgs && maxArgs > 0:
		return fmt.Errorf("%w: too many arguments: put quotation marks round a name that has spaces", ErrUsage)
	case f.NArg() > maxArgs:
		// The argument is not quoted, in case it is a key.
		return fmt.Errorf("%w: this command takes flags only", ErrUsage)
	}
	return nil
}

// describe is one flag's part of [flag.PrintDefaults], wrapped to fit the screen.
func describe(w io.Writer, option *flag.Flag) {
	value, usage := flag.UnquoteUsage(option)
	if !slices.Contains([]string{"", "0", "false"}, option.DefValue) {
		usage += " (default " + option.DefValue + ")"
	}
	fmt.Fprintf(w, "  -%s\n%s", strings.TrimSpace(option.Name+" "+value), Wrap("      ", usage))
}

// parseAnyOrder goes on past each argument, where package flag would stop. All that follows "--" is arguments.
func (f *Flags) parseAnyOrder(args []string) error {
	arguments := []string{"--"}
	for {
		if err := f.FlagSet.Parse(args); err != nil {
			return err
		}
		rest := f.Args()
		if used := args[:len(args)-len(rest)]; len(rest) == 0 || len(used) > 0 && used[len(used)-1] == "--" {
			return f.FlagSet.Parse(append(arguments, rest...))
		}
		arguments, args = append(arguments, rest[0]), rest[1:]
	}
}

// CommonHelp ends the help of the program and of each command.
const CommonHelp = `Environment:
  GOVUK_PAY_API_KEY   the account's API key, needed unless -demo is given
  GOVUK_PAY_BASE_URL  the API's address (default GOV.UK Pay's own)

Exit status:
  0 when all is well, 1 on failure, 2 on bad usage, 3 when a person must look
`
