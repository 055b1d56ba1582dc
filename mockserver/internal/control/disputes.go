package control

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type newDispute struct {
	Reason string `json:"reason"`
}

func (a *API) openDispute(r *http.Request, body newDispute) (any, error) {
	dispute, err := a.Engine.OpenDispute(r.PathValue("id"), body.Reason)
	if err != nil {
		return nil, invalidAt("reason", err)
	}
	return a.Dispute(&dispute), nil
}

type disputeUpdate struct {
	Status engine.DisputeStatus `json:"status"`
}

func (a *API) updateDispute(r *http.Request, body disputeUpdate) (any, error) {
	dispute, err := a.Engine.UpdateDispute(r.PathValue("id"), body.Status)
	if err != nil {
		return nil, invalidAt("status", err)
	}
	return a.Dispute(&dispute), nil
}

// invalidAt blames a body's only field, unless the fault lies with the record.
func invalidAt(key string, err error) error {
	if engine.AsRefusal(err).Identifier == engine.Invalid {
		return within(key, err)
	}
	return err
}
