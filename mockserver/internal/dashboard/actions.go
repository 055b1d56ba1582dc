package dashboard

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// row is a payment, with the buttons that its state allows and the page that they return to.
type row struct {
	*engine.Payment
	Here place
}

func (p row) AwaitsCard() bool {
	return p.Mode == engine.ModeWeb && (p.Status == engine.Created || p.Status == engine.EnteringCardDetails)
}

func (p row) AwaitsPayer() bool {
	return p.AwaitsCard() || p.AtChallenge() || p.Status == engine.AuthorisationSuccess || p.Status == engine.DebitStarted
}

func (p row) AtChallenge() bool { return p.Status == engine.Authorisation3DSRequired }
func (p row) Capturable() bool  { return p.Status == engine.AwaitingCaptureRequest }
func (p row) Refundable() bool  { return p.Refundability == engine.RefundsAvailable }
func (p row) Disputable() bool  { return p.Status == engine.Captured }

func (p row) AwaitsCapture() bool {
	return p.Status == engine.CaptureApproved || p.Status == engine.CaptureQueued || p.Status == engine.CaptureSubmitted
}

func (p row) AwaitsFee() bool {
	return p.Provider == engine.Adyen && p.Status == engine.Captured && p.Fee == 0
}

// pay finishes the payer's journey from wherever it has got to.
func (d *Dashboard) pay(r *http.Request) error {
	p, err := d.Engine.Payment(engine.AnyAccount, r.PathValue("id"))
	if err == nil && p.Status == engine.Authorisation3DSRequired {
		p, err = d.Engine.PassChallenge(p.ID)
	}
	switch {
	case err != nil:
	case p.Provider == engine.DirectDebit:
		_, err = d.Engine.ConfirmDebit(p.ID, engine.Payer{FillBlanks: true})
	case p.Status == engine.AuthorisationSuccess:
		_, err = d.Engine.Confirm(p.ID)
	default:
		_, err = d.Engine.Pay(p.ID, engine.Payer{ChooseCard: engine.OutcomeSuccess, FillBlanks: true})
	}
	return err
}

func (d *Dashboard) decline(r *http.Request) error {
	if _, err := d.Engine.FailChallenge(r.PathValue("id")); err == nil {
		return nil
	}
	return errorOnly(d.Engine.Pay(r.PathValue("id"), engine.Payer{ChooseCard: engine.OutcomeDeclined, FillBlanks: true}))
}

// onRecord makes a button's action from an engine call that needs only the id in the path.
func onRecord[T any](call func(accountID int64, id string) (T, error)) func(*http.Request) error {
	return func(r *http.Request) error { return errorOnly(call(engine.AnyAccount, r.PathValue("id"))) }
}

// asProvider is [onRecord] for a call that is made for no account.
func asProvider[T any](call func(id string) (T, error)) func(*http.Request) error {
	return func(r *http.Request) error { return errorOnly(call(r.PathValue("id"))) }
}

func (d *Dashboard) switchProvider(r *http.Request) error {
	provider := engine.Provider(r.PostFormValue("provider"))
	if provider == "" {
		return errors.New("the form names no provider")
	}
	return errorOnly(d.Engine.UpdateAccount(placeOf(r).Account, func(s *engine.Settings) { s.Provider = provider }))
}

// refund sends back the amount that the page showed as left, so that a form sent twice refunds once.
func (d *Dashboard) refund(r *http.Request) error {
	amount, err := govukpay.ParsePounds(r.PostFormValue("amount"))
	if err != nil {
		return errors.New("a refund is an amount in pounds, such as 12.50")
	}
	left, err := strconv.ParseInt(r.PostFormValue("left"), 10, 64)
	if err != nil {
		return errors.New("the form does not say how much was left to refund")
	}
	_, err = d.Engine.CreateRefund(engine.AnyAccount, r.PathValue("id"), int64(amount), &left)
	if err != nil && engine.AsRefusal(err).Identifier == engine.RefundAmountMismatch {
		return &engine.Refusal{
			Identifier: engine.WrongState,
			Message:    "the payment's refunds have changed since that page was drawn, so nothing more was refunded",
		}
	}
	return err
}

func (d *Dashboard) dispute(r *http.Request) error {
	return errorOnly(d.Engine.OpenDispute(r.PathValue("id"), ""))
}

func (d *Dashboard) decideDispute(r *http.Request) error {
	return errorOnly(d.Engine.UpdateDispute(r.PathValue("id"), engine.DisputeStatus(r.PostFormValue("status"))))
}

func (d *Dashboard) sendMessage(r *http.Request) error {
	if err := d.Webhooks.Send(r.PathValue("id")); err != nil {
		return err
	}
	// Give the account's receivers a moment, so that the next page shows their answers.
	ctx, cancel := context.WithTimeout(r.Context(), time.Second)
	defer cancel()
	_ = d.Webhooks.Wait(ctx, placeOf(r).Account) // a slower answer shows on reloading
	return nil
}

func (d *Dashboard) advance(r *http.Request) error {
	by, err := time.ParseDuration(r.PostFormValue("by"))
	if err != nil {
		return errors.New("the clock moves by a duration, such as 91m")
	}
	return d.Engine.Advance(by)
}

func errorOnly[T any](_ T, err error) error { return err }
