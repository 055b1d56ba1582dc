package cli_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

func withKey(key, baseURL string) cli.Env {
	variables := map[string]string{"GOVUK_PAY_API_KEY": key, "GOVUK_PAY_BASE_URL": baseURL}
	return cli.Env{Getenv: func(name string) string { return variables[name] }}
}

func TestExitStatusFollowsTheError(t *testing.T) {
	for status, err := range []error{
		nil, assert.AnError, fmt.Errorf("%w: x", cli.ErrUsage), fmt.Errorf("%w: x", cli.ErrAttention),
	} {
		assert.Equal(t, status, cli.ExitStatus(err))
	}
}

func TestFlagsMayFollowArguments(t *testing.T) {
	for args, want := range map[string]string{
		"a -demo b":       "true [a b]",
		"- --demo":        "true [-]",
		"a -- -demo":      "false [a -demo]",
		"-- -a -demo":     "false [-a -demo]",
		"-demo=false a":   "false [a]",
		"a -demo b c":     "too many arguments",
		"a -misspelt":     "not defined: -misspelt",
		"a -demo=perhaps": "invalid boolean",
	} {
		flags := cli.NewFlags("try", "")
		if err := flags.Parse(cli.Env{}, strings.Fields(args), 2); err != nil {
			assert.ErrorIs(t, err, cli.ErrUsage)
			assert.ErrorContains(t, err, want)
		} else {
			assert.Equal(t, want, fmt.Sprint(flags.Demo, flags.Args()))
		}
	}
}

func TestOnlyAMarkedKeyCountsAsTest(t *testing.T) {
	for key, mode := range map[string]string{
		"api_test_a": "test", "\uFEFFapi_test_a\r\n": "test", "api_live_a": "live", "unmarked": "live",
	} {
		account, err := cli.Connect(withKey(key, "http://127.0.0.1:0"), cli.Config{})
		require.NoError(t, err)
		assert.Equal(t, mode, account.Mode)
	}
}

func TestTheDemoIgnoresAKey(t *testing.T) {
	account, err := cli.Connect(withKey("api_live_a", "http://127.0.0.1:0"), cli.Config{Demo: true})
	require.NoError(t, err)
	defer account.Close()
	_, err = account.Client.Payments.Search(t.Context(), govukpay.PaymentFilter{})
	require.NoError(t, err)
	assert.Equal(t, "demo", account.Mode)
	assert.Len(t, account.Mock.Requests(), 1)
}

func TestTheReadOnlyClientSendsOnlyReads(t *testing.T) {
	mock := mockserver.Start(t)
	for _, demo := range []bool{false, true} {
		account, err := cli.Connect(withKey(mock.APIKey(), mock.URL()), cli.Config{Demo: demo})
		require.NoError(t, err)
		_, err = account.ReadOnly.Refunds.Create(t.Context(), "a", govukpay.CreateRefundRequest{Amount: 1, AmountAvailable: 1})
		assert.ErrorIs(t, err, cli.ErrReadOnly)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		_, err = account.ReadOnly.Payments.Search(t.Context(), govukpay.PaymentFilter{})
		assert.NoError(t, err)
		assert.Len(t, cmp.Or(account.Mock, mock).Requests(), 1)
		account.Close()
	}
}

func TestReadsArePaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mock := mockserver.Start(t, mockserver.WithoutListener())
		account, err := cli.Connect(
			withKey(mock.APIKey(), mock.URL()),
			cli.Config{Client: []govukpay.Option{govukpay.WithHTTPClient(mock.HTTPClient())}},
		)
		require.NoError(t, err)
		start := time.Now()
		for range 51 {
			_, err := account.Client.Payments.Search(t.Context(), govukpay.PaymentFilter{})
			require.NoError(t, err)
		}
		assert.InDelta(t, 2, time.Since(start).Seconds(), 0.1)
	})
}

func TestOnlyATerminalGetsABar(t *testing.T) {
	shown := func(terminal bool) string {
		var stderr strings.Builder
		synctest.Test(t, func(*testing.T) {
			progress := cli.NewProgress(cli.Env{Stderr: &stderr, Terminal: terminal}, "Reading", 4)
			for range 2 {
				time.Sleep(6 * time.Second)
				progress.Add(1)
			}
			progress.Clear()
		})
		return stderr.String()
	}
	assert.Equal(t, "Reading: 2 of 4\n", shown(false))
	const last = "Reading: 2 of 4 [##########          ] 12s left"
	assert.Equal(t, "Reading: 1 of 4 [#####               ] 18s left\r"+last+"\r"+strings.Repeat(" ", len(last))+"\r",
		shown(true))
}
