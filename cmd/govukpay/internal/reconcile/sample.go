package reconcile

import (
	"context"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// sampleReturned is the one payment of the sample day whose user came back.
const sampleReturned = "CT-1"

func sampleOptions(day time.Time) []mockserver.Option {
	return []mockserver.Option{
		mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}),
		mockserver.WithFrozenClock(day.Add(22 * time.Hour)),
		mockserver.WithRandomSeed(1), // so that a file for -records can name the payments
	}
}

// addSample gives the mock a day to report on, and earlier payments that have settled.
func addSample(ctx context.Context, mock *mockserver.Server, day, end time.Time) error {
	const paid, declined = govukpay.StatusSuccess, govukpay.StatusFailed
	earlier := day.AddDate(0, 0, -6).Add(12 * time.Hour)
	coded := govukpay.Metadata{"ledger_code": govukpay.StringValue("AB100")}
	ids, err := mock.Seed([]mockserver.SeedPayment{
		{Reference: "PK-1", Status: paid, CreatedDate: earlier, Amount: 7000},
		{Reference: "PK-2", Status: paid, CreatedDate: earlier, Amount: 12050, Refunds: []govukpay.Pence{550}},
		{Reference: "PK-3", Status: declined, CreatedDate: earlier.AddDate(0, 0, 1)},
		{Reference: "CT-0", Status: paid, CreatedDate: day.Add(-time.Millisecond)},
		{
			Reference: sampleReturned, Status: paid, CreatedDate: day, Amount: 145000,
			Refunds: []govukpay.Pence{2000}, Metadata: coded,
		},
		{Reference: "CT-2", Status: paid, CreatedDate: day.Add(9 * time.Hour), Amount: 9950, Metadata: coded},
		{Reference: "=1+1", Status: declined, CreatedDate: day.Add(12 * time.Hour)},
	}...)
	if err != nil {
		return err
	}
	if _, err := mock.OpenDispute(ids[0], govukpay.ReasonFraudulent); err != nil {
		return err
	}

	late, err := mock.Client().Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 3000, Reference: "CT-3", Description: "Council tax", ReturnURL: "https://service.example.org/paid",
	})
	if err != nil {
		return err
	}
	if err := mock.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure}); err != nil {
		return err
	}
	if err := mock.Pay(late.ID, mockserver.CardVisa); err != nil {
		return err
	}
	mock.Advance(end.Sub(mock.Now()))
	unfinished := mockserver.SeedPayment{Reference: "CT-4", Status: govukpay.StatusStarted, CreatedDate: end.Add(-time.Minute)}
	_, err = mock.Seed(unfinished)
	return err
}
