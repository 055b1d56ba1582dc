package refund

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAnotherRowsReferenceStopsTheFile(t *testing.T) {
	d := newDesk(t, 2)
	const swapped = "payment_id,amount,Reference\n<0>,5,order-1\n<1>,8,ORDER-0"
	got := d.run(swapped, "-yes")
	assert.ErrorContains(t, got.err, `line 2: column C ("Reference") has the reference of the payment on line 3`)
	assert.ErrorContains(t, got.err, `-ignore-column "Reference"`)
	assert.Equal(t, pence{0, 0}, d.cards())
	assert.NoError(t, d.run(swapped, "-ignore-column=Reference").err)
	assert.NoError(t, d.run("payment_id,amount,Reference\n<0>,5,ORDER-0\n<1>,8,CASE-9").err)
}

func TestReferencesAreComparedUnderAnyHeading(t *testing.T) {
	d := newDesk(t, 2).with(mockserver.SeedPayment{Amount: 5000, Reference: "2"})
	assert.ErrorContains(t, d.run("payment_id,amount,Booking\n<0>,5,ORDER-1\n<1>,8,ORDER-0", "-yes").err, "out of step")
	assert.Equal(t, pence{0, 0, 0}, d.cards())
	assert.NoError(t, d.run("Row,payment_id,amount\n1,<2>,5\n2,<1>,8").err, "a row's number is not a reference")
}

func TestAWrongReferenceAmongTrueOnesIsPointedOut(t *testing.T) {
	d := newDesk(t, 4)
	const wrong = "has a reference that is not its payment's"
	got := oneLine(d.run("payment_id,amount,Ref\n<0>,5,ORDER-0\n<1>,5,ORDER-3\n<2>,5,order-2").out)
	assert.Contains(t, got, "CHECK: Line 3 "+wrong)
	assert.NotContains(t, got, "Line 2")
	assert.Contains(t, oneLine(d.run("payment_id,amount,Permit\n<0>,5,ORDER-3").out), wrong, "it has the shape of one")
	assert.NotContains(t, oneLine(d.run("payment_id,amount,Ref\n<0>,5,CASE-1\n<1>,5,CASE-2\n<2>,5,ORDER-2").out), wrong)
}

func TestARowThatNamesSomeoneElseIsPointedOut(t *testing.T) {
	payer := func(name, email string) mockserver.SeedPayment {
		return mockserver.SeedPayment{Amount: 5000, CardholderName: name, Email: email}
	}
	d := newDesk(t, 0).with(payer("MRS A EVANS", "ae@example.org"), payer("MRS B PRICE", "bethan@example.org"))
	const stranger = "names someone other than"
	got := d.run("payment_id,amount,Name\n<0>,5,Ann Evans\n<1>,5,Mrs Cara Lloyd", "-yes")
	assert.Contains(t, got.progress, "CHECK: Line 3 "+stranger)
	assert.NotContains(t, got.progress, "Line 2")
	assert.NotContains(t, got.progress, "Lloyd")

	for file, want := range map[string]bool{
		"Email\n<0>,6,evans@example.org\n<1>,6,cara@example.org":            true,
		"First name,Surname\n<0>,6,Ann,Evans\n<1>,6,Bethan,Owen":            false,
		"Name\n<0>,6,Ann Evans\n<1>,6,Huw Price":                            true,
		"Name\n<0>,6,\"Evans, Ann M\"\n<1>,6,Price":                         false,
		"Pet name\n<0>,6,Bramble\n<1>,6,Pickle":                             false,
		"Name,Manager name\n<0>,6,Ann Evans,J Price\n<1>,6,B Price,J Price": false,
	} {
		got := d.run("payment_id,amount," + file)
		require.NoError(t, got.err, file)
		assert.Equal(t, want, strings.Contains(got.out, stranger), file)
	}
}

func TestAColumnThatNeverMatchesItsPaymentsGetsOneCaution(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 5000, CardholderName: "B PRICE", Email: "bp@example.org", Reference: "GW-1048"})
	const file, stray = "Name,Reference,Case,payment_id,amount\nAnn Evans,GW-1041,C-1001,<0>,20", "does not match the payments' own details"
	got := oneLine(d.run(file).out)
	assert.Contains(t, got, `column A ("Name") `+stray)
	assert.Contains(t, got, `column B ("Reference") `+stray)
	assert.Equal(t, 2, strings.Count(got, stray))
	assert.NotContains(t, oneLine(d.run(file, "-ignore-column=A", "-ignore-column=B").out), stray)
	assert.NotContains(t, d.run("Name,Reference,payment_id,amount\nBethan Price,gw-1048,<0>,20").out, "CHECK")
}

func TestANameIsComparedWithWhicheverDetailThePaymentHas(t *testing.T) {
	payer := mockserver.SeedPayment{Amount: 5000, CardholderName: "B PRICE", Email: "price@example.org"}
	for _, missing := range []string{payer.CardholderName, payer.Email} {
		d := newDesk(t, 0).with(payer, payer)
		mock, err := url.Parse(d.address)
		require.NoError(t, err)
		d = d.behind(func(w http.ResponseWriter, r *http.Request) { // the mock gives every payment both
			answer := httptest.NewRecorder()
			httputil.NewSingleHostReverseProxy(mock).ServeHTTP(answer, r)
			w.Header().Set("Content-Type", answer.Header().Get("Content-Type"))
			w.WriteHeader(answer.Code)
			_, _ = io.WriteString(w, strings.ReplaceAll(answer.Body.String(), missing, ""))
		})
		got := oneLine(d.run("payment_id,amount,Name\n<0>,5,Bethan Price\n<1>,5,Cara Lloyd").out)
		assert.Contains(t, got, "Line 3 names someone other than", missing)
		assert.NotContains(t, got, "Line 2 names", missing)
	}
}
