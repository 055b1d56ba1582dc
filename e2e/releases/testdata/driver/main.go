// Command driver makes one call to the journal of the release that it is built in. The call is
// its argument and the result its output, both in JSON. The store is the test's, over HTTP.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

type call struct {
	PayURL, APIKey, StoreURL string
	DuplicateReview          bool

	Method, Key, PaymentID string
	Amount                 govukpay.Pence
	Reviewed               journal.Refund
	Finding                journal.Finding
}

type result struct {
	Order      journal.Order
	Refund     journal.Refund
	Changes    []journal.Change
	Error      string
	Unreadable bool
}

func main() {
	var c call
	if err := json.Unmarshal([]byte(os.Args[1]), &c); err != nil {
		log.Fatal(err)
	}
	client, err := govukpay.NewClient(c.APIKey, govukpay.WithBaseURL(c.PayURL), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
	if err != nil {
		log.Fatal(err)
	}
	var options []journal.Option
	if c.DuplicateReview {
		options = append(options, journal.WithDuplicateReview())
	}
	r, err := c.run(context.Background(), journal.New(client, remoteStore(c.StoreURL), options...))
	if err != nil {
		r.Error, r.Unreadable = err.Error(), errors.Is(err, journal.ErrUnreadable)
	}
	if err := json.NewEncoder(os.Stdout).Encode(r); err != nil {
		log.Fatal(err)
	}
}

func (c call) run(ctx context.Context, j *journal.Journal) (r result, err error) {
	switch c.Method {
	case "Pay":
		r.Order, err = j.Pay(ctx, c.Key, govukpay.CreatePaymentRequest{
			Amount: c.Amount, Reference: c.Key, Description: "Garden waste", ReturnURL: "https://service.example.org/return",
		})
	case "Order":
		r.Order, err = j.Order(ctx, c.Key)
	case "ResolveOrder":
		r.Order, err = j.ResolveOrder(ctx, c.Key, c.PaymentID)
	case "Refund":
		r.Refund, err = j.Refund(ctx, c.PaymentID, c.Key, c.Amount)
	case "Resolve":
		r.Refund, err = j.Resolve(ctx, c.Reviewed, c.Finding)
	case "Sweep":
		err = j.Sweep(ctx, func(_ context.Context, change journal.Change) error {
			r.Changes = append(r.Changes, change)
			return nil
		})
	default:
		log.Fatal("no such method: ", c.Method)
	}
	return r, err
}

// remoteStore is the URL of the test's store.
type remoteStore string

func (s remoteStore) Load(_ context.Context, account, key string) (journal.Record, error) {
	return post[journal.Record](s+"/load", journal.Record{Account: account, Key: key})
}

func (s remoteStore) Save(_ context.Context, record journal.Record) (bool, error) {
	return post[bool](s+"/save", record)
}

func (s remoteStore) Due(_ context.Context, account string, now time.Time) ([]string, error) {
	return post[[]string](s+"/due", journal.Record{Account: account, Due: now})
}

func post[T any](url remoteStore, record journal.Record) (answer T, err error) {
	body, err := json.Marshal(record)
	if err != nil {
		return answer, err
	}
	resp, err := http.Post(string(url), "application/json", bytes.NewReader(body))
	if err != nil {
		return answer, err
	}
	defer resp.Body.Close()
	err = json.NewDecoder(resp.Body).Decode(&answer)
	return answer, err
}
