package engine

import (
	cryptorand "crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"strings"
)

// IDLength is the length of a payment, refund, agreement or dispute id.
const IDLength = 26

func newSource(seed *uint64) *rand.ChaCha8 {
	var key [32]byte
	if seed != nil {
		binary.BigEndian.PutUint64(key[:], *seed)
	} else {
		_, _ = cryptorand.Read(key[:]) // documented never to fail
	}
	return rand.NewChaCha8(key)
}

func (e *Engine) newID() string {
	const alphabet = "0123456789abcdefghijklmnopqrstuv"
	var id [IDLength]byte
	_, _ = e.source.Read(id[:]) // never fails
	for i, b := range id {
		id[i] = alphabet[b%32]
	}
	return string(id[:])
}

// newProviderID returns an id in the form that the provider gives a payment.
func (e *Engine) newProviderID(provider Provider) string {
	switch provider {
	case Stripe:
		return "pi_" + e.newID()[:24]
	case Adyen:
		return strings.ToUpper(e.newID()[:16])
	}
	return e.newUUID()
}

func (e *Engine) newUUID() string {
	var b [16]byte
	_, _ = e.source.Read(b[:]) // never fails
	return formatUUID(markUUID(b, uuidMarks))
}

// uuidMarks are the version (4) and variant (2) of a random UUID.
const uuidMarks = 4<<2 | 2

// markUUID sets the six bits that hold a UUID's version and variant.
func markUUID(b [16]byte, marks byte) [16]byte {
	b[6], b[8] = b[6]&0x0f|marks>>2<<4, b[8]&0x3f|marks<<6
	return b
}

func formatUUID(b [16]byte) string {
	h := hex.EncodeToString(b[:])
	return h[:8] + "-" + h[8:12] + "-" + h[12:16] + "-" + h[16:20] + "-" + h[20:]
}

// parseUUID accepts only the spelling and marks that the engine writes, so that a spent token has no alias.
func parseUUID(s string) (b [16]byte, ok bool) {
	if len(s) != 36 {
		return b, false
	}
	_, err := hex.Decode(b[:], []byte(s[:8]+s[9:13]+s[14:18]+s[19:23]+s[24:]))
	return b, err == nil && formatUUID(markUUID(b, uuidMarks)) == s
}
