package main

import (
	"encoding/csv"
	"io"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// report writes payments and refunds as CSV. Amounts are in pounds, and are
// positive for both: the type column tells them apart.
type report struct {
	csv  *csv.Writer
	zone *time.Location
}

func newReport(out io.Writer, zone *time.Location) report {
	r := report{csv.NewWriter(out), zone}
	r.write("type", "created", "pounds", "status", "reference", "payment_id", "refund_id")
	return r
}

func (r report) payment(p govukpay.Payment) {
	r.write("payment", r.time(p.CreatedDate), pounds(p.Total()), string(p.State.Status), p.Reference, p.ID, "")
}

func (r report) refund(f govukpay.Refund) {
	r.write("refund", r.time(f.CreatedDate), pounds(f.Amount), string(f.Status), "", f.PaymentID, f.ID)
}

func (r report) time(t time.Time) string { return t.In(r.zone).Format(time.RFC3339) }

func (r report) write(cells ...string) {
	for i, cell := range cells {
		cells[i] = asText(cell)
	}
	_ = r.csv.Write(cells) // finish reports the error
}

func (r report) finish() error {
	r.csv.Flush()
	return r.csv.Error()
}

// asText puts an apostrophe before a cell that a spreadsheet would run as a
// formula. References are often typed by users.
func asText(cell string) string {
	if strings.IndexAny(strings.TrimSpace(cell), "=+-@＝＋－＠") == 0 || strings.IndexAny(cell, "\t\r\n") == 0 {
		return "'" + cell
	}
	return cell
}

func pounds(p govukpay.Pence) string {
	return strings.NewReplacer("£", "", ",", "").Replace(p.String())
}
