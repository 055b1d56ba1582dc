package refund

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// A payment's reference can show that a row names the wrong payment.

func plain(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// checkReferences finds rows that give another row's reference, as when one column has been sorted alone.
// Any other reference may be the service's own, so it proves nothing.
func (j *job) checkReferences() {
	lines := map[string]int{}
	for _, r := range j.rows {
		if r.payment != nil {
			lines[plain(r.payment.Reference)] = r.Line
		}
	}
	for _, r := range j.rows {
		for _, entry := range r.References {
			given := plain(entry.Text)
			if line := lines[given]; line > 0 && r.payment != nil && given != plain(r.payment.Reference) {
				r.err = fmt.Errorf("%s has the reference of the payment on line %d, so the columns may be out of step: "+
					"put them right, or add %s", entry.Column.Label, line, entry.Column.Ignore)
			}
		}
	}
}

// misreferenced finds the unsent rows whose reference is not their payment's, in a column that mostly has the true ones.
func (j *job) misreferenced() map[*row]bool {
	rows := slices.Concat(j.byPayment()...)
	isTrue := func(r *row, entry sheet.Entry) bool { return plain(entry.Text) == plain(r.payment.Reference) }
	lead := map[*sheet.Column]int{} // of the true references over the others
	for _, r := range rows {
		for _, entry := range r.References {
			if lead[entry.Column]--; isTrue(r, entry) {
				lead[entry.Column] += 2
			}
		}
	}
	found := map[*row]bool{}
	for _, r := range rows {
		wrong := func(entry sheet.Entry) bool { return lead[entry.Column] >= 0 && !isTrue(r, entry) }
		found[r] = cmp.Or(r.plan, r).unsent() && slices.ContainsFunc(r.References, wrong)
	}
	return found
}
