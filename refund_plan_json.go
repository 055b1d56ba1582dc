package govukpay

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"
)

const planVersion = 1

// storedPlan is the JSON of a [RefundPlan].
type storedPlan struct {
	Version   int      `json:"version"`
	PaymentID string   `json:"payment_id"`
	Amount    Pence    `json:"amount"`
	Earlier   []string `json:"earlier_refunds,omitempty"`
	Checksum  string   `json:"checksum"`
}

// checksum covers the values and not the text, which a database may reorder.
func (s storedPlan) checksum() string {
	values := fmt.Appendf(nil, "%d %s %d %s", s.Version, s.PaymentID, int64(s.Amount), strings.Join(s.Earlier, " "))
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(values))
}

// MarshalJSON writes the plan, the same before and after it is applied.
func (p RefundPlan) MarshalJSON() ([]byte, error) {
	if p.progress == nil {
		return []byte("null"), nil
	}
	stored := storedPlan{Version: planVersion, PaymentID: p.paymentID, Amount: p.amount, Earlier: p.earlier}
	stored.Checksum = stored.checksum()
	return json.Marshal(stored)
}

// UnmarshalJSON reads a saved plan. After an error, or null, p is the zero plan.
func (p *RefundPlan) UnmarshalJSON(data []byte) error {
	*p = RefundPlan{}
	var stored *storedPlan
	err := json.Unmarshal(data, &stored)
	switch {
	case stored != nil && stored.Version > planVersion:
		err = fmt.Errorf("it has version %d, and this release reads up to %d", stored.Version, planVersion)
	case err != nil:
		err = fmt.Errorf("it is damaged: %w", err)
	case stored == nil:
		return nil
	case stored.Checksum != stored.checksum():
		err = errors.New("it is damaged: its checksum does not match")
	default:
		*p = RefundPlan{paymentID: stored.PaymentID, amount: stored.Amount, earlier: stored.Earlier, progress: new(planProgress)}
		return nil
	}
	return fmt.Errorf("%w: a saved refund plan cannot be read: %w", ErrInvalid, err)
}
