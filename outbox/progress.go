package outbox

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// progress is how far delivery has got. It is stored as the job's output, the one part of a job that River lets a
// worker write before it returns. The zero value has a whole retry window ahead of it.
type progress struct {
	// Attempts counts the requests that may have been sent.
	Attempts int `json:"attempts"`
	// First is when the window opened: at the first try, even if that sent nothing.
	First time.Time `json:"first_attempt"`
	// Last is when the latest attempt ended. While one is in flight, it is the latest that it could end.
	Last      time.Time `json:"last_attempt"`
	Error     string    `json:"error"`
	Delivered bool      `json:"delivered"`
	PaymentID string    `json:"payment_id"`
	Expired   bool      `json:"expired"`
}

// These notes sit beside the output, where a concurrent Requeue and the worker cannot overwrite each other.
const (
	noteAttempted = "govukpay_attempted"
	noteReported  = "govukpay_reported"
)

// metadata is the outbox's part of a job's metadata.
type metadata struct {
	Progress progress `json:"output"`
	// Attempted is a copy of Progress.Last that outlives Requeue.
	Attempted time.Time `json:"govukpay_attempted"`
	// Reported is the later of Progress.First and Progress.Last as they stood when OnExpired last succeeded.
	Reported time.Time `json:"govukpay_reported"`
}

func readMetadata(job *rivertype.JobRow) (metadata, error) {
	var m metadata
	if json.Unmarshal(job.Metadata, &m) != nil {
		return metadata{}, errors.New("the record's progress cannot be read")
	}
	return m, nil
}

func (p progress) save(ctx context.Context, jobs jobUpdater, id int64) error {
	_, err := jobs.JobUpdate(ctx, id, &river.JobUpdateParams{Output: p})
	return err
}

// jobUpdater is a River client of any transaction type.
type jobUpdater interface {
	JobUpdate(ctx context.Context, id int64, params *river.JobUpdateParams) (*rivertype.JobRow, error)
}
