package connectorapi

import (
	"fmt"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// wantsCSV reports whether the Accept header ranks CSV above JSON. Of equals, the first wins.
func wantsCSV(r *http.Request) bool {
	chosen, best := "", 0.0
	for offer := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		name, params, _ := mime.ParseMediaType(offer) // one that does not parse has no name
		rank, err := strconv.ParseFloat(params["q"], 64)
		if err != nil {
			rank = 1
		}
		if (name == "text/csv" || name == "application/json") && rank > best {
			chosen, best = name, rank
		}
	}
	return chosen == "text/csv"
}

func csvAnswer(charges []engine.Payment) answer {
	file := []byte("Service Payment Reference,Amount,Status,Gateway Transaction ID,GOV.UK Pay ID,Date Created\n")
	for _, p := range charges {
		file = fmt.Appendf(file, "%s,%d.%02d,%s,%s,%s,%s\n", quoted(asText(p.Reference)), p.Amount/100, p.Amount%100,
			csvStatus(p.Status), quoted(asText(p.ProviderID)), quoted(p.ID), p.Created.Format("02/01/2006 15:04:05"))
	}
	return answer{Status: http.StatusOK, Body: httpio.Raw{ContentType: "text/csv; charset=utf-8", Content: file}}
}

// quoted stands in for encoding/csv, which leaves semicolons and tabs bare. A
// spreadsheet that splits on those too would start a new cell, perhaps a formula.
func quoted(cell string) string {
	if !strings.ContainsAny(cell, ",;\t\"\r\n") && cell == strings.TrimSpace(cell) {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

// asText puts an apostrophe before a cell that a spreadsheet would run as a
// formula. Some skip leading blanks, and some take the full-width signs too.
func asText(cell string) string {
	visible := strings.TrimLeftFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if first, _ := utf8.DecodeRuneInString(visible); strings.ContainsRune("=+-@＝＋－＠", first) {
		return "'" + cell
	}
	return cell
}

// csvStatus returns the word that the API used before it had states.
func csvStatus(s engine.Status) string {
	switch state := s.State(); {
	case s == engine.Created, s == engine.Expired, s == engine.UserCancelled, s == engine.SystemCancelled:
		return s.String()
	case !state.Finished:
		return "IN PROGRESS"
	case state.Code == "":
		return "SUCCEEDED"
	default:
		return "FAILED"
	}
}
