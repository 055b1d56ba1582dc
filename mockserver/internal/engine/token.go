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

func (e *Engine) mintToken(kind, index uint32) string {
	var b [tokenSize]byte
	e.tokenCount++
	binary.BigEndian.PutUint32(b[:], kind)
	binary.BigEndian.PutUint32(b[4:], index)
	binary.BigEndian.PutUint64(b[8:], e.tokenCount)
	e.tokenCipher.Encrypt(b[:], b[:])
	return formatUUID(markUUID(b, uuidMarks))
}

// tokenOwner is the payment, or else the agreement, that a token leads to.
type tokenOwner struct {
	account   *account
	payment   *payment
	agreement *agreement
}

// ownerOf is zero unless the token was minted for a record that is still held.
func (e *Engine) ownerOf(raw [tokenSize]byte) tokenOwner {
	for lost := range byte(64) {
		b := markUUID(raw, lost)
		e.tokenCipher.Decrypt(b[:], b[:])
		kind := binary.BigEndian.Uint32(b[:])
		if (kind == paymentToken || kind == agreementToken) && binary.BigEndian.Uint64(b[8:]) <= e.tokenCount {
			return e.byIndex[binary.BigEndian.Uint32(b[4:])]
		}
	}
	return tokenOwner{}
}

type openedToken struct {
	tokenOwner
	raw  [tokenSize]byte
	used bool
}

func (e *Engine) openToken(token string) (openedToken, error) {
	raw, ok := parseUUID(token)
	owner, fate := e.ownerOf(raw), e.spentTokens[raw]
	// A seeded payment may be unfinished long after its creation.
	lapsed := owner.payment != nil && e.now.Sub(owner.payment.Created) >= tokenLife && owner.payment.Status.State().Finished
	if !ok || owner.account == nil || lapsed || fate == tokenDeleted {
		return openedToken{}, refuse(TokenInvalid, "The one_time_token is not valid")
	}
	return openedToken{owner, raw, fate == tokenConsumed}, nil
}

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
