package engine

import (
	"reflect"
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// fill gives an account some of everything that the engine keeps.
func fill(t *testing.T, e *Engine, account int64) {
	t.Helper()
	expired, disputed := newTestPayment(t, e, account), newTestPayment(t, e, account)
	_, err := e.ConsumeToken(disputed.Token)
	require.NoError(t, err)
	_, err = e.Expire(expired.ID)
	require.NoError(t, err)
	_, err = e.Pay(disputed.ID, Payer{ChooseCard: OutcomeSuccess, FillBlanks: true})
	require.NoError(t, err)
	_, err = e.CreateRefund(account, disputed.ID, 10, nil)
	require.NoError(t, err)
	_, err = e.OpenDispute(disputed.ID, "")
	require.NoError(t, err)
	agreements, _, err := e.Seed([]AnySeed{AgreementSeed{Origin: Origin{AccountID: account}}})
	require.NoError(t, err)
	_, _, err = e.CreatePayment(account, PaymentRequest{
		Amount: 100, Reference: "R", Description: "D", Mode: ModeAgreement, AgreementID: agreements[0],
	}, Idempotency{Key: "a-key"})
	require.NoError(t, err)
}

// sizes measures every list and map of records, so it covers one that is added later.
func sizes(e *Engine) map[string]int {
	found, fields := map[string]int{"tasks": len(e.tasks)}, reflect.ValueOf(e.records)
	for i := range fields.NumField() {
		if f := fields.Field(i); f.Kind() == reflect.Map || f.Kind() == reflect.Slice {
			found[fields.Type().Field(i).Name] = f.Len()
		}
	}
	return found
}

func TestAnAccountsResetLeavesNothingOfItAndAllOfAnother(t *testing.T) {
	e, kept := newTestEngine(t, Settings{})
	gone, err := e.AddAccount(Settings{}, "")
	require.NoError(t, err)
	fill(t, e, kept)
	before := sizes(e)
	fill(t, e, gone.ID)
	for name, size := range sizes(e) {
		require.Greater(t, size, before[name], "fill adds nothing to %s", name)
	}
	var payments []weak.Pointer[payment]
	for _, p := range e.paymentByID {
		if p.AccountID == gone.ID {
			payments = append(payments, weak.Make(p))
		}
	}

	require.NoError(t, e.ResetAccount(gone.ID))
	assert.Equal(t, before, sizes(e))
	assert.True(t, e.KnowsIdempotencyKey(kept, "a-key"))
	assert.False(t, e.KnowsIdempotencyKey(gone.ID, "a-key"))
	runtime.GC()
	for _, p := range payments {
		assert.Nil(t, p.Value(), "something still holds a payment")
	}
	assert.Equal(t, 1, e.SweepCharges())
	assert.Equal(t, NotFound, AsRefusal(e.ResetAccount(3)).Identifier)
}

func TestTokensAndDueWorkOutlastAnotherAccountsReset(t *testing.T) {
	e, kept := newTestEngine(t, Settings{})
	gone, err := e.AddAccount(Settings{}, "")
	require.NoError(t, err)
	first := newTestPayment(t, e, gone.ID)
	unspent := newTestPayment(t, e, kept)
	spent := newTestPayment(t, e, kept)
	last := newTestPayment(t, e, gone.ID)
	_, err = e.ConsumeToken(spent.Token)
	require.NoError(t, err)

	require.NoError(t, e.ResetAccount(gone.ID))
	for _, p := range []Payment{unspent, spent, newTestPayment(t, e, gone.ID), newTestPayment(t, e, kept)} {
		target, err := e.ResolveToken(p.Token)
		require.NoError(t, err)
		assert.Equal(t, p.ID, target.Payment.ID)
		assert.Equal(t, p.ID == spent.ID, target.Used)
	}
	for _, p := range []Payment{first, last} {
		_, err = e.ResolveToken(p.Token)
		assert.Equal(t, TokenInvalid, AsRefusal(err).Identifier)
	}
	require.NoError(t, e.Advance(ExpiryWindow+time.Minute))
	assert.Equal(t, 4, e.SweepCharges())
}
