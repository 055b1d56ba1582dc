package govukpay_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// subscriber has a new agreement with a realistic Adyen account.
type subscriber struct {
	*testing.T
	srv    *mockserver.Server
	client *govukpay.Client
	id     string
}

func asSubscriber(t *testing.T, test func(subscriber)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.Realistic(), mockserver.WithoutListener(),
			mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}))
		agreement, err := srv.Client().Agreements.Create(t.Context(),
			govukpay.CreateAgreementRequest{Reference: "r", Description: "d"})
		require.NoError(t, err)
		test(subscriber{t, srv, srv.Client(), agreement.ID})
	})
}

// setUp creates a set-up payment, and pays it if there is a card.
func (s subscriber) setUp(card mockserver.Card) {
	payment, err := s.client.Payments.Create(s.Context(), govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "r", Description: "d", ReturnURL: "https://service.example.org", SetUpAgreement: s.id,
	})
	require.NoError(s, err)
	if card != "" {
		require.NoError(s, s.srv.Pay(payment.ID, card))
	}
}

func (s subscriber) charge() error {
	return errOf(s.client.Payments.Create(s.Context(), govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "r", Description: "d", AuthorisationMode: govukpay.ModeAgreement, AgreementID: s.id,
	}))
}

// activate gives the agreement a card, and charges that once.
func (s subscriber) activate() {
	s.setUp(mockserver.CardVisa)
	time.Sleep(time.Hour)
	require.NoError(s, s.charge())
	time.Sleep(time.Hour)
}

func (s subscriber) loseCard() {
	s.activate()
	require.NoError(s, s.srv.DisableCard(s.id))
}

func TestNeedsAnotherSetUpTellsADeadCardFromOneBeingSaved(t *testing.T) {
	const good, bad = mockserver.CardVisa, mockserver.CardDeclined
	for name, tc := range map[string]struct {
		stage func(subscriber)
		want  bool
	}{
		"no set-up payment":   {func(subscriber) {}, false},
		"just paid":           {func(s subscriber) { s.setUp(good) }, false},
		"paid a minute ago":   {func(s subscriber) { s.setUp(good); time.Sleep(time.Minute) }, false},
		"still payable":       {func(s subscriber) { s.setUp(bad); s.setUp(""); time.Sleep(time.Minute) }, false},
		"paid, then declined": {func(s subscriber) { s.setUp(good); s.setUp(bad); time.Sleep(time.Minute) }, false},
		"abandoned":           {func(s subscriber) { s.setUp(""); time.Sleep(2 * time.Hour) }, true},
		"card disabled":       {subscriber.loseCard, true},
		"card just replaced":  {func(s subscriber) { s.loseCard(); s.setUp(good) }, false},
		"new card declined":   {func(s subscriber) { s.loseCard(); s.setUp(bad) }, true},
		"new card disabled":   {func(s subscriber) { s.loseCard(); s.loseCard() }, true},
		"cancelled": {
			func(s subscriber) { s.activate(); require.NoError(s, s.client.Agreements.Cancel(s.Context(), s.id)) }, true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			asSubscriber(t, func(s subscriber) {
				tc.stage(s)
				require.ErrorIs(s, s.charge(), govukpay.ErrAgreementInactive)
				got, err := s.client.Agreements.NeedsAnotherSetUp(s.Context(), s.id)
				require.NoError(s, err)
				assert.Equal(s, tc.want, got)
			})
		})
	}
}

func TestNeedsAnotherSetUpIsFalseForAnActiveAgreementOrAFailedSearch(t *testing.T) {
	asSubscriber(t, func(s subscriber) {
		s.activate()
		got, err := s.client.Agreements.NeedsAnotherSetUp(s.Context(), s.id)
		require.NoError(s, err)
		assert.False(s, got)

		require.NoError(s, s.srv.DisableCard(s.id))
		require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpSearchPayments}))
		got, err = s.client.Agreements.NeedsAnotherSetUp(s.Context(), s.id)
		require.ErrorIs(s, err, govukpay.ErrUnavailable)
		assert.False(s, got)
	})
}

func TestWaitFollowsAnAgreementUntilItsCardIsSavedOrKnownToBeDead(t *testing.T) {
	asSubscriber(t, func(s subscriber) {
		wait := func() (govukpay.AgreementStatus, time.Duration) {
			start := time.Now()
			agreement, err := s.client.Agreements.Wait(s.Context(), s.id)
			require.NoError(s, err)
			return agreement.Status, time.Since(start).Truncate(time.Minute)
		}
		for range 2 { // the first card, and then one that replaces it
			s.setUp(mockserver.CardVisa)
			require.NoError(s, s.srv.AddFault(mockserver.Fault{
				Kind: mockserver.FaultError, Operation: mockserver.OpGetAgreement, Times: 10,
			}))
			status, took := wait()
			assert.Equal(s, []any{govukpay.AgreementActive, 2 * time.Minute}, []any{status, took})

			require.NoError(s, s.srv.DisableCard(s.id))
			status, took = wait()
			assert.Equal(s, []any{govukpay.AgreementInactive, time.Duration(0)}, []any{status, took})

			s.setUp(mockserver.CardDeclined)
		}
	})
}

func TestWaitGivesUpOnAnAgreementOnlyWhenItMust(t *testing.T) {
	asSubscriber(t, func(s subscriber) {
		ctx, cancel := context.WithTimeout(s.Context(), time.Minute)
		defer cancel()
		assert.ErrorIs(s, errOf(s.client.Agreements.Wait(ctx, "mistyped")), govukpay.CodeGetAgreementNotFound)
		assert.Len(s, s.srv.Requests(), 4, "one create, and three reads")

		_, err := s.client.Agreements.Wait(ctx, s.id)
		assert.ErrorIs(s, err, context.DeadlineExceeded)
		assert.ErrorContains(s, err, "still created")
	})
}
