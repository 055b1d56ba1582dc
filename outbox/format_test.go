package outbox

import (
	"encoding/hex"
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// Databases hold records in this form. Add fixtures for later versions, and leave these as they are.
const (
	version1Args = `{
		"version": 1, "account": "telephone", "provider_id": "order-1",
		"notification": {
			"amount": 14500, "reference": "CT-1", "description": "Council tax", "processor_id": "call-1",
			"status": "failed", "code": "P0010", "error_code": "5", "error_message": "Refused",
			"card_brand": "master-card", "auth_code": "A1",
			"created_date": "2027-01-04T09:30:00Z", "authorised_date": "2027-01-04T09:31:00Z",
			"cardholder_name": "A Payer", "email": "payer@example.com", "telephone_number": "+447700900000",
			"expiry_date": "02/30", "first_digits": "510510", "last_digits": "5100"
		}
	}`
	version1Metadata = `{
		"output": {
			"attempts": 2, "first_attempt": "2027-01-04T09:32:00Z", "last_attempt": "2027-01-04T10:32:00Z",
			"error": "status 503", "delivered": false, "payment_id": "", "expired": false
		},
		"govukpay_attempted": "2027-01-04T10:32:00Z"
	}`
	version1Delivered = `{"output": {"attempts": 1, "delivered": true, "payment_id": "pay1"}}`
	version1Expired   = `{
		"output": {"attempts": 72, "last_attempt": "2027-01-07T08:32:00Z", "expired": true},
		"govukpay_reported": "2027-01-07T08:32:00Z"
	}`
	version1Requeued = `{"output": {"attempts": 0}, "govukpay_attempted": "2027-01-07T23:30:00Z"}`
)

var version1Request = govukpay.NotificationRequest{
	Amount: 14500, Reference: "CT-1", Description: "Council tax", ProviderID: "order-1", ProcessorID: "call-1",
	Outcome: govukpay.PaymentOutcome{
		Status: govukpay.StatusFailed, Code: govukpay.CodePaymentRejected,
		Supplemental: govukpay.Supplemental{ErrorCode: "5", ErrorMessage: "Refused"},
	},
	CardBrand: govukpay.BrandMastercard, AuthCode: "A1",
	CreatedDate:    time.Date(2027, 1, 4, 9, 30, 0, 0, time.UTC),
	AuthorisedDate: time.Date(2027, 1, 4, 9, 31, 0, 0, time.UTC),
	CardholderName: "A Payer", Email: "payer@example.com", TelephoneNumber: "+447700900000",
	ExpiryDate: "02/30", FirstDigits: "510510", LastDigits: "5100",
}

// literalArgs is stored exactly as written.
type literalArgs string

func (literalArgs) Kind() string                   { return "govukpay_notification" }
func (a literalArgs) MarshalJSON() ([]byte, error) { return []byte(a), nil }

func (r *rig) insertLiteral(args, metadata string) {
	r.t.Helper()
	_, err := r.jobs.Insert(r.t.Context(), literalArgs(args), &river.InsertOpts{
		Queue: "govukpay_telephone", Metadata: []byte(metadata),
	})
	require.NoError(r.t, err)
}

func TestAVersion1RecordIsReadAndDeliveredOnSchedule(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		r.clock.unix.Store(time.Date(2027, 1, 4, 11, 0, 0, 0, time.UTC).Unix())
		r.start().insertLiteral(version1Args, version1Metadata)
		r.settle()
		record := r.only(StatePending)
		assert.Equal(t, version1Request, record.Request)
		assert.Equal(t, "status 503", record.LastError)
		assert.Equal(t, time.Date(2027, 1, 4, 9, 32, 0, 0, time.UTC), record.FirstAttemptAt)

		r.advance(32 * time.Minute)
		assert.Equal(t, 3, r.only(StateDelivered).Attempts)
	})
}

func TestVersion1IsWhatIsWritten(t *testing.T) {
	t.Parallel()
	args, err := encode(account, version1Request)
	require.NoError(t, err)
	stored, err := json.Marshal(args)
	require.NoError(t, err)
	assert.JSONEq(t, version1Args, string(stored))
}

// River derives the key from the arguments. If an upgrade changed it, stored records would stop matching repeats.
func TestTheUniqueKeyIsStable(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).open()
	r.enqueue("order-1")
	assert.Equal(t, "20d8b80f3f2f5b2b99f471c48f87f034d9f5505e21e9900188b2eda4f6e31f91",
		hex.EncodeToString(r.allJobs()[0].UniqueKey))
}

func TestVersion1ProgressIsReadInEveryState(t *testing.T) {
	t.Parallel()
	var expired calls
	r := newRig(t, newSQLite(t))
	r.config.OnExpired = expired.add
	r.clock.unix.Store(time.Date(2027, 1, 8, 0, 0, 0, 0, time.UTC).Unix())
	r.start()
	for _, metadata := range []string{version1Delivered, version1Expired, version1Requeued} {
		r.insertLiteral(version1Args, metadata)
	}
	r.settle()
	assert.Equal(t, "pay1", r.only(StateDelivered).PaymentID)
	assert.Equal(t, 72, r.only(StateExpired).Attempts)
	assert.Empty(t, expired.all(), "it had been reported")
	assert.Zero(t, r.only(StatePending).Attempts)
	assert.Empty(t, r.service.attempts("order-1"))
}

// A field added to the request would otherwise be dropped on its way through the outbox.
func TestTheFixtureSetsEveryFieldOfTheRequest(t *testing.T) {
	t.Parallel()
	for _, value := range []any{version1Request, version1Request.Outcome, version1Request.Outcome.Supplemental} {
		for field, v := range reflect.ValueOf(value).Fields() {
			assert.False(t, v.IsZero(), "%s is not stored", field.Name)
		}
	}
}

func TestAnUnreadableRecordIsKeptUnsent(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		r.insertLiteral(`{"version": 2, "account": "telephone", "provider_id": "later", "notification": ["new shape"]}`, `{}`)
		r.insertLiteral(
			`{"version": 1, "account": "telephone", "provider_id": "damaged", "notification": {"amount": "A Payer"}}`, `{}`,
		)
		r.insertLiteral(version1Args, `{"output": {"last_attempt": 7}}`)
		before := r.allJobs()
		r.settle()
		r.advance(1000 * time.Hour)

		kept := records(t, r.box, StatePending)
		require.Len(t, kept, 3)
		for i, want := range []string{"format version 2", "notification cannot be read", "progress cannot be read"} {
			assert.Contains(t, kept[i].LastError, want)
			assert.Empty(t, r.service.attempts(kept[i].Request.ProviderID))
			assert.Equal(t, before[i].EncodedArgs, r.allJobs()[i].EncodedArgs)
			assert.Zero(t, r.allJobs()[i].Attempt, "River must not count towards discarding it")
		}
		assert.Equal(t, "later", kept[0].Request.ProviderID)
		assert.NotContains(t, r.log.String(), "A Payer")
	})
}
