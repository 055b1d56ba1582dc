package outbox_test

import (
	"context"
	"log"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/outbox"
)

func ExampleRegister() {
	ctx := context.Background()
	pool := must(pgxpool.New(ctx, os.Getenv("DATABASE_URL")))
	client := must(govukpay.NewClient(os.Getenv("GOVUK_PAY_API_KEY")))
	config := outbox.Config{Accounts: map[string]*govukpay.Client{"telephone": client}}

	riverConfig := &river.Config{} // with your own workers and queues
	if err := outbox.Register[pgx.Tx](riverConfig, config); err != nil {
		log.Fatal(err)
	}
	jobs := must(river.NewClient(riverpgxv5.New(pool), riverConfig))
	box := must(outbox.Attach(jobs, config))

	for record, err := range box.Records(ctx, outbox.RecordFilter{State: outbox.StateExpired}) {
		if err != nil {
			log.Fatal(err)
		}
		log.Println(record.ID, record.LastError)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
