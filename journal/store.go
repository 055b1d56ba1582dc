package journal

import (
	"context"
	"time"
)

// Store keeps a journal's records. It needs no locks or transactions, only a
// write that depends on a version number. It must be safe for concurrent use.
//
// A record is named by its account and its key together. Both are compared
// exactly, letter case included.
type Store interface {
	// Load returns a record as it was last saved, by any process. If there is
	// none, it returns the zero Record and no error.
	Load(ctx context.Context, account, key string) (Record, error)

	// Save stores record if the version now stored is record.Version-1, where no
	// record counts as version 0, and reports whether it did. The check and the
	// write must be one atomic step, and the write must be durable when Save returns.
	Save(ctx context.Context, record Record) (saved bool, err error)

	// Due returns the keys of the account's records that are due at or before now,
	// earliest first. It should use an index, since most records are not due. It may
	// stop after 1,000 or more, which leaves the rest for the next sweep, and it may lag
	// a little behind Save. If it always puts ties in the same order, several sweepers
	// keep to one rate of reads between them.
	Due(ctx context.Context, account string, now time.Time) (keys []string, err error)
}

// Record is one order, or all the refunds of one payment, as a [Store] keeps it. The
// journal also keeps some small records of its own.
type Record struct {
	// Account is the name given to [WithAccount], perhaps with an ending of up to 20 bytes
	// such as "#problems". Key is "order/" and an order's key, or "refunds/" and a payment's
	// ID, in up to 255 bytes of UTF-8.
	Account, Key string
	// Version is 1 for a new record, and goes up by one with each save.
	Version int64
	// Due is when [Journal.Sweep] should next look at the record, in whole
	// seconds. The zero time means never.
	Due time.Time
	// Data is UTF-8 text that must come back byte for byte.
	Data string
}
