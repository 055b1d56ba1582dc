package refund

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// remarks repeats what people have written about the rows that would be sent. Each wording is given once,
// with the rarest last, so that one objection stands out from a thousand routine notes, just above the total.
// It is only for the preview, since it may hold personal details.
func remarks(titles []string, plans []*row) string {
	var written []sheet.Entry
	about := map[sheet.Entry][]*row{}
	sending := 0
	for _, r := range plans {
		if !r.unsent() {
			continue
		}
		sending++
		for _, remark := range r.remarks() {
			if about[remark] == nil {
				written = append(written, remark)
			}
			about[remark] = append(about[remark], r)
		}
	}
	if len(written)+len(titles) == 0 || sending == 0 {
		return ""
	}
	// Likewise a column that few rows fill comes after one that they all do.
	filled := map[*sheet.Column]int{}
	for remark, rows := range about {
		filled[remark.Column] += len(rows)
	}
	slices.SortStableFunc(written, func(a, b sheet.Entry) int {
		return cmp.Or(filled[b.Column]-filled[a.Column], strings.Compare(a.Column.Label, b.Column.Label),
			len(about[b])-len(about[a]))
	})

	var text strings.Builder
	text.WriteString(cli.Wrap("", "Read these before you send. The command does not act on them, whatever they say."))
	if len(titles) > 0 {
		text.WriteString("  Above the headings:\n")
	}
	for _, title := range titles {
		text.WriteString(cli.Wrap("    ", fmt.Sprintf("%q", title)))
	}
	for i, remark := range written {
		if i == 0 || remark.Column != written[i-1].Column {
			heading := fmt.Sprintf("In %s, beside %d of the %d rows to send:", remark.Column.Label, filled[remark.Column], sending)
			text.WriteString(cli.Wrap("  ", heading))
		}
		text.WriteString(cli.Wrap("    ", fmt.Sprintf("%s: %q", someLines(about[remark]), remark.Text)))
	}
	return text.String() + "\n"
}

// remarks leaves out the row's cells that say only what GOV.UK Pay does of its payment.
func (r *row) remarks() []sheet.Entry {
	return slices.DeleteFunc(slices.Clone(r.Remarks), func(remark sheet.Entry) bool {
		p := r.payment
		if sum, err := govukpay.ParsePounds(remark.Text); err == nil && remark.Column.Paid {
			return sum == p.Amount || sum == p.Total() || sum == r.Amount
		}
		return plain(remark.Text) == plain(p.Reference) || plain(remark.Text) == plain(p.Description)
	})
}

// someLines names the first few rows. One that stands alone is given with its amount, which its remark may contradict.
func someLines(rows []*row) string {
	const few = 4
	if len(rows) == 1 {
		return fmt.Sprintf("line %d, which refunds %s", rows[0].Line, rows[0].Amount)
	}
	var lines []string
	for _, r := range rows[:min(len(rows), few)] {
		lines = append(lines, fmt.Sprint(r.Line))
	}
	if len(rows) > few {
		lines = append(lines, fmt.Sprintf("%d more", len(rows)-few))
	}
	return "lines " + inWords(lines)
}

// inWords joins two or more items as a sentence would.
func inWords(items []string) string {
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
