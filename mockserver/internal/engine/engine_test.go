package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newTestEngine(t *testing.T, settings Settings) (*Engine, int64) {
	t.Helper()
	e := New(Config{FrozenAt: time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)})
	a, err := e.AddAccount(settings, "")
	require.NoError(t, err)
	return e, a.ID
}

func newTestPayment(t *testing.T, e *Engine, account int64) Payment {
	t.Helper()
	p, _, err := e.CreatePayment(account, PaymentRequest{
		Amount: 100, Reference: "R", Description: "D", ReturnURL: "https://service.example.org",
	}, Idempotency{})
	require.NoError(t, err)
	return p
}

func TestDueWorkRunsInOrderAtItsOwnTime(t *testing.T) {
	e, _ := newTestEngine(t, Settings{})
	began := e.Now()
	var ran []string
	for i, wait := range []time.Duration{2 * time.Hour, time.Hour, 2 * time.Hour, 4 * time.Hour} {
		e.RunAt(AnyAccount, began.Add(wait), func() { ran = append(ran, fmt.Sprint(i, " ", e.now.Sub(began))) })
	}
	require.NoError(t, e.Advance(3*time.Hour))
	assert.Equal(t, []string{"1 1h0m0s", "0 2h0m0s", "2 2h0m0s"}, ran)
	assert.ErrorContains(t, e.Advance(math.MaxInt64), "292 years")
}

func TestATokenIsConsumedOnceAndCanBeDeleted(t *testing.T) {
	e, account := newTestEngine(t, Settings{})
	p := newTestPayment(t, e, account)
	again, err := e.ReadPayment(account, p.ID)
	require.NoError(t, err)

	for _, used := range []bool{false, true} {
		target, err := e.ConsumeToken(p.Token)
		require.NoError(t, err)
		assert.Equal(t, p.ID, target.Payment.ID)
		assert.Equal(t, used, target.Used)
	}
	require.NoError(t, e.DeleteToken(p.Token))
	for _, token := range []string{p.Token, "", strings.Repeat("z", 36), e.newUUID()} {
		_, err = e.ResolveToken(token)
		assert.Equal(t, TokenInvalid, AsRefusal(err).Identifier)
	}

	target, err := e.ResolveToken(again.Token)
	require.NoError(t, err)
	assert.False(t, target.Used)
	assert.Len(t, e.spentTokens, 1, "only spent tokens are stored")

	require.NoError(t, e.Advance(tokenLife))
	_, err = e.ResolveToken(again.Token)
	assert.Error(t, err)
}

func TestEveryTokenIsAUUIDThatOpensInOneSpellingOnly(t *testing.T) {
	e, account := newTestEngine(t, Settings{})
	id := newTestPayment(t, e, account).ID
	for range 500 {
		p, err := e.ReadPayment(account, id)
		require.NoError(t, err)
		require.Regexp(t, `^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`, p.Token)
		target, err := e.ResolveToken(p.Token)
		require.NoError(t, err)
		require.Equal(t, id, target.Payment.ID)
		for _, mark := range []int{14, 19} {
			_, err = e.ResolveToken(p.Token[:mark] + "5" + p.Token[mark+1:])
			require.Error(t, err)
		}
	}
}

func TestATokenFromBeforeAResetLeadsNowhere(t *testing.T) {
	e, account := newTestEngine(t, Settings{})
	old := newTestPayment(t, e, account)
	e.Reset()
	for range 20 {
		newTestPayment(t, e, account)
	}
	_, err := e.ResolveToken(old.Token)
	assert.Error(t, err)
}

func TestADirectDebitAgreementHasATokenUntilItsPayerAnswers(t *testing.T) {
	e, account := newTestEngine(t, Settings{Provider: DirectDebit})
	g, err := e.CreateAgreement(account, AgreementRequest{Type: OnDemand, ReturnURL: "https://service.example.org"})
	require.NoError(t, err)
	target, err := e.ResolveToken(g.Token)
	require.NoError(t, err)
	assert.Equal(t, g.ID, target.Agreement.ID)

	_, err = e.UserCancelDebitAgreement(g.ID)
	require.NoError(t, err)
	g, err = e.ReadAgreement(account, g.ID)
	require.NoError(t, err)
	assert.Equal(t, AgreementCancelled, g.Status)
	assert.Empty(t, g.Token)
}

func TestASweepExpiresOnlyWhatIsOlderThanItsWindow(t *testing.T) {
	e, account := newTestEngine(t, Settings{})
	old := newTestPayment(t, e, account)
	require.NoError(t, e.Advance(time.Hour))
	newTestPayment(t, e, account)
	assert.Zero(t, e.SweepCharges())
	e.config.SweepWindow = time.Hour
	assert.Equal(t, 1, e.SweepCharges())
	old, err := e.Payment(AnyAccount, old.ID)
	require.NoError(t, err)
	assert.Equal(t, Expired, old.Status)
}

func TestAPaymentIsFoundByItsProvidersID(t *testing.T) {
	e, account := newTestEngine(t, Settings{Provider: Worldpay})
	p, err := e.Pay(newTestPayment(t, e, account).ID, Payer{ChooseCard: OutcomeSuccess, FillBlanks: true})
	require.NoError(t, err)
	found, err := e.PaymentByProviderID(AnyAccount, Worldpay, p.ProviderID)
	require.NoError(t, err)
	assert.Equal(t, p.ID, found.ID)
	_, err = e.PaymentByProviderID(AnyAccount, Smartpay, p.ProviderID)
	assert.Equal(t, NotFound, AsRefusal(err).Identifier)
}

// An illegal transition panics, so this fails if any guard lets one through.
func TestNoOrderOfActionsBreaksTheStateMachine(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 1))
	for _, provider := range []Provider{Sandbox, Stripe, DirectDebit} {
		e, account := newTestEngine(t, Settings{Provider: provider})
		e.config.Delays = Delays{Capture: time.Hour, Refund: time.Hour}
		payer := func() Payer { return Payer{CardNumber: testCards[dice.IntN(len(testCards))].Number, FillBlanks: true} }
		actions := []func(string) (Payment, error){
			e.Start, e.Confirm, e.UserCancel, e.ConfirmCapture, e.FailCapture,
			func(id string) (Payment, error) { return e.Pay(id, payer()) },
			func(id string) (Payment, error) { return e.EnterCard(id, payer()) },
			func(id string) (Payment, error) { return e.ConfirmDebit(id, payer()) },
			func(id string) (Payment, error) { return e.Cancel(account, id) },
			func(id string) (Payment, error) { return e.Capture(account, id) },
			func(id string) (Payment, error) {
				_, err := e.CreateRefund(account, id, 60, nil)
				return Payment{}, err
			},
			func(string) (Payment, error) { return Payment{}, e.Advance(time.Hour) },
		}
		for range 300 {
			p := newTestPayment(t, e, account)
			for range 12 {
				before, _ := e.Payment(account, p.ID)
				_, err := actions[dice.IntN(len(actions))](p.ID)
				after, _ := e.Payment(account, p.ID)
				require.GreaterOrEqual(t, after.RefundAvailable(), int64(0))
				if err != nil {
					require.Equal(t, before, after, "a refusal changed the payment: %v", err)
				}
			}
		}
	}
}

func TestAnAccountMayHaveSeveralKeys(t *testing.T) {
	e, account := newTestEngine(t, Settings{})
	_, ok := e.Authenticate("")
	assert.False(t, ok)
	for _, asked := range []string{"chosen", ""} {
		key, err := e.AddAPIKey(account, asked)
		require.NoError(t, err)
		found, _ := e.Authenticate(key)
		assert.Equal(t, account, found.ID)
	}
	e.Accounts()[0].APIKeys[1] = "a copy"
	assert.Equal(t, "chosen", e.Accounts()[0].APIKeys[1])
}
