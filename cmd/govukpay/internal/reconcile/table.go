package reconcile

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// entry is a row of the report. Its amounts are never negative: the type and
// status say which way any money went.
type entry struct {
	Type, Created, Status, Reference           string
	PaymentID, RefundID, DisputeID, ProviderID string
	Amount, Fee                                govukpay.Pence
	Settled                                    govukpay.Date `json:",omitzero"`
	Metadata                                   govukpay.Metadata
}

// table keeps entries in a temporary file, since the headings are not known until
// the last payment's metadata is. A run that fails therefore writes no part of a report.
type table struct {
	file *os.File
	keys map[string]bool
	err  error
}

func newTable() (*table, error) {
	file, err := os.CreateTemp("", "govukpay-reconcile-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // so that a kill leaves nothing; Windows refuses until it is closed
	return &table{file: file, keys: map[string]bool{}}, nil
}

func (t *table) close() {
	_ = t.file.Close()
	_ = os.Remove(t.file.Name())
}

// add leaves any error for write to report.
func (t *table) add(e entry) {
	for key := range e.Metadata {
		t.keys[key] = true
	}
	t.err = cmp.Or(t.err, json.NewEncoder(t.file).Encode(e))
}

func (t *table) write(out io.Writer) error {
	if t.err != nil {
		return t.err
	}
	if _, err := t.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	keys := slices.Sorted(maps.Keys(t.keys))
	headings := []sheet.Cell{"type", "created", "pounds", "status", "reference", "payment_id", "refund_id", "dispute_id", "fee", "settled", "provider_id"}
	for _, key := range keys {
		headings = append(headings, sheet.Text(key+" (metadata)")) // as in the admin tool's export
	}
	w := bufio.NewWriter(out)
	sheet.WriteRow(w, headings...)
	for entries := json.NewDecoder(t.file); ; {
		var e entry
		if err := entries.Decode(&e); errors.Is(err, io.EOF) {
			return w.Flush()
		} else if err != nil {
			return err
		}
		cells := []sheet.Cell{
			sheet.Text(e.Type), sheet.Text(e.Created), sheet.Pounds(e.Amount), sheet.Text(e.Status), sheet.Text(e.Reference), sheet.Text(e.PaymentID),
			sheet.Text(e.RefundID), sheet.Text(e.DisputeID), sheet.Pounds(e.Fee), sheet.Text(e.Settled.String()), sheet.Text(e.ProviderID),
		}
		for _, key := range keys {
			cells = append(cells, sheet.Text(e.Metadata[key].String()))
		}
		sheet.WriteRow(w, cells...)
	}
}
