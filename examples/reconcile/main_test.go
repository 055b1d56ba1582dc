package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
)

var summerDay = govukpay.Date{Year: 2027, Month: 6, Day: 1}

func TestADayIsReportedInUKTime(t *testing.T) {
	var out, notes strings.Builder
	require.NoError(t, job{day: summerDay, notes: &notes}.run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, `type,created,pounds,status,reference,payment_id,refund_id
payment,2027-06-01T22:00:00+01:00,10.00,started,CT-4,ID,
payment,2027-06-01T12:00:00+01:00,10.00,failed,'=1+1,ID,
payment,2027-06-01T09:00:00+01:00,99.50,success,CT-2,ID,
payment,2027-06-01T00:00:00+01:00,1450.00,success,CT-1,ID,
refund,2027-06-01T00:00:00+01:00,20.00,success,,ID,ID
`, regexp.MustCompile(`[0-9a-v]{26}`).ReplaceAllString(out.String(), "ID"))
	assert.Equal(t, `"CT-4" is still started: look again later
"CT-2" paid £99.50 but never came back: fulfil or refund it
`, notes.String())
}

func TestReturnedUsersAreReadFromAFile(t *testing.T) {
	var notes strings.Builder
	j := job{day: summerDay, notes: &notes, returnedFile: filepath.Join(t.TempDir(), "returned.txt")}
	require.NoError(t, os.WriteFile(j.returnedFile, []byte("\uFEFFCT-2 \r\n\r\nCT-4"), 0o600))
	require.NoError(t, j.run(t.Context(), io.Discard, demo.Env{}))
	assert.Empty(t, notes.String())

	require.NoError(t, os.WriteFile(j.returnedFile, []byte("C\x00T\x00"), 0o600))
	assert.ErrorContains(t, j.run(t.Context(), io.Discard, demo.Env{}), "not UTF-8")
}

func TestNoCellRunsAsAFormula(t *testing.T) {
	for _, cell := range []string{"=1", "+1", "-1", "@SUM(A1)", "  =1", "\tx", "\rx", "＝1"} {
		assert.Equal(t, "'"+cell, asText(cell))
	}
	assert.Equal(t, "CT-1=2", asText("CT-1=2"))
}
