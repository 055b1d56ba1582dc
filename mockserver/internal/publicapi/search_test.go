package publicapi_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestEveryPaymentFilter(t *testing.T) {
	m := newMock(t)
	ids := m.seed(
		mockserver.SeedPayment{Reference: "Ref-A", Email: "first@example.com", CreatedDate: start.Add(-3 * time.Hour)},
		mockserver.SeedPayment{
			Reference: "Ref-B", Status: "success", Card: mockserver.CardMastercard,
			CardholderName: "Ŵ Payer", CreatedDate: start.Add(-time.Hour),
		},
		mockserver.SeedPayment{Reference: "ref-a", Status: "failed", Code: "P0020", CreatedDate: start.Add(-2 * time.Hour)},
	)
	a, b, c := ids[0], ids[1], ids[2]
	for query, want := range map[string][]string{
		"": {b, c, a}, "state=&email=%20": {b, c, a}, "reference=REF-A": {c, a}, "reference=ref": nil,
		"reference=ref-a&state=created": {a}, "state=failed": {c}, "state=cancelled": nil,
		"email=FIRST@": {a}, "email=f_rst%25.com": {a}, "email=example": {b, a}, "cardholder_name=%C5%B5": {b},
		"card_brand=jcb": {b, c, a}, "agreement_id=none": nil,
		"first_digits_card_number=520082": {b}, "last_digits_card_number=8210": {b}, "last_digits_card_number=0000": nil,
		"from_date=2027-03-01T07:00:00Z": {b}, "to_date=2027-03-01T07:00:00Z": {a},
		"from_date=2027-03-01T06:59:59Z&to_date=2027-03-01T07:00:01Z": {c},
		"from_date=2027-03-01T08:00:00Z&to_date=2027-03-01T06:00:00Z": nil,
	} {
		assert.Equal(t, want, m.get("/v1/payments?"+query).is(200).each("results", "payment_id"), query)
	}
}

func TestFromDateCanBeMadeInclusive(t *testing.T) {
	m := newMock(t, mockserver.WithInclusiveFromDate())
	m.create()
	assert.Equal(t, "1", m.get("/v1/payments?from_date=2027-03-01T09:00:00Z").at("total"))
}

func TestPagesAreNewestFirstWithLinksThatKeepTheFilter(t *testing.T) {
	m := newMock(t)
	ids := m.seed(make([]mockserver.SeedPayment, 5)...)
	for _, filter := range []string{"reference=seeded", "state=created"} {
		r := m.get("/v1/payments?display_size=2&page=2&" + filter).is(200)
		assert.Equal(t, []string{ids[2], ids[1]}, r.each("results", "payment_id"))
		assert.Equal(t, []string{"5", "2", "2"}, []string{r.at("total"), r.at("count"), r.at("page")})
		for name, page := range map[string]string{
			"self":       "2",
			"first_page": "1",
			"last_page":  "3",
			"prev_page":  "1",
			"next_page":  "3",
		} {
			assert.Equal(t, base+"/v1/payments?display_size=2&"+filter+"&page="+page, r.at("_links."+name+".href"))
		}
		last := m.get("/v1/payments?display_size=2&page=3&" + filter)
		assert.Equal(t, ids[:1], last.each("results", "payment_id"))
		assert.Empty(t, last.at("_links.next_page"))
		m.get("/v1/payments?display_size=2&page=4&" + filter).is(404).equals(`{"code":"P0402","description":"Page not found"}`)
	}
	m.get("/v1/payments?page=2147483647").refused(404, "P0402")
	assert.Equal(t, "[]", m.get("/v1/payments?state=error&page=9").is(200).at("results"), "with no matches any page is empty")
}

func TestSearchResultsCarryNoTokensOrCaptureLink(t *testing.T) {
	m := newMock(t)
	m.seed(mockserver.SeedPayment{}, mockserver.SeedPayment{Status: "capturable"})
	for _, links := range m.get("/v1/payments").each("results", "_links") {
		assert.Equal(t, []string{"cancel", "capture", "events", "refunds", "self"}, reply{body: `{"l":` + links + `}`}.keys("l"))
		assert.Equal(t, "null", reply{body: links}.at("capture"))
	}
}

func TestBadSearchParametersAreAllNamed(t *testing.T) {
	m := newMock(t)
	for query, want := range map[string]string{
		"payments?page=0&state=capturable":                         "P0401 state, page",
		"payments?display_size=501&from_date=2027-03-01":           "P0401 from_date, display_size",
		"payments?last_digits_card_number=12a4&to_settled_date=x":  "P0401 last_digits_card_number, to_settled_date",
		"payments?card_brand=" + strings.Repeat("x", 21):           "P0401 card_brand",
		"refunds?to_date=yesterday&page=99999999999999999999":      "P1101 to_date",
		"agreements?status=ACTIVE&display_size=0":                  "P2401 status, display_size",
		"disputes?status=open&from_settled_date=2027-02-30&page=1": "P0401 from_settled_date, state",
		"refunds?page=%2B1&to_settled_date=x":                      "P1101 to_settled_date, page",
		"payments?reference=100%&email=%zz":                        "P0401 reference, email",
		"payments?from_date=2027-03-01T9:00:00Z":                   "P0401 from_date",
		"payments?to_date=2027-03-01T09:00:00,5Z":                  "P0401 to_date",
	} {
		code, names, _ := strings.Cut(want, " ")
		assert.Equal(t, "Invalid parameters: "+names+". See Public API documentation for the correct data formats",
			m.get("/v1/"+query).refused(422, code).at("description"))
	}
}

func TestALaggingSearchShowsThePast(t *testing.T) {
	m := newMock(t, mockserver.WithSearchLag(10*time.Second))
	id := m.create()
	assert.Equal(t, "0", m.get("/v1/payments").at("total"))

	m.Advance(10 * time.Second)
	require.NoError(t, m.Pay(id, mockserver.CardVisa))
	assert.Equal(t, "success", m.payment(id).state())
	stale := m.get("/v1/payments?state=created")
	assert.Equal(t, []string{"created"}, stale.each("results", "state.status"))
	assert.Equal(t, []string{"{}"}, stale.each("results", "settlement_summary"))
	assert.Equal(t, []string{""}, stale.each("results", "card_details"))
	assert.Equal(t, "0", m.get("/v1/payments?last_digits_card_number=1111").at("total"))

	m.Advance(10 * time.Second)
	assert.Equal(t, []string{id}, m.get("/v1/payments?state=success&last_digits_card_number=1111").each("results", "payment_id"))
}

func TestALaggingSearchShowsWhatWasPrefilledUntilThePayersDetailsArrive(t *testing.T) {
	m := newMock(t, mockserver.WithSearchLag(10*time.Second))
	prefilled := m.create(`"email":"old@example.com"`, `"prefilled_cardholder_details":{"cardholder_name":"Old Name"}`)
	plain := m.create()
	m.Advance(10 * time.Second)
	for _, id := range []string{prefilled, plain} {
		require.NoError(t, m.OpenPage(id))
		require.NoError(t, m.EnterCard(id, mockserver.CardVisa, mockserver.Payer{Name: "New Name", Email: "new@example.com"}))
	}
	stale := m.get("/v1/payments")
	assert.Equal(t, []string{"", "old@example.com"}, stale.each("results", "email"))
	assert.Equal(t, []string{"", "Old Name"}, stale.each("results", "card_details.cardholder_name"))
	totals := func() (found []string) {
		for _, query := range []string{"email=old", "cardholder_name=old", "email=new", "cardholder_name=new"} {
			found = append(found, m.get("/v1/payments?"+query).at("total"))
		}
		return found
	}
	assert.Equal(t, []string{"1", "1", "0", "0"}, totals())
	m.Advance(10 * time.Second)
	assert.Equal(t, []string{"0", "0", "2", "2"}, totals())
}

func TestAnOddFilterNeverWidensASearch(t *testing.T) {
	m := newMock(t)
	m.create()
	id := m.create(`"reference":"a;b"`)
	assert.Equal(t, []string{id}, m.get("/v1/payments?reference=a;b").is(200).each("results", "payment_id"))
	for _, query := range []string{"to_date=0001-01-01T00:00:00Z", "to_settled_date=0001-01-01", "to_date=2027-03-01T09:00Z"} {
		assert.Equal(t, "0", m.get("/v1/payments?"+query).is(200).at("total"), query)
	}
}
