package refund

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAKeyThatMayHaveChangedStopsTheFile(t *testing.T) {
	for _, keys := range [][2]string{
		{"", "item-1"}, {"item-1", ""}, {"007", "7"}, {"7", "007"}, {"1-2", "01-Feb"}, {"mar-1", "Mar-01"},
		{"123456789012", "1.23457E+11"}, {"café", "caf?"}, {"CAS 77", "cas-77"},
	} {
		d := newDesk(t, 1)
		before, after := "<0>,10,"+keys[0]+"\n", "<0>,10,"+keys[1]+"\n"
		require.NoError(t, d.run(head+before, "-yes").err)
		assert.ErrorContains(t, d.run(head+after, "-yes").err, "line 2: an earlier run had a row for £10.00 of this payment",
			keys)
		assert.Equal(t, pence{1000}, d.cards(), keys)

		require.NoError(t, d.run(head+before+after, "-yes").err)
		assert.Equal(t, pence{2000}, d.cards(), keys)
	}
}

func TestANewKeyIsAFurtherRefund(t *testing.T) {
	d := newDesk(t, 1)
	for _, key := range []string{"item-1", "item-2", "1001", "Sept", "Oct"} {
		assert.Regexp(t, "  send( more)?\n", d.run(head+"<0>,10,"+key).out)
		require.NoError(t, d.run(head+"<0>,10,"+key, "-yes").err)
	}
	assert.Equal(t, pence{5000}, d.cards())
}

func TestRenumberedRowsStopTheFile(t *testing.T) {
	for name, files := range map[string][2]string{
		"sorted":         {"<0>,10,1\n<1>,20,2", "<1>,20,1\n<0>,10,2"},
		"a row inserted": {"<0>,10,1\n<1>,20,2", "<2>,5,1\n<0>,10,2\n<1>,20,3"},
		"a row deleted":  {"<0>,10,101\n<1>,20,102", "<1>,20,101"},
		"with a prefix":  {"<0>,10,R09\n<1>,20,R10", "<1>,20,R09"},
		"padded":         {"<0>,10,R1\n<1>,20,R2", "<0>,10,R01"},
		"with letters":   {"<0>,10,a\n<1>,20,b", "<1>,20,a\n<0>,10,b"},
	} {
		d := newDesk(t, 3)
		require.NoError(t, d.run(head+files[0], "-yes").err)
		assert.ErrorContains(t, d.run(head+files[1], "-yes").err, "so the rows may have been renumbered", name)
		assert.Equal(t, pence{1000, 2000, 0}, d.cards(), name)
	}
}

func TestKeysThatCountNoRowsAreFurtherRefunds(t *testing.T) {
	for name, files := range map[string][2]string{
		"the next numbers": {"<0>,10,1001\n<1>,10,1002", "<0>,10,1003\n<1>,10,1004"},
		"a batch's key":    {"<0>,10,week-52\n<1>,10,week-52", "<0>,10,week-1\n<1>,10,week-1"},
		"another series":   {"<0>,10,A5\n<1>,10,A6", "<0>,10,B1\n<1>,10,B2"},
		"each one's items": {"<0>,10,item-1", "<0>,10,item-2\n<1>,20,item-1\n<2>,5,item-1"},
		"a shared old key": {"<0>,10,item-2", "<0>,10,item-1\n<1>,20,item-2\n<2>,5,item-2"},
		"both listed":      {"<0>,10,1\n<1>,10,2", "<1>,10,1\n<0>,10,2\n<0>,10,1\n<1>,10,2"},
	} {
		d := newDesk(t, 3)
		require.NoError(t, d.run(head+files[0], "-yes").err)
		assert.NoError(t, d.run(head+files[1], "-yes").err, name)
		assert.Equal(t, pence{2000, 2000}, d.cards()[:2], name)
	}
}

func TestADroppedRowCanBeTriedAgainUnderAKey(t *testing.T) {
	d, first := held(t, 1)
	require.NoError(t, d.run(d.everyPayment(), "-yes", first.resolve("drop")).err)
	assert.Equal(t, "review", d.run(head+"<0>,10,again", "-yes").outcomes())
}
