package cli

import (
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestEachFinishesWhatItStartedAndStartsNoMoreAfterAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		broken := errors.New("broken")
		waits := make([]time.Duration, 5*workers)
		for i := range waits {
			waits[i] = time.Duration(1+i) * time.Second
		}
		var finished atomic.Int64
		err := Each(t.Context(), waits, func(wait time.Duration) error {
			time.Sleep(wait)
			finished.Add(1)
			return broken
		})
		assert.Equal(t, broken, err)
		assert.EqualValues(t, workers, finished.Load())
	})
}
