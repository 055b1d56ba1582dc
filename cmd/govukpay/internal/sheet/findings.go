package sheet

import (
	"errors"
	"fmt"

	"github.com/govukpay/govukpay"
)

// Finding is what a person has written beside a ticket.
type Finding struct {
	Ticket, Word string
	// Amount is nil if the row gives none.
	Amount *govukpay.Pence
}

// ReadFindings calls read for each row that has a finding, in a file with the columns
// ticket, finding and perhaps amount. Its error names the bad lines.
func ReadFindings(path string, read func(Finding) error) error {
	text, err := ReadText(path)
	if err != nil {
		return err
	}
	t, _ := findTable(text, "ticket")
	ticket, word, amount := t.column("ticket"), t.column("finding"), t.find(words.sayAmount)
	if word < 0 {
		return fmt.Errorf(`%s: no line has the headings "ticket" and "finding"`, Name(path))
	}
	if err := errors.Join(t.once("ticket"), t.once("finding")); err != nil {
		return fmt.Errorf("%s: %w", Name(path), err)
	}
	return BadRows(path, t.each(func(r record) error {
		finding := Finding{Ticket: r.cell(ticket), Word: r.cell(word)}
		switch {
		case len(r.cells) > len(t.names):
			return errors.New("it has more cells than there are headings")
		case finding.Word == "":
			return nil
		case r.cell(amount) != "":
			pence, err := t.pounds(r.cell(amount))
			if err != nil {
				return err
			}
			finding.Amount = &pence
		}
		return read(finding)
	}))
}
