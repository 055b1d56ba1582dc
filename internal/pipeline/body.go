package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// Limits on what is read from the network. A page of 500 ordinary payments is
// under 1 MiB, and under 16 MiB with every field at its limit.
const (
	maxBody      = 32 << 20
	maxErrorBody = 64 << 10
	// maxReserved is the most room that is made on the sender's word alone.
	maxReserved = 4 << 20
)

var errTooLarge = errors.New("the body is too large")

// readBody reads up to limit bytes of resp's body and closes it. It returns what it got even with an error.
func readBody(resp *http.Response, limit int64) (_ []byte, err error) {
	body := resp.Body
	resp.Body = http.NoBody
	if body == nil { // a hand-made transport may leave it out
		return nil, nil
	}
	defer body.Close()

	var received bytes.Buffer
	size := resp.ContentLength
	if size <= limit {
		received.Grow(int(min(max(size, 0), maxReserved)) + bytes.MinRead)
		size, err = received.ReadFrom(io.LimitReader(body, limit+1))
	}
	if size > limit {
		err = fmt.Errorf("%w: the limit is %d KiB", errTooLarge, limit>>10)
	}
	return received.Bytes(), err
}
