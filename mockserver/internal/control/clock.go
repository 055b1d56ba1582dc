package control

import (
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

func (a *API) getClock(*http.Request) (any, error) {
	return struct {
		Now string `json:"now"`
	}{render.Timestamp(a.Engine.Now())}, nil
}

type advance struct {
	By duration `json:"by"`
}

func (a *API) advance(r *http.Request, body advance) (any, error) {
	if body.By == 0 {
		return nil, engine.BadField("by", `is required: give a duration such as "91m"`)
	}
	if err := a.Engine.Advance(time.Duration(body.By)); err != nil {
		return nil, within("by", err)
	}
	return a.getClock(r)
}
