package wire

import (
	"encoding/json"
	"errors"
)

// gobVersion is the first byte of what GobEncode writes. The rest is JSON.
const gobVersion = 1

var errGobVersion = errors.New("a stored value is damaged, or was written by a later release of govukpay")

// GobEncode is the GobEncode method of a type that encoding/gob would not keep whole.
func GobEncode[T any](v T) ([]byte, error) {
	data, err := json.Marshal(v)
	return append([]byte{gobVersion}, data...), err
}

// GobDecode reads what [GobEncode] wrote.
func GobDecode[T any](data []byte, into *T) error {
	if len(data) == 0 || data[0] != gobVersion {
		return errGobVersion
	}
	var v T
	if err := json.Unmarshal(data[1:], &v); err != nil {
		return err
	}
	*into = v
	return nil
}
