package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
)

// Limits on what is read from the network. A page of 500 ordinary payments is
// under 1 MiB, and under 16 MiB with every field at its limit.
const (
	MaxBody      = 32 << 20
	MaxErrorBody = 64 << 10
)

// maxPooled keeps one huge answer from pinning its buffer.
const maxPooled = 4 << 20

var errTooLarge = errors.New("the body is too large")

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func getBuffer() *bytes.Buffer { return buffers.Get().(*bytes.Buffer) }

func putBuffer(b *bytes.Buffer) {
	if b.Cap() <= maxPooled {
		b.Reset()
		buffers.Put(b)
	}
}

// readBody moves up to limit bytes of resp's body into dst and closes it.
func readBody(dst *bytes.Buffer, resp *http.Response, limit int64) error {
	body := resp.Body
	resp.Body = http.NoBody
	if body == nil { // a hand-made transport may leave it out
		return nil
	}
	defer body.Close()

	size := resp.ContentLength
	if size <= limit {
		dst.Grow(int(min(max(size, 0), maxPooled)) + bytes.MinRead) // no more on the sender's word alone
		var err error
		if size, err = dst.ReadFrom(io.LimitReader(body, limit+1)); err != nil {
			return err
		}
	}
	if size > limit {
		return fmt.Errorf("%w: the limit is %d KiB", errTooLarge, limit>>10)
	}
	return nil
}
