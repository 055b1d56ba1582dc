package connector

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// ChargeFilter selects charges. Zero fields are ignored, and a charge must
// match all the others.
type ChargeFilter struct {
	// Reference and Email match any part, ignoring case. A value of only spaces is
	// refused, because the connector would ignore it and return every charge.
	Reference string
	Email     string
	State     govukpay.Status
	// From and To select what was created at or after From and before To.
	From, To time.Time
}

// Validate returns a [*govukpay.ValidationError] if f breaks a documented rule.
func (f ChargeFilter) Validate() error { return newValidationError(f.problems()) }

func (f ChargeFilter) problems() validate.Problems {
	var p validate.Problems
	p.Filter("reference", f.Reference)
	checkText(&p, "reference", f.Reference, maxText)
	p.Filter("email", f.Email)
	checkText(&p, "email", f.Email, maxEmail)
	validate.OneOf(&p, "status", f.State,
		govukpay.StatusCreated, govukpay.StatusStarted, govukpay.StatusSubmitted, govukpay.StatusCapturable,
		govukpay.StatusSuccess, govukpay.StatusFailed, govukpay.StatusCancelled, govukpay.StatusError)
	p.Check(f.To.IsZero() || !f.To.Before(f.From), "to_date", "must not be before from_date")
	return p
}

func (f ChargeFilter) call(accountID int64) *pipeline.Call {
	call := inAccount(searchCharges, accountID).Checked(f.problems())
	call.Secrets, call.Query = secrets{f.Email}, url.Values{}
	for name, value := range map[string]string{
		"reference": f.Reference, "email": f.Email, "from_date": timestamp(f.From), "to_date": timestamp(f.To),
		// The document says status and the connector's source says state. Either
		// alone would be ignored by some version, which would then match everything.
		"status": string(f.State), "state": string(f.State),
	} {
		if value != "" {
			call.Query.Set(name, value)
		}
	}
	return call
}

func timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}

type chargeList struct {
	Results []Charge `json:"results"`
	// The rest is sent only by a connector that splits its results into pages.
	Page  int `json:"page"`
	Links struct {
		Next govukpay.Link `json:"next_page"`
	} `json:"_links"`
}

func (l *chargeList) complete() bool {
	return l.Results != nil && !slices.ContainsFunc(l.Results, func(c Charge) bool { return !c.complete() })
}

// List returns every charge that matches filter, newest first, reading as
// many pages as that takes. None is returned twice, but one can be missed if
// others stop matching between pages.
func (s *ChargesService) List(ctx context.Context, accountID int64, filter ChargeFilter) ([]Charge, error) {
	var charges []Charge
	seen := map[string]bool{}
	for page := 1; ; page++ {
		call := filter.call(accountID)
		if page > 1 {
			call.Query.Set("page", strconv.Itoa(page))
		}
		// Checking the number stops a server that ignores it from being asked for ever.
		list, err := fetch(ctx, s.client, call, func(l *chargeList) bool { return l.complete() && max(l.Page, 1) == page })
		if page > 1 && errors.Is(err, govukpay.ErrNotFound) {
			return charges, nil // the results have shrunk since the last page
		}
		if err != nil {
			return nil, err
		}
		for _, charge := range list.Results {
			if !seen[charge.ID] {
				seen[charge.ID], charge.AccountID = true, accountID
				charges = append(charges, charge)
			}
		}
		if list.Links.Next.Href == "" || len(list.Results) == 0 {
			return charges, nil
		}
	}
}

// ListCSV returns the charges that match filter as the connector's CSV file,
// unchanged and with its heading row.
func (s *ChargesService) ListCSV(ctx context.Context, accountID int64, filter ChargeFilter) ([]byte, error) {
	call := filter.call(accountID)
	call.Header = http.Header{"Accept": {"text/csv"}}
	var file []byte
	err := s.client.pipeline.Send(ctx, call, func(_ int, body []byte) error {
		headings, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(body, []byte("\uFEFF")))).Read()
		if err != nil || !slices.Contains(headings, "GOV.UK Pay ID") {
			return errors.New("it is not a CSV file of charges")
		}
		file = bytes.Clone(body)
		return nil
	})
	return file, err
}
