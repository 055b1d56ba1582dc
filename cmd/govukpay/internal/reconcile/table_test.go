package reconcile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestEveryMetadataKeyGetsAColumnOfText(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	_, err := mock.Seed(
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Metadata: govukpay.Metadata{
			"=key": govukpay.StringValue("@SUM(A1)"), "rate": govukpay.NumberValue("97.50"),
		}},
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Metadata: govukpay.Metadata{
			"centre": govukpay.StringValue("a,b"),
		}},
	)
	require.NoError(t, err)
	got := run(t, mock)
	assert.Contains(t, got.out, ",provider_id,'=key (metadata),centre (metadata),rate (metadata),provider,")
	assert.Equal(t, []string{"", "'@SUM(A1)"}, got.column(t, "'=key (metadata)"))
	assert.Equal(t, []string{"a,b", ""}, got.column(t, "centre (metadata)"))
	assert.Equal(t, []string{"", "97.50"}, got.column(t, "rate (metadata)"))
}

func TestRefundsAndDisputesCarryTheCodesOfAnOldPayment(t *testing.T) {
	t.Parallel()
	mock := start(t, 60, mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true})
	ids, err := mock.Seed(mockserver.SeedPayment{
		Status: govukpay.StatusSuccess, Reference: "CT-9", Metadata: govukpay.Metadata{"code": govukpay.StringValue("AB100")},
	})
	require.NoError(t, err)
	mock.Advance(60 * day)
	refund(t, mock, ids[0], 100)
	dispute(t, mock, ids[0], govukpay.DisputeUnderReview)

	got := run(t, mock)
	assert.Equal(t, []string{"refund", "dispute"}, got.column(t, "type"))
	assert.Equal(t, []string{"CT-9", "CT-9"}, got.column(t, "reference"))
	assert.Equal(t, []string{"AB100", "AB100"}, got.column(t, "code (metadata)"))
}

func TestTheSurchargeIsShownApart(t *testing.T) {
	t.Parallel()
	mock := startStripe(t, summerDay.In(time.UTC))
	pay(t, mock, "surcharged", 2000, mockserver.CardCorporateCredit)
	assert.Regexp(t, `,22.50,success,.*,0.43,.*,stripe,2027-06-01,2.50,22.07\n$`, run(t, mock).out)
}
