package refund

import (
	"net/http/httputil"
	"net/url"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func (r result) previewCode() string {
	found := regexp.MustCompile(`-as-previewed (\w+)`).FindStringSubmatch(r.out)
	if found == nil {
		return ""
	}
	return found[1]
}

func TestWhatWasPreviewedIsSentOnce(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{300}}, mockserver.SeedPayment{Amount: 5000})
	const file = "May\npayment_id,amount,Notes\n<0>,10,Missed bin\n<1>,50,"
	code := d.run(file).previewCode()
	require.NoError(t, d.run(file, "-as-previewed", code).err)
	assert.Equal(t, pence{300, 0}, d.cards(), "it takes -yes too")

	require.NoError(t, d.run(file, "-yes", "-as-previewed", code).err)
	assert.ErrorIs(t, d.run(file, "-yes", "-as-previewed", code).err, errChanged)
	assert.Equal(t, pence{1300, 5000}, d.cards())
	assert.Empty(t, d.run(file).previewCode(), "there is nothing left to send")
}

func TestNothingIsSentIfAnythingHasChangedSinceThePreview(t *testing.T) {
	const columns, file = "payment_id,amount,Notes\n", "payment_id,amount,Notes\n<0>,24.66,\n<1>,50,"
	byHand := func(row string) func(desk) string {
		return func(d desk) string {
			d.colleague().run(head+row, "-yes")
			return file
		}
	}
	for name, change := range map[string]func(desk) (file string){
		"an amount":          func(desk) string { return columns + "<0>,24.60,\n<1>,50," },
		"a payment":          func(desk) string { return columns + "<3>,24.66,\n<1>,50," },
		"a new row":          func(desk) string { return file + "\n<3>,1," },
		"a note":             func(desk) string { return file + "Ask Parks first" },
		"a title":            func(desk) string { return "Not yet\n" + file },
		"a refund by hand":   byHand("<0>,25,"),
		"a refund of a twin": byHand("<2>,50,"),
		"a refund in error": func(d desk) string {
			d.fault(mockserver.FaultTransferFailure, 1)
			return byHand("<0>,25,")(d)
		},
	} {
		t.Run(name, func(t *testing.T) {
			twin := mockserver.SeedPayment{Amount: 5000, Reference: "FINE-7"}
			d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe})).
				with(twin, twin, mockserver.SeedPayment{Amount: 5000})
			code := d.run(file).previewCode()
			changed := change(d)
			before := d.cards()
			got := d.run(changed, "-yes", "-as-previewed", code)
			assert.ErrorIs(t, got.err, errChanged)
			assert.Equal(t, 1, got.status)
			assert.Equal(t, before, d.cards())
		})
	}
}

func TestAMissingPreviewCodeIsAUsageError(t *testing.T) {
	d := newDesk(t, 1)
	for _, code := range []string{"", "yes", "p123"} {
		assert.Equal(t, 2, d.run(d.everyPayment(), "-yes", "-as-previewed="+code).status, code)
	}
	assert.Equal(t, pence{0}, d.cards())
}

func TestNothingIsSentIfARowWithAKeyHasANewAmount(t *testing.T) {
	d := newDesk(t, 1)
	code := d.run(head + "<0>,4,missed-bin").previewCode()
	assert.ErrorIs(t, d.run(head+"<0>,40,missed-bin", "-yes", "-as-previewed", code).err, errChanged)
	assert.Equal(t, pence{0}, d.cards())
}

func TestNothingIsRecordedIfAFindingHasChangedSinceThePreview(t *testing.T) {
	d, first := held(t, 1)
	d = d.with(mockserver.SeedPayment{Amount: 5000})
	code := d.run(d.everyPayment(), first.resolve("drop")).previewCode()
	assert.ErrorIs(t, d.run(d.everyPayment(), first.resolve("made"), "-yes", "-as-previewed", code).err, errChanged)
	assert.Equal(t, pence{1000, 0}, d.cards())
	assert.Equal(t, "skipped done", d.run(d.everyPayment(), first.resolve("drop"), "-yes", "-as-previewed", code).outcomes())
}

func TestAPreviewCodeIsOnlyForTheAddressThatGaveIt(t *testing.T) {
	d := newDesk(t, 1)
	mock, err := url.Parse(d.address)
	require.NoError(t, err)
	code := d.run(d.everyPayment()).previewCode()
	elsewhere := d.behind(httputil.NewSingleHostReverseProxy(mock).ServeHTTP)
	assert.ErrorIs(t, elsewhere.run(d.everyPayment(), "-yes", "-as-previewed", code).err, errChanged)
	assert.Equal(t, pence{0}, d.cards())
}
