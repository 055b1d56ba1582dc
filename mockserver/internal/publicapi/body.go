package publicapi

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// withoutMark drops a byte order mark, which the service's parser skips.
func withoutMark(raw []byte) []byte { return bytes.TrimPrefix(raw, []byte("\ufeff")) }

// parseBody decodes a JSON body. unparsable is the route's code for one that is not JSON.
func parseBody(raw []byte, unparsable string) (*object, error) {
	raw = bytes.Trim(withoutMark(raw), " \t\r\n")
	err := httpio.CheckJSON(raw)
	switch {
	case err == nil && (raw[0] == 'n' || raw[0] != '{' && unparsable == noCode):
		return nil, crash("the body is not a JSON object")
	case err == nil:
		return newObject(raw, &verdict{missingCode: "P0101", invalidCode: "P0102"}), nil
	case unparsable == noCode:
		return nil, crash(err.Error())
	case errors.Is(err, httpio.ErrTooDeep):
		e := apierror.New(unparsable)
		return nil, e.Saying(e.Description + ": " + err.Error())
	case !startsWithJSON(raw):
		return nil, apierror.New(unparsable)
	}
	return nil, crash("the body goes on after its JSON has ended")
}

// startsWithJSON reports whether raw is a whole JSON value with more after it.
func startsWithJSON(raw []byte) bool {
	var first json.RawMessage
	return json.NewDecoder(bytes.NewReader(raw)).Decode(&first) == nil && len(first) < len(raw)
}
