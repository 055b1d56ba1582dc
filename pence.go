package govukpay

import (
	"database/sql/driver"
	"errors"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
)

// Pence is an amount of money in pence.
type Pence int64

// String gives the amount in pounds, such as "£1,234.50" or "-£0.05".
func (p Pence) String() string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(int64(p), 10), "-")
	digits = strings.Repeat("0", max(0, 3-len(digits))) + digits
	pounds, pence := digits[:len(digits)-2], digits[len(digits)-2:]
	for i := len(pounds) - 3; i > 0; i -= 3 {
		pounds = pounds[:i] + "," + pounds[i:]
	}
	if negative {
		return "-£" + pounds + "." + pence
	}
	return "£" + pounds + "." + pence
}

// Value writes p to a database as a whole number of pence. Without it, some
// drivers would write what [Pence.String] returns.
func (p Pence) Value() (driver.Value, error) { return int64(p), nil }

// ParsePounds reads an amount in pounds, such as "£1,234.50", "12" or "0.5",
// exactly. It accepts a leading minus sign. It refuses fractions of a penny, and commas
// that do not mark thousands, since "1,50" may mean £1.50. Its errors do not quote s.
func ParsePounds(s string) (Pence, error) {
	s, negative := strings.CutPrefix(strings.TrimSpace(s), "-")
	s = strings.TrimSpace(strings.TrimPrefix(s, "£"))
	grouped, pence, point := strings.Cut(s, ".")
	pounds := strings.ReplaceAll(grouped, ",", "")

	switch {
	case pounds+pence == "" || !validate.IsDigits(pounds+pence) || (point && pence == ""):
		return 0, errors.New("govukpay: parse pounds: not an amount such as £1,234.50")
	case !marksThousands(grouped):
		return 0, errors.New("govukpay: parse pounds: a comma may only mark thousands; use a full stop before the pence")
	case len(pence) > 2:
		return 0, errors.New("govukpay: parse pounds: more than two decimal places")
	}
	digits := pounds + (pence + "00")[:2]
	if negative {
		digits = "-" + digits
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return 0, errors.New("govukpay: parse pounds: the amount is too large")
	}
	return Pence(n), nil
}

func marksThousands(pounds string) bool {
	first, rest, grouped := strings.Cut(pounds, ",")
	if !grouped {
		return true
	}
	for group := range strings.SplitSeq(rest, ",") {
		if len(group) != 3 {
			return false
		}
	}
	return len(first) >= 1 && len(first) <= 3 && first[0] != '0'
}
