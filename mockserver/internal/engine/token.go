package engine

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
)

// Every read of an unfinished payment mints a token, so tokens cannot be
// stored. Each is instead one AES block, shown as a UUID, that decrypts to:
//
//	kind (1 byte) | zeros (3) | record index (4) | serial number (8)
//
// The marks of a version 4 UUID overwrite six of its bits, so opening a token
// tries all 64 values of them. A guess has a vanishing chance of decrypting to a
// known kind, zeros, an index in use and a serial number already issued. Only
// spent tokens are remembered.
const tokenSize = aes.BlockSize

const (
	paymentToken uint32 = (iota + 1) << 24
	agreementToken
)

type tokenFate uint8

const (
	tokenConsumed tokenFate = iota + 1
	tokenDeleted
)

func (e *Engine) newTokenCipher() cipher.Block {
	var key [16]byte
	_, _ = e.source.Read(key[:])      // never fails
	block, _ := aes.NewCipher(key[:]) // fails only for a key of the wrong size
	return block
}

func (e *Engine) mintToken(kind uint32, index int) string {
	var b [tokenSize]byte
	e.tokenCount++
	binary.BigEndian.PutUint32(b[:], kind)
	binary.BigEndian.PutUint32(b[4:], uint32(index))
	binary.BigEndian.PutUint64(b[8:], e.tokenCount)
	e.tokenCipher.Encrypt(b[:], b[:])
	return formatUUID(markUUID(b, uuidMarks))
}

// decryptToken returns what [Engine.mintToken] was given, or a kind of 0.
func (e *Engine) decryptToken(raw [tokenSize]byte) (kind uint32, index int64) {
	for lost := range byte(64) {
		b := markUUID(raw, lost)
		e.tokenCipher.Decrypt(b[:], b[:])
		kind = binary.BigEndian.Uint32(b[:])
		if (kind == paymentToken || kind == agreementToken) && binary.BigEndian.Uint64(b[8:]) <= e.tokenCount {
			return kind, int64(binary.BigEndian.Uint32(b[4:]))
		}
	}
	return 0, 0
}

type openedToken struct {
	raw       [tokenSize]byte
	payment   *payment
	agreement *agreement
	used      bool
}

func (e *Engine) openToken(token string) (openedToken, error) {
	raw, ok := parseUUID(token)
	kind, index := e.decryptToken(raw)
	fate := e.spentTokens[raw]
	t := openedToken{raw: raw, used: fate == tokenConsumed}

	switch {
	case !ok || fate == tokenDeleted:
	case kind == paymentToken:
		// A seeded payment may be unfinished long after its creation.
		if t.payment = e.paymentAt(index); t.payment != nil && (e.now.Sub(t.payment.Created) < tokenLife || !t.payment.Status.State().Finished) {
			return t, nil
		}
	case kind == agreementToken:
		if t.agreement = e.agreementAt(index); t.agreement != nil {
			return t, nil
		}
	}
	return openedToken{}, refuse(TokenInvalid, "The one_time_token is not valid")
}

func tokenUsed() error { return refuse(TokenUsed, "The one_time_token has already been used") }

// TokenTarget is what a token leads to: a payment, or else a Direct Debit agreement.
type TokenTarget struct {
	Payment   *Payment
	Agreement *Agreement
	// Used reports whether the token had been consumed before this call.
	Used bool
}

// ResolveToken looks a token up without spending it. An unknown, deleted or
// expired token is refused as TokenInvalid.
func (e *Engine) ResolveToken(token string) (TokenTarget, error) { return e.useToken(token, 0) }

// ConsumeToken is [Engine.ResolveToken] that also marks the token used. Of
// several concurrent calls, exactly one sees Used as false.
func (e *Engine) ConsumeToken(token string) (TokenTarget, error) {
	return e.useToken(token, tokenConsumed)
}

// DeleteToken makes a token unknown from now on.
func (e *Engine) DeleteToken(token string) error {
	_, err := e.useToken(token, tokenDeleted)
	return err
}

func (e *Engine) useToken(token string, fate tokenFate) (TokenTarget, error) {
	e.lock()
	defer e.unlock()
	t, err := e.openToken(token)
	if err != nil {
		return TokenTarget{}, err
	}
	if fate != 0 {
		e.spentTokens[t.raw] = fate
	}
	if t.payment != nil {
		p := t.payment.viewAt(e.now)
		return TokenTarget{Payment: &p, Used: t.used}, nil
	}
	g := t.agreement.Agreement
	return TokenTarget{Agreement: &g, Used: t.used}, nil
}
