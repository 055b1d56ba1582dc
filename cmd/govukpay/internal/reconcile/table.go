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
	"strings"
	"time"
	"unicode"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// table keeps entries in a temporary file, since the headings are not known until
// the last payment's metadata is. A run that fails therefore writes no part of a report.
type table struct {
	zone   *time.Location
	file   *os.File
	buffer *bufio.Writer
	keys   map[string]bool
	err    error
	// beyondASCII is set by write if any cell needs its reader to know the encoding.
	beyondASCII bool
}

func newTable(zone *time.Location) (*table, error) {
	file, err := os.CreateTemp("", "govukpay-reconcile-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // so that a kill leaves nothing; Windows refuses until it is closed
	return &table{zone: zone, file: file, buffer: bufio.NewWriter(file), keys: map[string]bool{}}, nil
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
	t.err = cmp.Or(t.err, json.NewEncoder(t.buffer).Encode(e))
}

type column struct {
	heading string
	cell    func(*entry) sheet.Cell
}

// columns lists the report's columns. Scripts find them by number as well as by
// heading, so a new one goes at the end, even after the metadata.
func (t *table) columns() []column {
	columns := []column{
		{"type", func(e *entry) sheet.Cell { return sheet.Text(e.Type) }},
		{"created", func(e *entry) sheet.Cell { return sheet.Text(e.Created.In(t.zone).Format(time.RFC3339)) }},
		{"pounds", func(e *entry) sheet.Cell { return sheet.Pounds(e.Amount) }},
		{"status", func(e *entry) sheet.Cell { return sheet.Text(e.Status) }},
		{"reference", func(e *entry) sheet.Cell { return sheet.Text(e.Reference) }},
		{"payment_id", func(e *entry) sheet.Cell { return sheet.Text(e.PaymentID) }},
		{"refund_id", func(e *entry) sheet.Cell { return sheet.Text(e.RefundID) }},
		{"dispute_id", func(e *entry) sheet.Cell { return sheet.Text(e.DisputeID) }},
		{"fee", func(e *entry) sheet.Cell { return sheet.Pounds(e.Fee) }},
		{"settled", func(e *entry) sheet.Cell { return sheet.Text(e.Settled.String()) }},
		{"provider_id", func(e *entry) sheet.Cell { return sheet.Text(e.ProviderID) }},
	}
	for _, key := range slices.Sorted(maps.Keys(t.keys)) {
		heading := key + " (metadata)" // as in the admin tool's export
		columns = append(columns, column{heading, func(e *entry) sheet.Cell { return sheet.Text(e.Metadata[key].String()) }})
	}
	return append(columns, []column{
		{"provider", func(e *entry) sheet.Cell { return sheet.Text(e.Provider) }},
		{"captured", func(e *entry) sheet.Cell { return sheet.Text(e.Captured.String()) }},
		{"surcharge", func(e *entry) sheet.Cell { return sheet.Pounds(e.Surcharge) }},
		{"net", func(e *entry) sheet.Cell { return netCell(e.Net, e.Unknown) }},
	}...)
}

func netCell(net govukpay.Pence, unknown bool) sheet.Cell {
	if unknown {
		return ""
	}
	return sheet.Pounds(net)
}

func (t *table) write(out io.Writer) error {
	if err := cmp.Or(t.err, t.buffer.Flush()); err != nil {
		return err
	}
	if _, err := t.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	w, columns := bufio.NewWriter(out), t.columns()
	cells := make([]sheet.Cell, len(columns))
	for i, c := range columns {
		cells[i] = sheet.Text(c.heading)
	}
	t.writeRow(w, cells)
	for entries := json.NewDecoder(t.file); ; {
		var e entry
		if err := entries.Decode(&e); errors.Is(err, io.EOF) {
			return w.Flush()
		} else if err != nil {
			return err
		}
		for i, c := range columns {
			cells[i] = c.cell(&e)
		}
		t.writeRow(w, cells)
	}
}

func (t *table) writeRow(w *bufio.Writer, cells []sheet.Cell) {
	t.beyondASCII = t.beyondASCII || slices.ContainsFunc(cells, func(cell sheet.Cell) bool {
		return strings.ContainsFunc(string(cell), func(r rune) bool { return r > unicode.MaxASCII })
	})
	sheet.WriteRow(w, cells...)
}
