package control

import (
	_ "embed" // for openapi.json
	"encoding/json"
	"net/http"
)

// openAPI is written by hand. Tests here and in e2e/control hold it to the routes and their real answers.
//
//go:embed openapi.json
var openAPI []byte

func getOpenAPI(*http.Request) (any, error) { return json.RawMessage(openAPI), nil }
