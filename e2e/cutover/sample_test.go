package cutover

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"net/http"
	"slices"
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
	if errors.Is(err, sql.ErrNoRows) { // it is fulfilled already, or else there is no such order
		return tx.QueryRowContext(ctx, `SELECT id FROM orders WHERE id = $1`, key).Scan(&key)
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
	// Once an order has moved, its payment_id can be another account's.
	_, err := db.ExecContext(ctx, `
		UPDATE orders SET to_adopt = REPLACE(to_adopt, ' ' || payment_id, '') || ' ' || payment_id
		WHERE payment_id <> '' AND NOT moved`)
	if err != nil {
		return err
	}
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{}) {
		if err != nil {
			return err
		}
		// If the old code missed a payment and staff gave it back, the order has yet to be paid.
		_, err = db.ExecContext(ctx, `
			UPDATE orders SET to_adopt = REPLACE(to_adopt, $1, '') || CASE WHEN $2 AND NOT paid THEN '' ELSE $1 END
			WHERE id = $3`, " "+payment.ID, givenBack(&payment), payment.Reference)
		if err != nil {
			return err
		}
	}
	return nil
}

func givenBack(payment *govukpay.Payment) bool {
	return payment.Total() > 0 && payment.RefundSummary.AmountSubmitted >= payment.Total()
}

func newJournal(client *govukpay.Client, store journal.Store) *journal.Journal {
	return journal.New(client, store, journal.WithDuplicateReview())
}

// takeOver shuts the old code out of an order, and then gives its payments to the journal.
// It does so every time, since a journal that is restored from a backup may have forgotten them.
func takeOver(ctx context.Context, db *sql.DB, j *journal.Journal, key string) error {
	var ids string
	err := db.QueryRowContext(ctx, `UPDATE orders SET moved = TRUE WHERE id = $1 RETURNING to_adopt`, key).Scan(&ids)
	if err != nil {
		return err
	}
	for id := range strings.FieldsSeq(ids) {
		if _, err := j.AdoptPayment(ctx, key, id); err != nil {
			return err
		}
	}
	return nil
}

func pay(
	ctx context.Context, db *sql.DB, j *journal.Journal, key string, request govukpay.CreatePaymentRequest,
) (journal.Order, error) {
	if err := takeOver(ctx, db, j, key); err != nil {
		return journal.Order{}, err
	}
	request.Reference = key // which is how a restore finds the payment's order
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
		order := change.Order
		if order == nil {
			return nil
		}
		paid := order.State == journal.OrderPaid || order.Code == journal.ReasonPaidTwice
		if !paid && order.State != journal.OrderCapturable {
			return nil
		}
		if paid && !givenBack(order.Payment) {
			if err := fulfilOnce(ctx, db, order.Key, order.Payment.ID); err != nil {
				return err
			}
		}
		// This is the payment to capture or refund, and it may not be the one that you stored.
		_, err := db.ExecContext(ctx, `UPDATE orders SET payment_id = $1 WHERE id = $2`, order.Payment.ID, order.Key)
		return err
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

func finishRefund(ctx context.Context, db *sql.DB, j *journal.Journal, paymentID, item string) error {
	result, err := refund(ctx, db, j, paymentID, item)
	if err != nil || (result.State != journal.RefundDone && result.State != journal.RefundRefused) {
		return err
	}
	_, err = db.ExecContext(ctx, `UPDATE refunds SET sender = 'ended' WHERE payment_id = $1 AND item = $2`, paymentID, item)
	return err
}

func payElsewhere(
	ctx context.Context, db *sql.DB, log *slog.Logger, from, to *journal.Journal,
	key string, request govukpay.CreatePaymentRequest,
) (journal.Order, error) {
	order, err := check(ctx, db, from, key)
	if err != nil || order.State == journal.OrderCapturable {
		return order, err // closing would release the money
	}
	order, err = closeOrder(ctx, log, from, key)
	if err != nil || order.State != journal.OrderClosed {
		return order, err // the user may have paid already
	}
	request.Reference = key
	return to.Pay(ctx, key, request)
}

// closeOrder leaves the line that a restore needs. Give each account's log that account's name.
func closeOrder(ctx context.Context, log *slog.Logger, j *journal.Journal, key string) (journal.Order, error) {
	order, err := j.CloseOrder(ctx, key)
	if err == nil && order.State == journal.OrderClosed {
		log.InfoContext(ctx, "order closed", "order", key)
	}
	return order, err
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

// settleAgain stops a refund that staff had dropped or made another way. Its journal cannot
// reach GOV.UK Pay, so it can record a refund that the backup lacks without sending it.
func settleAgain(
	ctx context.Context, store journal.Store, account, paymentID, item string, amount govukpay.Pence, decision journal.Finding,
) error {
	if decision != journal.Made && decision != journal.Dropped {
		return nil // "not made" may no longer be true
	}
	client, err := govukpay.NewClient("api_test_offline", govukpay.WithBaseURL("https://pay.invalid"),
		govukpay.WithHTTPClient(&http.Client{Transport: offline{}}), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
	if err != nil {
		return err
	}
	j := journal.New(client, store, journal.WithAccount(account))
	_, askErr := j.Refund(ctx, paymentID, item, amount)
	refunds, err := j.Refunds(ctx, paymentID)
	i := slices.IndexFunc(refunds, func(r journal.Refund) bool { return r.Key == item })
	if i < 0 {
		return errors.Join(askErr, err)
	}
	if refunds[i].Unsent { // any other is never sent again without a person
		_, err = j.Resolve(ctx, refunds[i], decision)
	}
	return err
}

type offline struct{}

func (offline) RoundTrip(*http.Request) (*http.Response, error) { return nil, errors.New("offline") }

// deleteRecord gives sql.ErrNoRows if there is no such record, or the sweep is still following it.
func deleteRecord(ctx context.Context, db *sql.DB, account, name string) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	const remove = `DELETE FROM govukpay_journal WHERE account = $1 AND record_key = $2`
	if err := tx.QueryRowContext(ctx, remove+` AND due IS NULL RETURNING record_key`, account, name).Scan(&name); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, remove, account+"#problems", name); err != nil {
		return err
	}
	return tx.Commit()
}
