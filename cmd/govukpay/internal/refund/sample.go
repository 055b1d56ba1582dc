package refund

import (
	"errors"
	"maps"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/mockserver"
)

// sample is what -demo refunds when no file is named.
var sample = []sheet.Row{
	{Line: 2, PaymentID: "hu20sqlact5260q2nanm0q8u93", Amount: 1000, Key: "item-1"},
	{Line: 3, PaymentID: "hu20sqlact5260q2nanm0q8u93", Amount: 1000, Key: "item-2"},
	{Line: 4, PaymentID: "4s1c9ek7vd0t2mqa6jn8r3bgfo", Amount: 123450},
	{Line: 5, PaymentID: "p7l0d2u5i9gbq4t1ce8mk6va3r", Amount: 4500},
}

// readSample stands in for [sheet.ReadRefunds].
func readSample(add func(sheet.Row) error) (columns sheet.Columns, err error) {
	for _, row := range sample {
		err = errors.Join(err, add(row))
	}
	return sheet.Columns{Amount: `column B ("amount")`}, err
}

// addSample makes up a payment for each one that rows name. Someone else has
// already made the last sample row's refund.
func addSample(mock *mockserver.Server, rows []*row) error {
	amounts := map[string]govukpay.Pence{}
	for _, row := range rows {
		amounts[row.PaymentID] += row.Amount
	}
	for _, id := range slices.Sorted(maps.Keys(amounts)) { // in order, so that a ticket works in the next demo
		seed := mockserver.SeedPayment{ID: id, Status: govukpay.StatusSuccess, Reference: "DEMO", Amount: amounts[id] + 5000}
		if last := sample[len(sample)-1]; id == last.PaymentID {
			seed.Refunds = []govukpay.Pence{last.Amount}
		}
		if _, err := mock.Seed(seed); err != nil {
			return err
		}
	}
	return nil
}
