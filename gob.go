package govukpay

import (
	"errors"

	"github.com/govukpay/govukpay/internal/wire"
)

// GobEncode keeps a CanRetry of false, which encoding/gob would turn into nil.
func (s State) GobEncode() ([]byte, error) { return wire.GobEncode(s) }

// GobDecode reads what [State.GobEncode] wrote.
func (s *State) GobDecode(data []byte) error { return wire.GobDecode(data, s) }

// metadataGob is a [MetadataValue] as it is stored, valid or not.
type metadataGob struct {
	Text string       `json:"text"`
	Kind metadataKind `json:"kind"`
}

// GobEncode lets encoding/gob store the value, with its kind.
func (v MetadataValue) GobEncode() ([]byte, error) {
	return wire.GobEncode(metadataGob{v.text, v.kind})
}

// GobDecode reads what [MetadataValue.GobEncode] wrote.
func (v *MetadataValue) GobDecode(data []byte) error {
	var stored metadataGob
	if err := wire.GobDecode(data, &stored); err != nil {
		return err
	}
	if stored.Kind > kindBool {
		return errors.New("a stored metadata value is of no known kind")
	}
	*v = MetadataValue{stored.Text, stored.Kind}
	return nil
}
