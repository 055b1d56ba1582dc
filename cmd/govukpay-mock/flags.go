package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver"
)

// defaultAddress keeps clear of the ports that a service under test tends to use.
const defaultAddress = "127.0.0.1:8402"

// settings is what the flags and the environment ask for.
type settings struct {
	address, apiKey, adminToken, config string
	autoPay                             string
	webhookURL, webhookSecret           string
	publicURL, tlsCert, tlsKey          string
	realistic, quiet, json, version     bool
	watchStdin                          bool
	// parsed has the options of the flags that are not plain text or switches.
	parsed []mockserver.Option
}

func (s *settings) flags() *flag.FlagSet {
	f := flag.NewFlagSet(name, flag.ContinueOnError)
	f.StringVar(&s.address, "addr", defaultAddress, "listen on `host:port`; port 0 picks a free one (default "+defaultAddress+")")
	f.StringVar(&s.publicURL, "public-url", "",
		"the mock's `URL` as a payer's browser knows it, for next_url (default the host that your service called)")
	f.StringVar(&s.tlsCert, "tls-cert", "", "serve https with the certificate in this PEM `file`")
	f.StringVar(&s.tlsKey, "tls-key", "", "the PEM `file` of the certificate's private key")
	f.StringVar(&s.apiKey, "api-key", "", "the default account's API `key` (default generated)")
	f.StringVar(&s.adminToken, "admin-token", "",
		"the `token` for the control API, dashboard and connector routes (default none on loopback, generated beyond it)")
	f.StringVar(&s.config, "config", "", "a JSON `file` of accounts, webhooks, and starting payments and agreements")
	f.StringVar(&s.autoPay, "auto-pay", "",
		"skip the payment pages: pay the default account's web payments at once with this test `card` number")
	f.StringVar(&s.webhookURL, "webhook-url", "", "send the default account's webhook messages to this `URL`")
	f.StringVar(&s.webhookSecret, "webhook-secret", "", "sign webhook messages with this `secret` (default generated)")
	f.BoolVar(&s.realistic, "realistic", false, "turn on GOV.UK Pay's rate limits, delays and search lag")
	f.BoolVar(&s.json, "json", false,
		"once ready, print one line of JSON with url, api_key, any admin_token and any generated webhook_secret")
	f.BoolVar(&s.quiet, "quiet", false, "do not log requests")
	f.BoolVar(&s.watchStdin, "watch-stdin", false,
		"stop when standard input closes, as a pipe does when the process that holds it dies")
	f.BoolVar(&s.version, "version", false, "print the version and exit")
	f.Func("frozen-clock", "stop the clock at this `time`, such as 2026-01-31T09:30:00Z", func(value string) error {
		at, err := time.Parse(time.RFC3339, value)
		return s.accept(mockserver.WithFrozenClock(at), err == nil && !at.IsZero(),
			"use a date and time with a zone, such as 2026-01-31T09:30:00Z")
	})
	f.Func("sweep-window", "the `age` at which the connector's sweep expires a payment (default 90m)", func(value string) error {
		age, err := time.ParseDuration(value)
		return s.accept(mockserver.WithSweepWindow(age), err == nil && age > 0, "use a positive duration, such as 60m")
	})
	const seedUsage = "make ids, API keys and one-time tokens, but not the admin token, repeatable from this `number`"
	f.Func("random-seed", seedUsage, func(value string) error {
		seed, err := strconv.ParseUint(value, 10, 64)
		return s.accept(mockserver.WithRandomSeed(seed), err == nil, "use a whole number from 0")
	})
	return f
}

func (s *settings) accept(option mockserver.Option, valid bool, advice string) error {
	if !valid {
		return errors.New(advice)
	}
	s.parsed = append(s.parsed, option)
	return nil
}

// variable names a flag's environment variable.
func variable(flagName string) string {
	return strings.ToUpper(strings.ReplaceAll(name+"-"+flagName, "-", "_"))
}

// parseSettings reads the flags, then the variables of those that were not given.
func parseSettings(args []string, getenv func(string) string) (settings, error) {
	var s settings
	flags := s.flags()
	flags.SetOutput(io.Discard)
	if err := flags.Parse(args); err != nil {
		return s, err
	}
	if flags.NArg() > 0 {
		return s, errors.New("unexpected argument: a config file follows --config, and a switch is turned off with =false")
	}

	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	var problems []error
	flags.VisitAll(func(f *flag.Flag) {
		value := getenv(variable(f.Name))
		if value == "" || given[f.Name] {
			return
		}
		// Build scripts use GOVUKPAY_MOCK_VERSION to pin a release, which is no mistake.
		if err := f.Value.Set(value); err != nil && f.Name != "version" {
			if _, isSwitch := f.Value.(interface{ IsBoolFlag() bool }); isSwitch {
				err = errors.New("use true or false")
			}
			problems = append(problems, fmt.Errorf("invalid value %q for %s: %w", value, variable(f.Name), err))
		}
	})
	if s.webhookSecret != "" && s.webhookURL == "" {
		problems = append(problems, errors.New("--webhook-secret needs --webhook-url"))
	}
	if (s.tlsCert == "") != (s.tlsKey == "") {
		problems = append(problems, errors.New("--tls-cert and --tls-key need each other"))
	}
	return s, errors.Join(problems...)
}

func (s *settings) options() []mockserver.Option {
	options := []mockserver.Option{mockserver.WithoutListener()}
	if s.apiKey != "" {
		options = append(options, mockserver.WithAPIKey(s.apiKey))
	}
	if s.config != "" {
		options = append(options, mockserver.WithConfigFile(s.config))
	}
	if s.adminToken != "" {
		options = append(options, mockserver.WithAdminToken(s.adminToken))
	}
	if s.publicURL != "" {
		options = append(options, mockserver.WithPublicURL(s.publicURL))
	}
	if s.realistic {
		options = append(options, mockserver.Realistic())
	}
	return append(options, s.parsed...)
}

// usage shows two hyphens before each flag. One works as well, but npx refuses it.
func usage(w io.Writer) {
	fmt.Fprintf(w, "%s serves a simulated GOV.UK Pay for tests.\n\nUsage: %[1]s [flags]\n\n", name)
	new(settings).flags().VisitAll(func(f *flag.Flag) {
		value, meaning := flag.UnquoteUsage(f)
		fmt.Fprintf(w, "  --%s\n      %s\n", strings.TrimSpace(f.Name+" "+value), meaning)
	})
	fmt.Fprintf(w, "\nEach flag is also an environment variable: --api-key is %s. "+
		"The flag wins,\nand an empty variable counts as unset.\n", variable("api-key"))
}
