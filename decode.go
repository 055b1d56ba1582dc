package govukpay

import (
	"fmt"

	"github.com/govukpay/govukpay/internal/wire"
)

// wireForm is a pointer to W, the shape in which a T arrives. Decoding into a
// wire form takes one pass over the bytes, where an UnmarshalJSON method on T
// would take two.
type wireForm[W, T any] interface {
	*W
	// value converts to a T, which must not point into the W: that is reused.
	value() T
	// missing names a member without which the answer cannot be a T, if one is absent.
	missing() string
}

// decode reads an answer, refusing JSON that is not a T, such as an error body.
func decode[T, W any, P wireForm[W, T]](body []byte, into *T) error {
	return wire.Unmarshal(body, func(w *W) error {
		if member := P(w).missing(); member != "" {
			return fmt.Errorf("it has no %s", member)
		}
		*into = P(w).value()
		return nil
	})
}

// unmarshal is the UnmarshalJSON of a T. Unlike decode it takes a partial value.
func unmarshal[T, W any, P wireForm[W, T]](data []byte, into *T) error {
	if string(data) == "null" {
		return nil
	}
	return wire.Unmarshal(data, func(w *W) error {
		*into = P(w).value()
		return nil
	})
}

// nameUnless returns name unless the member is present.
func nameUnless(present bool, name string) string {
	if present {
		return ""
	}
	return name
}
