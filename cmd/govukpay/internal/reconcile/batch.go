package reconcile

import (
	"context"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

// batchSize bounds the items held in memory.
const batchSize = 200

// batch makes the reads that each item needs, several at a time, and then uses
// the results one at a time, in the order in which the items were added.
type batch[Item, Result any] struct {
	read    func(context.Context, Item) (Result, error)
	use     func(Item, Result)
	waiting []*job[Item, Result]
}

type job[Item, Result any] struct {
	item   Item
	result Result
}

func newBatch[Item, Result any](read func(context.Context, Item) (Result, error), use func(Item, Result)) *batch[Item, Result] {
	return &batch[Item, Result]{read: read, use: use}
}

// add may leave the item waiting: call flush after the last.
func (b *batch[Item, Result]) add(ctx context.Context, item Item) error {
	b.waiting = append(b.waiting, &job[Item, Result]{item: item})
	if len(b.waiting) < batchSize {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch[Item, Result]) flush(ctx context.Context) error {
	jobs := b.waiting
	b.waiting = nil
	err := cli.Each(ctx, jobs, func(j *job[Item, Result]) (err error) {
		j.result, err = b.read(ctx, j.item)
		return err
	})
	if err != nil {
		return err
	}
	for _, j := range jobs {
		b.use(j.item, j.result)
	}
	return nil
}

// all adds every item, and flushes.
func (b *batch[Item, Result]) all(ctx context.Context, items []Item) error {
	for _, item := range items {
		if err := b.add(ctx, item); err != nil {
			return err
		}
	}
	return b.flush(ctx)
}
