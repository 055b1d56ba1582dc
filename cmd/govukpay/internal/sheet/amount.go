package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/govukpay/govukpay"
)

var (
	currencyCode = regexp.MustCompile(`(?i)^gbp\s*|\s*gbp$`)
	// Databases write four decimal places. Three are left alone, since 10.000 is ten thousand in much of Europe.
	spareZeros = regexp.MustCompile(`(\.\d\d)00+$`)
	// accountingZero is how a spreadsheet's accounting format shows nothing.
	accountingZero = regexp.MustCompile(`^£\s*-$`)
)

// pounds reads an amount, which may be zero or below.
func (t table) pounds(cell string) (govukpay.Pence, error) {
	plain := spareZeros.ReplaceAllString(currencyCode.ReplaceAllString(poundSigns.Replace(cell), ""), "$1")
	amount, err := govukpay.ParsePounds(plain)
	switch {
	case accountingZero.MatchString(plain):
		return 0, nil
	case mangled.MatchString(cell):
		return 0, fmt.Errorf("a spreadsheet has turned the amount into %s, which may have lost digits: write it like 1234.50",
			cell)
	case err != nil:
		return 0, fmt.Errorf("the amount cannot be read: %s", strings.TrimPrefix(err.Error(), "govukpay: parse pounds: "))
	case t.separator == ";" && strings.Contains(cell, ",") && !strings.Contains(cell, "."):
		return 0, errors.New("the amount's comma may be a decimal point in a file with semicolons: write it like 1234.00")
	}
	return amount, nil
}

var (
	splitThousands = regexp.MustCompile(`^£?\s*[1-9]\d{0,2},\d{3}(\.\d+)?$`)
	splitPence     = regexp.MustCompile(`^£?\s*\d+,\d\d$`)

	errMisfit = errors.New("its cells do not match the headings: put quotation marks round an amount or a note that has a comma")
)

// joined looks for an amount that an unquoted comma has cut in two, which shifts the cells
// after it. It fails if that is likely. If it is only possible, it returns the whole amount.
func (l list) joined(r record) (govukpay.Pence, error) {
	if len(r.cells) > len(l.names) {
		return 0, errMisfit
	}
	next := r.cell(l.amount + 1)
	if l.amount < 0 || next == "" {
		return 0, nil
	}
	if l.heading(l.amount+1) == "" && dotted.MatchString(next) && l.nextHolds != figures {
		return 0, errMisfit
	}
	both := poundSigns.Replace(r.cell(l.amount)) + "," + next
	switch cut := splitThousands.MatchString(both); {
	case l.separator != ",":
		return 0, nil
	case l.nextHolds == prose && l.refunding && (cut || splitPence.MatchString(both)),
		l.nextHolds != figures && cut && strings.Contains(next, "."),
		l.nextHolds < labels && cut && strings.Contains(both, "£"):
		return 0, errMisfit
	case cut:
		whole, _ := l.pounds(both) // zero if it is no amount after all
		return whole, nil
	}
	return 0, nil
}
