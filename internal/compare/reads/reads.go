// Package reads times this client beside another one. It is apart from the
// compare command because the other is generated, and so is linked with it in a
// temporary module.
package reads

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/govukpay/govukpay"
)

// PageSize is how many payments the page holds.
const PageSize = 500

const rounds = 7

// Client is a client under test.
type Client struct {
	// Get reads one payment and returns its amount.
	Get func(context.Context) (int64, error)
	// Search reads a page and returns its length.
	Search func(context.Context) (int64, error)
}

// Compare measures this client and peer against the server at baseURL, taking
// turns, and writes the medians as table rows.
func Compare(out io.Writer, baseURL string, peer Client) error {
	client, err := govukpay.NewClient("key", govukpay.WithBaseURL(baseURL))
	if err != nil {
		return err
	}
	ours := Client{
		Get: func(ctx context.Context) (int64, error) {
			payment, err := client.Payments.Get(ctx, "id")
			if err != nil {
				return 0, err
			}
			return int64(payment.Amount), nil
		},
		Search: func(ctx context.Context) (int64, error) {
			page, err := client.Payments.Search(ctx, govukpay.PaymentFilter{})
			if err != nil {
				return 0, err
			}
			return int64(len(page.Results)), nil
		},
	}
	return errors.Join(
		compare(out, "Read one payment", ours.Get, peer.Get),
		compare(out, "Read a page of 500", ours.Search, peer.Search),
	)
}

func compare(out io.Writer, name string, ours, peer func(context.Context) (int64, error)) error {
	ctx := context.Background()
	want, err := ours(ctx)
	if err != nil {
		return err
	}
	var micros, allocs [2][]float64
	for range rounds {
		for i, read := range []func(context.Context) (int64, error){ours, peer} {
			result := testing.Benchmark(func(b *testing.B) {
				b.Helper()
				for b.Loop() {
					if got, failure := read(ctx); failure != nil || got != want {
						err = errors.Join(fmt.Errorf("%s gave %d, not %d", name, got, want), failure)
					}
				}
			})
			if err != nil {
				return err
			}
			micros[i] = append(micros[i], float64(result.NsPerOp())/1000)
			allocs[i] = append(allocs[i], float64(result.AllocsPerOp()))
		}
	}
	Row(out, name+", µs", "generated client", micros[0], micros[1])
	Row(out, name+", allocations", "generated client", allocs[0], allocs[1])
	return nil
}

// Row writes the medians of two sets of samples, and their ratio.
func Row(out io.Writer, measure, peerName string, ours, peer []float64) {
	a, b := median(ours), median(peer)
	fmt.Fprintf(out, "| %s | %.0f | %s | %.0f | %.3g |\n", measure, a, peerName, b, a/b)
}

func median(samples []float64) float64 { return slices.Sorted(slices.Values(samples))[len(samples)/2] }
