package cutover

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// The manual shows everything below this line.

// savePayment fails if the order is paid, withdrawn or has moved. Give out the link only if it succeeds.
func savePayment(ctx context.Context, db *sql.DB, key, paymentID string) error {
	return db.QueryRowContext(ctx, `
		UPDATE orders SET payment_id = $1, to_adopt = to_adopt || ' ' || $1
		WHERE id = $2 AND NOT paid AND NOT moved AND account = 'default' RETURNING id`, paymentID, key).Scan(&key)
}

// addRefund records an item once for an order, and returns the payment to refund, which is the first that was named for it.
// name is the account that took the payment, which for the old code is "default".
func addRefund(ctx context.Context, db *sql.DB, name, key, paymentID, item string, amount govukpay.Pence) (string, error) {
	_, err := db.ExecContext(ctx, `
		INSERT INTO refunds (sender, order_id, payment_id, item, amount) VALUES (NULLIF($1, 'default'), $2, $3, $4, $5)
		ON CONFLICT DO NOTHING`, name, key, paymentID, item, int64(amount))
	if err != nil {
		return "", err
	}
	var recorded govukpay.Pence
	err = db.QueryRowContext(ctx, `SELECT payment_id, amount FROM refunds WHERE item = $1 AND (order_id = $2 OR payment_id = $3)`,
		item, key, paymentID).Scan(&paymentID, &recorded)
	if err == nil && recorded != amount {
		return "", fmt.Errorf("the item has a refund of %s already: another amount needs a new item", recorded)
	}
	return paymentID, err
}

// leftToRefund takes the payment's AmountAvailable, and whether GOV.UK Pay lists any of its refunds in error.
// That figure leaves out whatever was repaid another way, and cannot be trusted while another refund is in doubt.
func leftToRefund(ctx context.Context, db *sql.DB, paymentID string, available govukpay.Pence, anyInError bool) (govukpay.Pence, error) {
	if anyInError {
		return 0, errors.New("a refund in error may have reached the card: ask the provider, and work out the amount by hand")
	}
	var repaid govukpay.Pence
	var unsettled int
	err := db.QueryRowContext(ctx, `
		SELECT COALESCE(SUM(CASE WHEN sender = 'repaid' THEN amount END), 0),
		COUNT(CASE WHEN refund_id IS NULL AND COALESCE(sender, '') NOT IN ('done', 'repaid') THEN 1 END)
		FROM refunds WHERE payment_id = $1`, paymentID).Scan(&repaid, &unsettled)
	if err == nil && unsettled > 0 {
		return 0, errors.New("another refund of this payment has not been settled: try again once it has")
	}
	return available - repaid, err
}

// claimRefund fails if the refund has been claimed before, or its order has moved. Send it only if this succeeds.
func claimRefund(ctx context.Context, db *sql.DB, paymentID, item string) error {
	return db.QueryRowContext(ctx, `
		UPDATE refunds SET sender = 'old' WHERE payment_id = $1 AND item = $2 AND sender IS NULL
		AND NOT EXISTS (SELECT 1 FROM orders WHERE id = refunds.order_id AND moved) RETURNING item`, paymentID, item).Scan(&item)
}

// fulfilOnce is the only way in which either version of your code fulfils an order. amount is the payment's Amount.
func fulfilOnce(ctx context.Context, db *sql.DB, key, paymentID string, amount govukpay.Pence) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	var right bool
	err = tx.QueryRowContext(ctx, `
		UPDATE orders SET paid = TRUE, payment_id = $1
		WHERE id = $2 AND NOT paid AND account <> '' RETURNING fee = $3`, paymentID, key, int64(amount)).Scan(&right)
	if errors.Is(err, sql.ErrNoRows) { // it is fulfilled already or withdrawn, or else there is no such order
		return tx.QueryRowContext(ctx, `SELECT id FROM orders WHERE id = $1`, key).Scan(&key)
	}
	if err != nil {
		return err
	}
	if !right {
		_ = tx.Rollback()
		return askStaff(ctx, db, key, paymentID, "amount")
	}
	if _, err := tx.ExecContext(ctx, `INSERT INTO deliveries (order_id) VALUES ($1)`, key); err != nil { // your own work
		return err
	}
	return tx.Commit()
}

func askStaff(ctx context.Context, db *sql.DB, key, paymentID, why string) error {
	_, err := db.ExecContext(ctx, `
		INSERT INTO to_check (order_id, payment_id, why) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, key, paymentID, why)
	return err
}

func findOldPayments(ctx context.Context, db *sql.DB, client *govukpay.Client) error {
	// Once an order has moved, its payment_id can be another account's.
	_, err := db.ExecContext(ctx, `
		UPDATE orders SET to_adopt = REPLACE(to_adopt, ' ' || payment_id, '') || ' ' || payment_id
		WHERE payment_id <> '' AND NOT moved AND account = 'default'`)
	if err != nil {
		return err
	}
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{}) {
		if err != nil {
			return err
		}
		if isCorrection(&payment) {
			continue
		}
		_, err = db.ExecContext(ctx, `UPDATE orders SET to_adopt = REPLACE(to_adopt, $1, '') || $1 WHERE id = $2`,
			" "+payment.ID, payment.Reference)
		if err == nil && payment.State.Status == govukpay.StatusSuccess && !givenBack(&payment) {
			_, err = db.ExecContext(ctx, `
				INSERT INTO to_check (order_id, payment_id, why) SELECT id, $1, 'missed' FROM orders
				WHERE id = $2 AND NOT paid AND NOT moved AND account = 'default' ON CONFLICT DO NOTHING`, payment.ID, payment.Reference)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// account is the journal of one GOV.UK Pay account. The old code's is named "default".
type account struct {
	*journal.Journal
	name   string
	client *govukpay.Client
}

func newAccount(name string, client *govukpay.Client, store journal.Store) account {
	return account{journal.New(client, store, journal.WithAccount(name), journal.WithDuplicateReview()), name, client}
}

// takeOver shuts the old code out of an order, and then gives its payments to the journal.
// It does so every time, since a journal that is restored from a backup may have forgotten them.
func takeOver(ctx context.Context, db *sql.DB, j account, key string) error {
	var ids, stored string
	var fulfilled bool
	err := db.QueryRowContext(ctx, `
		UPDATE orders SET moved = TRUE WHERE id = $1
		RETURNING to_adopt, COALESCE(payment_id, ''), paid`, key).Scan(&ids, &stored, &fulfilled)
	if err != nil || j.name != "default" {
		return err
	}
	payments := strings.Fields(ids)
	if i := slices.Index(payments, stored); i > 0 && fulfilled { // an order that was paid twice keeps the first that it adopts
		payments[0], payments[i] = payments[i], payments[0]
	}
	for _, id := range payments {
		if !fulfilled {
			payment, err := j.client.Payments.Get(ctx, id)
			if err != nil {
				return err
			}
			if givenBack(payment) {
				continue // the old code missed it and staff gave it back, so the order has yet to be paid
			}
		}
		if _, err := j.AdoptPayment(ctx, key, id); err != nil {
			return err
		}
	}
	_, err = db.ExecContext(ctx, `UPDATE orders SET adopted = $1 WHERE id = $2 AND adopted <> $1`, ids, key)
	return err
}

// isCorrection finds the money of a reversed refund, which comes back as a payment with the order's reference.
func isCorrection(payment *govukpay.Payment) bool {
	return strings.HasPrefix(payment.Description, "Failed refund correction")
}

func givenBack(payment *govukpay.Payment) bool {
	return payment.Total() > 0 && payment.RefundSummary.AmountSubmitted >= payment.Total()
}

var errNotHere = errors.New("the order is withdrawn, or another account is taking it")

func pay(ctx context.Context, db *sql.DB, j account, key string, request govukpay.CreatePaymentRequest) (journal.Order, error) {
	var ours bool
	if err := db.QueryRowContext(ctx, `SELECT account = $1 FROM orders WHERE id = $2`, j.name, key).Scan(&ours); err != nil {
		return journal.Order{}, err
	}
	if !ours {
		return journal.Order{}, errNotHere
	}
	if err := takeOver(ctx, db, j, key); err != nil {
		return journal.Order{}, err
	}
	request.Reference = key // which is how a restore finds the payment's order
	return j.Pay(ctx, key, request)
}

// check is for your return page and your webhook.
func check(ctx context.Context, db *sql.DB, j account, key string) (journal.Order, error) {
	if err := takeOver(ctx, db, j, key); err != nil {
		return journal.Order{}, err
	}
	return j.Order(ctx, key)
}

func sweep(ctx context.Context, db *sql.DB, j account) error {
	return j.Sweep(ctx, func(ctx context.Context, change journal.Change) error {
		if change.Order == nil {
			return nil
		}
		return actOn(ctx, db, j, *change.Order)
	})
}

// actOn compares what the journal says was paid with what your table says was wanted.
func actOn(ctx context.Context, db *sql.DB, j account, order journal.Order) error {
	var ours, withdrawn, cancelled, toRefund, fulfilled bool
	var storedID string
	err := db.QueryRowContext(ctx, `
		SELECT account = $1, account = '', COALESCE(outcome, '') = 'withdrawn', to_refund, paid, COALESCE(payment_id, '')
		FROM orders WHERE id = $2`, j.name, order.Key).Scan(&ours, &withdrawn, &cancelled, &toRefund, &fulfilled, &storedID)
	if err == nil && withdrawn && order.State == journal.OrderCapturable {
		order, err = j.CloseOrder(ctx, order.Key) // the old code withdrew it, and could not cancel the journal's payment
	}
	if err == nil && (fulfilled || len(order.PaidBy) > 0) {
		order, err = check(ctx, db, j, order.Key) // after a rollback, the old code may have taken a payment too
	}
	if err != nil {
		return err
	}
	paid := order.State == journal.OrderPaid || order.Code == journal.ReasonPaidTwice
	held := order.State == journal.OrderCapturable
	switch {
	case toRefund, paid && givenBack(order.Payment):
	case paid && fulfilled && cancelled && order.Payment.ID == storedID: // the cancellation decided what to keep of it
	case paid && ours:
		err = fulfilOnce(ctx, db, order.Key, order.Payment.ID, order.Payment.Amount)
	case paid:
		err = askStaff(ctx, db, order.Key, order.Payment.ID, "unwanted")
	case fulfilled && ours && len(order.PaidBy) == 0:
		err = askStaff(ctx, db, order.Key, storedID, "unpaid")
	}
	if err == nil && order.State == journal.OrderPaid && ours {
		err = checkEmptied(ctx, db, j, order)
	}
	if err != nil {
		return err
	}
	var id *string
	if paid || held {
		id = &order.Payment.ID // the payment to capture or refund, which may not be the one that you stored
	}
	_, err = db.ExecContext(ctx, `
		UPDATE orders SET held = $1, payment_id = COALESCE($2, payment_id)
		WHERE id = $3 AND account = $4 AND moved`, held, id, order.Key, j.name)
	return err
}

// checkEmptied lists a second payment that went back without its review. The journal takes that for the return of a duplicate.
func checkEmptied(ctx context.Context, db *sql.DB, j account, order journal.Order) error {
	for _, payment := range order.Payments {
		if payment.ID == order.Payment.ID || !givenBack(payment) {
			continue
		}
		asked, err := j.Refunds(ctx, payment.ID)
		if err == nil && !slices.ContainsFunc(asked, func(r journal.Refund) bool { return strings.HasPrefix(r.Key, "paid-twice") }) {
			err = askStaff(ctx, db, order.Key, payment.ID, "twice")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var (
	errOldRefund  = errors.New("the old code may have sent this refund")
	errWholeOrder = errors.New("the whole order is being refunded")
)

func refund(ctx context.Context, db *sql.DB, j account, paymentID, item string) (journal.Refund, error) {
	var key string
	var amount govukpay.Pence
	var inDoubt, settled, waited, toRefund bool
	err := db.QueryRowContext(ctx, `
		UPDATE refunds SET sender = COALESCE(sender, $1), tries = tries + 1 WHERE payment_id = $2 AND item = $3
		RETURNING order_id, amount, sender = 'old' AND refund_id IS NULL, sender IN ('done', 'repaid'), tries > 1,
		(SELECT to_refund FROM orders WHERE id = order_id)`,
		j.name, paymentID, item).Scan(&key, &amount, &inDoubt, &settled, &waited, &toRefund)
	if err != nil {
		return journal.Refund{}, err
	}
	if order, err := j.StoredOrder(ctx, key); err != nil || toRefund || order.RefundRequested {
		return journal.Refund{}, cmp.Or(err, errWholeOrder)
	}
	if inDoubt {
		return journal.Refund{}, errOldRefund
	}
	order, err := check(ctx, db, j, key)
	if err != nil {
		return journal.Refund{}, err
	}
	made, err := pairs(ctx, db, `SELECT item, refund_id FROM refunds WHERE payment_id = $1 AND refund_id IS NOT NULL`, paymentID)
	if err != nil {
		return journal.Refund{}, err
	}
	for _, old := range made {
		if _, err := j.AdoptRefund(ctx, paymentID, old[0], old[1]); err != nil {
			return journal.Refund{}, err
		}
	}
	payment, readErr := j.client.Payments.Get(ctx, paymentID) // first, so that asked has any refund that this counts
	asked, err := j.Refunds(ctx, paymentID)
	if !slices.ContainsFunc(asked, func(r journal.Refund) bool { return r.Key == item }) {
		if err := cmp.Or(err, readErr); err != nil {
			return journal.Refund{}, err
		}
		if settled { // by staff, in some other way
			return journal.Refund{State: journal.RefundDone}, nil
		}
		if order.Payment != nil && order.Payment.ID != paymentID {
			return journal.Refund{State: journal.RefundRefused, Reason: "the order's payment is " + order.Payment.ID}, nil
		}
		if payment.RefundSummary.AmountSubmitted+amount >= payment.Amount {
			return journal.Refund{State: journal.RefundRefused, Reason: "it would leave nothing of the payment"}, nil
		}
		byHand := payment.RefundSummary.AmountSubmitted
		for _, r := range asked {
			if r.ID != "" && !r.Unconfirmed {
				byHand -= r.Amount
			}
		}
		if waited && byHand > 0 { // the journal has yet to hear of this row, so it cannot tell that it has waited
			return journal.Refund{State: journal.RefundRefused, Reason: "it was delayed, and staff have refunded by hand"}, nil
		}
	}
	return j.Refund(ctx, paymentID, item, amount)
}

func finish(ctx context.Context, db *sql.DB, log *slog.Logger, accounts map[string]account) error {
	orders, failed := pairs(ctx, db, `SELECT id, account FROM orders WHERE to_refund`)
	for _, order := range orders {
		failed = errors.Join(failed, withdrawAndRefund(ctx, db, log, accounts, order[0]))
	}
	// The choice is random so that orders which keep failing hold up no others.
	orders, err := pairs(ctx, db, `
		SELECT id, account FROM orders WHERE (paid OR account = '') AND adopted <> to_adopt ORDER BY RANDOM() LIMIT 50`)
	failed = errors.Join(failed, err)
	for _, order := range orders {
		failed = errors.Join(failed, takeOver(ctx, db, accounts["default"], order[0]))
	}
	_, err = db.ExecContext(ctx, `UPDATE refunds SET tries = 1 WHERE tries = 0`) // nothing says how long these have waited
	if err != nil {
		return errors.Join(failed, err)
	}
	for name, j := range accounts {
		rows, err := pairs(ctx, db, `
			SELECT payment_id, item FROM refunds WHERE sender = $1 OR ($1 = 'default' AND (sender IS NULL OR sender = 'old'))`, name)
		failed = errors.Join(failed, err)
		for _, row := range rows {
			result, err := refund(ctx, db, j, row[0], row[1])
			if errors.Is(err, errWholeOrder) {
				result = journal.Refund{State: journal.RefundDone, Reason: err.Error()}
			}
			if result.State == journal.RefundDone || result.State == journal.RefundRefused {
				ended := string(result.State)
				if result.Unconfirmed {
					ended = "unconfirmed"
				}
				_, err = db.ExecContext(ctx, `UPDATE refunds SET sender = $1, reason = $2 WHERE payment_id = $3 AND item = $4`,
					ended, result.Reason, row[0], row[1])
			}
			if !errors.Is(err, errOldRefund) { // which staff are shown
				failed = errors.Join(failed, err)
			}
		}
	}
	return failed
}

// pairs returns the rows of a query that selects two columns.
func pairs(ctx context.Context, db *sql.DB, query string, args ...any) (all [][2]string, err error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var pair [2]string
		if err := rows.Scan(&pair[0], &pair[1]); err != nil {
			return nil, err
		}
		all = append(all, pair)
	}
	return all, rows.Err()
}

func handBack(ctx context.Context, db *sql.DB, j account, key string) error {
	order, err := check(ctx, db, j, key)
	if err != nil || order.State != journal.OrderUnpaid {
		return err
	}
	_, err = db.ExecContext(ctx, `UPDATE orders SET moved = FALSE, held = FALSE WHERE id = $1`, key)
	return err
}

func payOn(
	ctx context.Context, db *sql.DB, log *slog.Logger, accounts map[string]account,
	to, key string, request govukpay.CreatePaymentRequest,
) (journal.Order, error) {
	var from string
	if err := db.QueryRowContext(ctx, `SELECT account FROM orders WHERE id = $1`, key).Scan(&from); err != nil {
		return journal.Order{}, err
	}
	if from != to && from != "" {
		if order, err := accounts[to].StoredOrder(ctx, key); err != nil || order.CloseRequested || len(order.PaidBy) > 0 {
			return journal.Order{}, cmp.Or(err, errNotHere) // it has left that account, and cannot go back
		}
		order, err := check(ctx, db, accounts[from], key)
		if err != nil || order.State == journal.OrderCapturable {
			return order, err // closing would release the money
		}
		order, err = accounts[from].CloseOrder(ctx, key)
		if err != nil || order.State != journal.OrderClosed {
			return order, err // the user got there first, so the order stays and is fulfilled
		}
		if err := setAccount(ctx, db, log, key, from, to); err != nil {
			return journal.Order{}, err
		}
	}
	return pay(ctx, db, accounts[to], key, request)
}

// setAccount gives sql.ErrNoRows if the order has gone elsewhere. A withdrawal always wins.
func setAccount(ctx context.Context, db *sql.DB, log *slog.Logger, key, from, to string) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	err = tx.QueryRowContext(ctx, `
		UPDATE orders SET account = $1, held = FALSE
		WHERE id = $2 AND (account IN ($1, $3) OR $1 = '') RETURNING id`, to, key, from).Scan(&key)
	if err != nil {
		return err
	}
	// A restore needs this line. Writing it while the row is locked keeps an order's lines in order.
	log.InfoContext(ctx, "account set", "order", key, "account", to)
	return tx.Commit()
}

// withdraw returns the IDs of the payments that took money, by account. After an error, call it again.
func withdraw(
	ctx context.Context, db *sql.DB, log *slog.Logger, accounts map[string]account, key string,
) (map[string][]string, error) {
	if err := setAccount(ctx, db, log, key, "", ""); err != nil {
		return nil, err
	}
	paidBy := map[string][]string{}
	for name, j := range accounts {
		if err := takeOver(ctx, db, j, key); err != nil {
			return nil, err
		}
		order, err := j.CloseOrder(ctx, key)
		if err != nil {
			return nil, err
		}
		if len(order.PaidBy) > 0 {
			paidBy[name] = order.PaidBy
		}
	}
	return paidBy, nil
}

// setToRefund withdraws an order, and leaves finish to give back what is left of every payment.
func setToRefund(ctx context.Context, db *sql.DB, log *slog.Logger, key string) error {
	err := db.QueryRowContext(ctx, `UPDATE orders SET to_refund = TRUE, account = '' WHERE id = $1 RETURNING id`, key).Scan(&key)
	if err == nil {
		log.InfoContext(ctx, "order refunded", "order", key) // a restore needs this line
	}
	return err
}

// withdrawAndRefund does that without waiting for finish.
func withdrawAndRefund(ctx context.Context, db *sql.DB, log *slog.Logger, accounts map[string]account, key string) error {
	if err := setToRefund(ctx, db, log, key); err != nil {
		return err
	}
	// The journal knows nothing of a row that staff repaid another way, so it would give back too much.
	repaid, err := pairs(ctx, db, `SELECT payment_id, item FROM refunds WHERE order_id = $1 AND sender = 'repaid'`, key)
	for _, row := range repaid {
		err = cmp.Or(err, askStaff(ctx, db, key, row[0], "repaid"))
	}
	for _, j := range accounts {
		if err == nil && len(repaid) == 0 {
			_, err = j.RefundOrder(ctx, key)
		}
	}
	if err != nil {
		return err
	}
	if _, err := withdraw(ctx, db, log, accounts, key); err != nil { // which adopts the old payments, so they go back too
		return err
	}
	_, err = db.ExecContext(ctx, `UPDATE orders SET to_refund = FALSE WHERE id = $1`, key)
	return err
}

func adoptSince(ctx context.Context, db *sql.DB, client *govukpay.Client, j account, backup time.Time) error {
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{From: backup.Add(-time.Hour)}) {
		if err != nil {
			return err
		}
		var fulfilled bool
		if err := db.QueryRowContext(ctx, `SELECT paid FROM orders WHERE id = $1`, payment.Reference).Scan(&fulfilled); err != nil {
			return fmt.Errorf("the order of payment %s: %w", payment.ID, err)
		}
		if isCorrection(&payment) || (givenBack(&payment) && !fulfilled) {
			continue // it did not pay for the order
		}
		if _, err := j.AdoptPayment(ctx, payment.Reference, payment.ID); err != nil {
			return err
		}
	}
	return nil
}

// setAsideAgain stops staff from being asked about a payment that they had dealt with.
func setAsideAgain(ctx context.Context, db *sql.DB, j account, key, paymentID string) error {
	_, err := db.ExecContext(ctx, `
		INSERT INTO to_check (order_id, payment_id, why, done) VALUES ($1, $2, 'unwanted', TRUE)
		ON CONFLICT DO NOTHING`, key, paymentID)
	if err != nil {
		return err
	}
	order, err := check(ctx, db, j, key)
	if err == nil && slices.Contains(order.Resolvable, paymentID) {
		_, err = j.ResolveOrder(ctx, key, paymentID)
	}
	return err
}

// settleAgain stops a refund that staff had dropped or made another way. Its journal cannot
// reach GOV.UK Pay, so it can record a refund that the backup lacks without sending it.
func settleAgain(
	ctx context.Context, store journal.Store, name, paymentID, item string, amount govukpay.Pence, decision journal.Finding,
) error {
	if decision != journal.Made && decision != journal.Dropped {
		return nil // "not made" may no longer be true
	}
	client, err := govukpay.NewClient("api_test_offline", govukpay.WithBaseURL("https://pay.invalid"),
		govukpay.WithHTTPClient(&http.Client{Transport: offline{}}), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
	if err != nil {
		return err
	}
	j := journal.New(client, store, journal.WithAccount(name))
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
