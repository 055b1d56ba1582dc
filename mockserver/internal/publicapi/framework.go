package publicapi

import (
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// These answers come from the service's web framework, and have no P-code.

type plainError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (e plainError) Error() string { return e.Message }

func plainAnswer(status int, message string) answer {
	return answer{Status: status, Body: plainError{status, message}}
}

// crash is the answer to a request that the service's code did not foresee. The
// service gives a log ID where the mock gives the cause.
func crash(cause string) error {
	return plainError{
		http.StatusInternalServerError, "There was an error processing your request. It has been logged (" + cause + ").",
	}
}

const unauthorisedPage = `<!DOCTYPE html>
<html lang="en"><head><title>Error 401 Unauthorized</title></head>
<body><h2>HTTP ERROR 401 Unauthorized</h2></body></html>
`

type unauthorisedBody struct {
	Message string `json:"message"`
	URL     string `json:"url"`
	Status  string `json:"status"`
}

// unauthorised is a web page unless the request names JSON before it names HTML.
func (c *call) unauthorised() answer {
	accept := strings.ToLower(strings.Join(c.request.Header.Values("Accept"), ","))
	if before, _, found := strings.Cut(accept, "application/json"); found && !strings.Contains(before, "text/html") {
		return answer{
			Status: http.StatusUnauthorized,
			Body:   unauthorisedBody{"Unauthorized", c.base + c.request.URL.RequestURI(), "401"},
		}
	}
	return answer{
		Status: http.StatusUnauthorized,
		Body:   httpio.Raw{ContentType: "text/html;charset=iso-8859-1", Content: []byte(unauthorisedPage)},
	}
}
