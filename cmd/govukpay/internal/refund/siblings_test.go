package refund

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAPreviewSaysIfAReferenceThatWasPaidTwiceWouldKeepNothing(t *testing.T) {
	twin := mockserver.SeedPayment{Amount: 6000, Reference: "FINE-7"}
	d := newDesk(t, 0).with(twin, twin, mockserver.SeedPayment{Amount: 2000, Reference: "FINE-7"})
	const warning = "Line 2: this user has paid £60.00 2 times, and after this run every one"
	assert.NotContains(t, oneLine(d.run(head+"<0>,60,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<0>,60,\n<1>,59,").out), warning)
	assert.Contains(t, oneLine(d.run(head+"<0>,60,\n<1>,60,").out), warning)

	require.NoError(t, d.colleague().run(head+"<1>,60,", "-yes").err)
	assert.Contains(t, oneLine(d.run(head+"<0>,60,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<0>,59,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<2>,20,").out), "this user")
}

func TestAReferenceThatCannotBeSearchedForStillPreviews(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 6000, Reference: "{7}"})
	assert.NoError(t, d.run(head+"<0>,60,").err)
}

func TestAPreviewSaysIfTheUserHasHadTheSameSumOnAnotherPayment(t *testing.T) {
	monthly := mockserver.SeedPayment{Amount: 4500, Reference: "GW-4100"}
	d := newDesk(t, 0).with(monthly, monthly, monthly)
	require.NoError(t, d.run(head+"<0>,15,", "-yes").err)
	assert.Contains(t, oneLine(d.run(head+"<1>,15,").out), "Line 2: this user has already had £15.00 back on another payment, "+d.ids[0])
	assert.NotContains(t, d.run(head+"<1>,16,").out, "this user")
	assert.NotContains(t, d.run(head+"<0>,15,\n<1>,15,").out, "this user", "the file has both")
}

func TestADuplicateIsFoundByItsEmailIfItsReferenceWasMistyped(t *testing.T) {
	d := newDesk(t, 0).with(
		mockserver.SeedPayment{Amount: 4500, Reference: "GW-4100", Email: "ann@example.org"},
		mockserver.SeedPayment{Amount: 4500, Reference: "GW 4100", Email: "Ann@example.org", Refunds: pence{4500}},
		mockserver.SeedPayment{Amount: 4500, Reference: "GW-4101", Email: "nn@example.org"},
	)
	got := d.run(head + "<0>,45,")
	assert.Contains(t, oneLine(got.out), "every one of those payments would be refunded in full")
	assert.NotContains(t, got.out, "example.org")
	assert.NotContains(t, d.run(head+"<2>,45,").out, "this user")
}

func TestAnEmailLinksPaymentsUpToThreeMonthsApart(t *testing.T) {
	for days, want := range map[int]bool{-91: false, -89: true, 89: true, 91: false} {
		d := newDesk(t, 0)
		made := d.mock.Now().AddDate(0, 0, -100)
		d = d.with(
			mockserver.SeedPayment{Amount: 4500, Reference: "GW-1", Email: "ann@example.org", CreatedDate: made},
			mockserver.SeedPayment{Amount: 4500, Reference: "GW-2", Email: "ann@example.org", CreatedDate: made.AddDate(0, 0, days)},
		)
		got := d.run(head + "<0>,45,\n<1>,45,")
		require.NoError(t, got.err)
		assert.Equal(t, want, strings.Contains(got.out, "Line 2: this user has paid"), days)
	}
}

func TestAPaymentsRowsAreAddedUpToSeeIfTheUserWouldKeepNothing(t *testing.T) {
	twin := mockserver.SeedPayment{Amount: 6000, Reference: "FINE-7"}
	d := newDesk(t, 0).with(twin, twin)
	got := d.run(head + "<0>,40,fine\n<0>,20,costs\n<1>,60,twice")
	assert.Contains(t, oneLine(got.out), "every one of those payments would be refunded in full")
}

func TestNothingIsPreviewedOrSentAsPreviewedWhileOtherPaymentsCannotBeFound(t *testing.T) {
	twin := mockserver.SeedPayment{Amount: 6000, Reference: "FINE-7"}
	d := newDesk(t, 0).with(twin, twin)
	const file = head + "<0>,60,"
	code := d.run(file).previewCode()
	require.NoError(t, d.colleague().run(head+"<1>,60,", "-yes").err)
	outage := mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpSearchPayments, Times: 1000}
	require.NoError(t, d.mock.AddFault(outage))

	assert.Error(t, d.run(file).err)
	assert.Error(t, d.run(file, "-yes", "-as-previewed", code).err)
	assert.Equal(t, pence{0, 6000}, d.cards())
}
