package govukpay_test

import (
	"fmt"
	"iter"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func everyResult[T any](t *testing.T, all iter.Seq2[T, error]) []T {
	t.Helper()
	var items []T
	for item, err := range all {
		require.NoError(t, err)
		items = append(items, item)
	}
	return items
}

func TestSearchLeavesOutOtherBrands(t *testing.T) {
	labels := map[govukpay.CardBrand]string{
		govukpay.BrandVisa: "Visa", govukpay.BrandMastercard: "Mastercard",
		govukpay.BrandMaestro: "Maestro", govukpay.BrandJCB: "Jcb",
		govukpay.BrandAmericanExpress: "American Express", govukpay.BrandDinersClub: "Diners Club", "unionpay": "Union Pay",
	}
	results := `{"payment_id":"no card"}`
	for brand, label := range labels {
		results += fmt.Sprintf(`,{"payment_id":%q,"card_details":{"card_brand":%q}}`, brand, label)
	}
	client := answering(answer(200, `{"total":8,"results":[`+results+`]}`)).client(t)
	for brand := range labels {
		page, err := client.Payments.Search(t.Context(), govukpay.PaymentFilter{CardBrand: brand})
		require.NoError(t, err)
		require.Len(t, page.Results, 1, brand)
		assert.Equal(t, string(brand), page.Results[0].ID)
		assert.Equal(t, [2]int{1, 8}, [2]int{page.Count, page.Total})
	}
}

func TestAllFindsABrandBeyondPagesOfOthers(t *testing.T) {
	client := mockserver.Start(t).Client()
	for i := range 9 {
		req := telephonePayment()
		if req.ProviderID = fmt.Sprint(i); i%7 == 0 {
			req.CardBrand = govukpay.BrandMastercard
		}
		require.NoError(t, errOf(client.Notifications.Send(t.Context(), req)))
	}
	var found []string
	for _, payment := range everyResult(t, client.Payments.All(t.Context(), govukpay.PaymentFilter{
		CardBrand: govukpay.BrandMastercard, PageSize: 2,
	})) {
		found = append(found, payment.ProviderID)
	}
	assert.ElementsMatch(t, []string{"0", "7"}, found)
}

func TestSearchTextIsEscapedForTheSecondDecoding(t *testing.T) {
	for text, want := range map[string]string{"a%41": "a%2541", "%%fF%25": "%%25fF%2525", "50% a+b %4g %4": "50% a+b %4g %4"} {
		s := answering(answer(200, `{"results":[]}`))
		require.NoError(t, errOf(s.client(t).Payments.Search(t.Context(), govukpay.PaymentFilter{
			Reference: text, Email: text, CardholderName: text,
		})))
		sent, err := url.Parse(s.requests[0].uri)
		require.NoError(t, err)
		assert.Equal(t, url.Values{"reference": {want}, "email": {want}, "cardholder_name": {want}}, sent.Query())
	}
}

func TestAllFindsAnyReference(t *testing.T) {
	references := []string{"aA", "a%41", "a%2541", "{id}", "a}b", "a%7Db", "50% off", "a+b&c", "a\nb", long(252) + "%41"}
	ctx, client := t.Context(), mockserver.Start(t).Client(noRetries)
	for _, reference := range references {
		req := webPayment()
		req.Reference = reference
		require.NoError(t, errOf(client.Payments.Create(ctx, req)))
		require.NoError(t, errOf(client.Agreements.Create(ctx, govukpay.CreateAgreementRequest{
			Reference: reference, Description: "D",
		})))
	}
	for _, reference := range references {
		payments := everyResult(t, client.Payments.All(ctx, govukpay.PaymentFilter{
			Reference: strings.ToUpper(reference), PageSize: 3,
		}))
		require.Len(t, payments, 1, reference)
		assert.Equal(t, reference, payments[0].Reference)
		agreements := everyResult(t, client.Agreements.All(ctx, govukpay.AgreementFilter{
			Reference: strings.ToUpper(reference), PageSize: 3,
		}))
		require.Len(t, agreements, 1, reference)
		assert.Equal(t, reference, agreements[0].Reference)
	}
}

func TestSearchSaysWhyItCannotFindAReference(t *testing.T) {
	s := answering(broken)
	client := s.client(t, govukpay.WithoutValidation())
	for _, err := range []error{
		errOf(client.Payments.Search(t.Context(), govukpay.PaymentFilter{Reference: "a}b"})),
		errOf(client.Payments.Search(t.Context(), govukpay.PaymentFilter{Reference: long(252) + "%41"})),
		errOf(client.Agreements.Search(t.Context(), govukpay.AgreementFilter{Reference: "a%7bb"})),
	} {
		assert.Equal(t, []string{"reference"}, badFields(t, err))
		assert.ErrorContains(t, err, "All finds it")
	}
	assert.Empty(t, s.requests)
}
