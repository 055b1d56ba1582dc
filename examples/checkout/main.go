// Command checkout is a small web service that takes one payment for each order,
// however often its user clicks, reloads or changes their mind. It runs against
// the embedded mock, and prints the address to open:
//
//	go run ./examples/checkout
//
// Given a test key in GOVUK_PAY_API_KEY it uses GOV.UK Pay itself, or the mock at
// GOVUK_PAY_BASE_URL. It then takes messages at /webhook if GOVUK_PAY_WEBHOOK_SECRET is set.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:0", "the `host:port` to listen on; port 0 is any free one")
	flag.Parse()
	log.Fatal(run(*addr))
}

func run(addr string) error {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	host, _, _ := net.SplitHostPort(addr)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	shopURL := "http://" + net.JoinHostPort(cmp.Or(host, "localhost"), port)

	key, secret := strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY")), os.Getenv("GOVUK_PAY_WEBHOOK_SECRET")
	apiURL := cmp.Or(os.Getenv("GOVUK_PAY_BASE_URL"), govukpay.DefaultBaseURL)
	if key == "" {
		mock, err := mockserver.New(mockserver.WithAccount(mockserver.AccountConfig{ServiceName: "Garden waste collection"}))
		if err != nil {
			return err
		}
		key, secret, apiURL = mock.APIKey(), rand.Text(), mock.URL()
		if err := mock.AddWebhook(mockserver.Webhook{URL: shopURL + "/webhook", Secret: secret}); err != nil {
			return err
		}
	}
	if !strings.HasPrefix(key, "api_test_") {
		return errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or set it to one that starts with api_test_")
	}
	client, err := govukpay.NewClient(key, govukpay.WithBaseURL(apiURL))
	if err != nil {
		return err
	}

	s := newShop(client, shopURL, slog.New(slog.NewTextHandler(os.Stdout, nil)))
	handler, err := s.handler(secret)
	if err != nil {
		return err
	}
	fmt.Println("Open", shopURL)
	go s.keepSweeping(context.Background())
	// There is no deadline on a request: the client has its own, and a slow answer is still an answer.
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	return server.Serve(listener)
}
