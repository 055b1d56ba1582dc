package cutover

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// docs/switching.md shows everything below this line.

// savePayment fails if the order is paid or has moved. Give out the link only if it succeeds.
func savePayment(ctx context.Context, db *sql.DB, key, paymentID string) error {
	return db.QueryRowContext(ctx, `
		UPDATE orders SET payment_id = $1, to_adopt = to_adopt || ' ' || $1
		WHERE id = $2 AND NOT paid AND NOT moved RETURNING id`, paymentID, key).Scan(&key)
}

// claimRefund fails if the refund has been claimed before. Send it only if this succeeds.
func claimRefund(ctx context.Context, db *sql.DB, paymentID, item string) error {
	return db.QueryRowContext(ctx, `
		UPDATE refunds SET sender = 'old'
		WHERE payment_id = $1 AND item = $2 AND sender IS NULL RETURNING item`, paymentID, item).Scan(&item)
}

// fulfilOnce is the only way in which either version of your code fulfils an order.
func fulfilOnce(ctx context.Context, db *sql.DB, key, paymentID string) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	err = tx.QueryRowContext(ctx, `
		UPDATE orders SET paid = TRUE, payment_id = $1 WHERE id = $2 AND NOT paid RETURNING id`, paymentID, key).Scan(&key)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, `INSERT INTO deliveries (order_id) VALUES ($1)`, key); err != nil { // your own work
		return err
	}
	return tx.Commit()
}

func findOldPayments(ctx context.Context, db *sql.DB, client *govukpay.Client) error {
	_, err := db.ExecContext(ctx, `UPDATE orders SET to_adopt = to_adopt || ' ' || payment_id WHERE payment_id <> ''`)
	if err != nil {
		return err
	}
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{}) {
		if err != nil {
			return err
		}
		_, err = db.ExecContext(ctx, `UPDATE orders SET to_adopt = to_adopt || ' ' || $1 WHERE id = $2`,
			payment.ID, payment.Reference)
		if err != nil {
			return err
		}
	}
	return nil
}

func newJournal(client *govukpay.Client, store journal.Store) *journal.Journal {
	return journal.New(client, store, journal.WithDuplicateReview())
}

// takeOver shuts the old code out of an order, and then gives its payments to the journal.
func takeOver(ctx context.Context, db *sql.DB, j *journal.Journal, key string) error {
	var ids string
	err := db.QueryRowContext(ctx, `UPDATE orders SET moved = TRUE WHERE id = $1 RETURNING to_adopt`, key).Scan(&ids)
	if err != nil || ids == "" {
		return err
	}
	for id := range strings.FieldsSeq(ids) {
		if _, err := j.AdoptPayment(ctx, key, id); err != nil {
			return err
		}
	}
	_, err = db.ExecContext(ctx, `UPDATE orders SET to_adopt = '' WHERE id = $1 AND to_adopt = $2`, key, ids)
	return err
}

func pay(
	ctx context.Context, db *sql.DB, j *journal.Journal, key string, request govukpay.CreatePaymentRequest,
) (journal.Order, error) {
	if err := takeOver(ctx, db, j, key); err != nil {
		return journal.Order{}, err
	}
	return j.Pay(ctx, key, request)
}

// check is for your return page and your webhook.
func check(ctx context.Context, db *sql.DB, j *journal.Journal, key string) (journal.Order, error) {
	if err := takeOver(ctx, db, j, key); err != nil {
		return journal.Order{}, err
	}
	return j.Order(ctx, key)
}

func sweep(ctx context.Context, db *sql.DB, j *journal.Journal) error {
	return j.Sweep(ctx, func(ctx context.Context, change journal.Change) error {
		if order := change.Order; order != nil && order.State == journal.OrderPaid {
			return fulfilOnce(ctx, db, order.Key, order.Payment.ID)
		}
		return nil
	})
}

var errOldRefund = errors.New("the old code may have sent this refund")

func refund(ctx context.Context, db *sql.DB, j *journal.Journal, paymentID, item string) (journal.Refund, error) {
	var amount govukpay.Pence
	var inDoubt bool
	err := db.QueryRowContext(ctx, `
		UPDATE refunds SET sender = COALESCE(sender, 'journal') WHERE payment_id = $1 AND item = $2
		RETURNING amount, sender = 'old' AND refund_id IS NULL`, paymentID, item).Scan(&amount, &inDoubt)
	if err != nil {
		return journal.Refund{}, err
	}
	if inDoubt {
		return journal.Refund{}, errOldRefund
	}
	made, err := oldRefunds(ctx, db, paymentID)
	if err != nil {
		return journal.Refund{}, err
	}
	for key, refundID := range made {
		if _, err := j.AdoptRefund(ctx, paymentID, key, refundID); err != nil {
			return journal.Refund{}, err
		}
	}
	return j.Refund(ctx, paymentID, item, amount)
}

// oldRefunds returns the refund IDs that the old code saved for a payment, by item.
func oldRefunds(ctx context.Context, db *sql.DB, paymentID string) (map[string]string, error) {
	rows, err := db.QueryContext(ctx, `
		SELECT item, refund_id FROM refunds WHERE payment_id = $1 AND refund_id IS NOT NULL`, paymentID)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	made := map[string]string{}
	for rows.Next() {
		var item, refundID string
		if err := rows.Scan(&item, &refundID); err != nil {
			return nil, err
		}
		made[item] = refundID
	}
	return made, rows.Err()
}

func handBack(ctx context.Context, db *sql.DB, j *journal.Journal, key string) error {
	order, err := check(ctx, db, j, key)
	if err != nil || order.State != journal.OrderUnpaid {
		return err
	}
	_, err = db.ExecContext(ctx, `UPDATE orders SET moved = FALSE WHERE id = $1`, key)
	return err
}

func payElsewhere(
	ctx context.Context, from, to *journal.Journal, key string, request govukpay.CreatePaymentRequest,
) (journal.Order, error) {
	order, err := from.CloseOrder(ctx, key)
	if err != nil || order.State != journal.OrderClosed {
		return order, err // the user may have paid already
	}
	return to.Pay(ctx, key, request)
}

func adoptSince(ctx context.Context, client *govukpay.Client, j *journal.Journal, backup time.Time) error {
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{From: backup.Add(-time.Hour)}) {
		if err != nil {
			return err
		}
		if _, err := j.AdoptPayment(ctx, payment.Reference, payment.ID); err != nil {
			return err
		}
	}
	return nil
}
