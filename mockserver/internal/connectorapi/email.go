package connectorapi

import (
	"cmp"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

func getEmailSettings(c *call) (answer, error) {
	return jsonAnswer(http.StatusOK, struct {
		ID      int64   `json:"id"`
		Version int     `json:"version"`
		Text    *string `json:"template_body"`
		Enabled bool    `json:"enabled"`
	}{c.account.ID, c.account.EmailEdits + 1, render.OrNull(&c.account.EmailText), !c.account.EmailsOff}), nil
}

func setEmailText(c *call) (answer, error) {
	r, err := decode[struct {
		Text *string `json:"custom-email-text"`
	}](c)
	if err = cmp.Or(err, fields{{"custom-email-text", r.Text != nil}}.present()); err != nil {
		return answer{}, err
	}
	return c.editProfile(func(p *engine.Profile) { p.EmailText, p.EmailEdits = *r.Text, p.EmailEdits+1 })
}

func setEmailEnabled(c *call) (answer, error) {
	r, err := decode[struct {
		Op    string `json:"op"`
		Path  string `json:"path"`
		Value *bool  `json:"value"`
	}](c)
	err = cmp.Or(err,
		fields{{"enabled", r.Path == "enabled" && r.Value != nil}}.present(), fields{{"op", r.Op == "replace"}}.valid())
	if err != nil {
		return answer{}, err
	}
	return c.editProfile(func(p *engine.Profile) { p.EmailsOff, p.EmailEdits = !*r.Value, p.EmailEdits+1 })
}
