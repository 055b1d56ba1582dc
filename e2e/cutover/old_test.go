package cutover

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// oldCode is a service as teams write it by hand. It creates a payment at every click,
// stores one ID for each order, and notes a refund only when the answer comes.
type oldCode struct {
	db   *sql.DB
	srv  *mockserver.Server
	http *http.Client
	// These are the changes of step 1.
	savesEveryID, claimsRefunds bool
}

type oldAnswer struct {
	PaymentID string `json:"payment_id"`
	RefundID  string `json:"refund_id"`
	Amount    govukpay.Pence
	State     struct{ Status string }
}

func (o oldCode) call(ctx context.Context, method, path string, fields map[string]any) (answer oldAnswer, err error) {
	var body bytes.Buffer
	if fields != nil {
		if err := json.NewEncoder(&body).Encode(fields); err != nil {
			return answer, err
		}
	}
	req, err := http.NewRequestWithContext(ctx, method, o.srv.URL()+"/v1/payments"+path, &body)
	if err != nil {
		return answer, err
	}
	req.Header.Set("Authorization", "Bearer "+o.srv.APIKey())
	req.Header.Set("Content-Type", "application/json")
	resp, err := o.http.Do(req)
	if err != nil {
		return answer, err
	}
	defer resp.Body.Close()
	if resp.StatusCode >= http.StatusBadRequest {
		return answer, fmt.Errorf("GOV.UK Pay answered %s", resp.Status)
	}
	err = json.NewDecoder(resp.Body).Decode(&answer)
	return answer, err
}

// pay returns the ID of the payment to send the user to.
func (o oldCode) pay(ctx context.Context, key string) (string, error) {
	if err := o.db.QueryRowContext(ctx, `SELECT id FROM orders WHERE id = $1 AND NOT paid`, key).Scan(&key); err != nil {
		return "", err
	}
	request := requestFor(key)
	created, err := o.call(ctx, http.MethodPost, "", map[string]any{
		"amount": int64(request.Amount), "reference": key, "description": request.Description, "return_url": request.ReturnURL,
	})
	if err != nil {
		return "", err
	}
	if o.savesEveryID {
		return created.PaymentID, savePayment(ctx, o.db, key, created.PaymentID)
	}
	_, err = o.db.ExecContext(ctx, `UPDATE orders SET payment_id = $1 WHERE id = $2`, created.PaymentID, key)
	return created.PaymentID, err
}

func (o oldCode) comeBack(ctx context.Context, key string) error {
	var id string
	if err := o.db.QueryRowContext(ctx, `SELECT payment_id FROM orders WHERE id = $1`, key).Scan(&id); err != nil {
		return err
	}
	payment, err := o.call(ctx, http.MethodGet, "/"+id, nil)
	if err != nil || payment.State.Status != "success" {
		return err
	}
	return fulfilOnce(ctx, o.db, key, id, payment.Amount)
}

func (o oldCode) refund(ctx context.Context, paymentID, item string) error {
	var amount int64
	err := o.db.QueryRowContext(ctx, `SELECT amount FROM refunds WHERE payment_id = $1 AND item = $2 AND refund_id IS NULL`,
		paymentID, item).Scan(&amount)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err == nil && o.claimsRefunds {
		err = claimRefund(ctx, o.db, paymentID, item)
	}
	if err != nil {
		return err
	}
	made, err := o.call(ctx, http.MethodPost, "/"+paymentID+"/refunds", map[string]any{"amount": amount})
	if err != nil {
		return err
	}
	return saveRefundID(ctx, o.db, paymentID, item, made.RefundID)
}

func saveRefundID(ctx context.Context, db *sql.DB, paymentID, item, refundID string) error {
	_, err := db.ExecContext(ctx, `UPDATE refunds SET refund_id = $1 WHERE payment_id = $2 AND item = $3`,
		refundID, paymentID, item)
	return err
}

const fee govukpay.Pence = 9200

func requestFor(key string) govukpay.CreatePaymentRequest {
	return govukpay.CreatePaymentRequest{
		Amount: fee, Reference: key, Description: "Parking permit", ReturnURL: "https://service.example.org/orders/" + key,
	}
}
