package control

import (
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

// These records carry their own JSON names. Only their times are written afresh,
// to have the three decimals that every other time has.

type request struct {
	Time string `json:"time"`
	requestlog.Entry
}

func (a *API) listRequests(accountID int64) any {
	return listOf(a.Log.List(accountID), func(e requestlog.Entry) request { return request{render.Timestamp(e.Time), e} })
}

type email struct {
	Time string `json:"time"`
	engine.Email
}

func (a *API) listEmails(accountID int64) any {
	return listOf(a.Engine.Emails(accountID), func(e engine.Email) email { return email{render.Timestamp(e.Time), e} })
}

type message struct {
	webhooks.Message
	Created     string    `json:"created_date"`
	Attempts    []attempt `json:"attempts"`
	NextAttempt string    `json:"next_attempt,omitempty"`
}

type attempt struct {
	Time string `json:"time"`
	webhooks.Attempt
}

func (a *API) listMessages(accountID int64) any {
	return listOf(a.Webhooks.Messages(accountID), func(m webhooks.Message) message {
		attempts := listOf(m.Attempts, func(try webhooks.Attempt) attempt { return attempt{render.Timestamp(try.At), try} })
		return message{m, render.Timestamp(m.Created), attempts.Results, render.Timestamp(m.NextAttempt)}
	})
}
