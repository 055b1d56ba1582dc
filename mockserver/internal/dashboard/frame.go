package dashboard

import (
	"net/http"
	"slices"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

const pageSize = 25

// frame is what every page of an account shows around its records.
type frame struct {
	Here     place
	Now      time.Time
	Account  engine.Account
	Accounts []engine.Account
	Faults   []faults.Fault
}

func (frame) Sections() []section { return sections[:] }
func (frame) States() []string    { return states[:] }

func (d *Dashboard) frame(here place) (frame, error) {
	account, err := d.Engine.Account(here.Account)
	return frame{here, d.Engine.Now(), account, d.Engine.Accounts(), d.faultsOf(here.Account)}, err
}

// listPage is one page of a section's records, newest first.
type listPage[T, Extra any] struct {
	frame
	Rows         []T
	Total, Pages int
	// Extra is whatever else the section shows.
	Extra Extra
}

// drawList draws the template that is named after the section. Past the last page, it redirects there.
func drawList[T, Extra any](
	d *Dashboard, w http.ResponseWriter, r *http.Request, here place, found engine.Page[T], extra Extra,
) error {
	around, err := d.frame(here)
	if err != nil {
		return err
	}
	pages := max((found.Total+pageSize-1)/pageSize, 1)
	if here.Page > pages {
		here.AtPage(pages).redirect(w, r)
		return nil
	}
	draw(w, http.StatusOK, string(here.Section), listPage[T, Extra]{around, found.Items, found.Total, pages, extra})
	return nil
}

func (p place) search() engine.Query {
	return engine.Query{Page: p.Page, Size: pageSize, Freshness: engine.Current}
}

// pageOf cuts a page from a log, which it puts newest first.
func pageOf[T any](log []T, page int) engine.Page[T] {
	slices.Reverse(log)
	first := min(min(page-1, len(log))*pageSize, len(log))
	return engine.Page[T]{Items: log[first:min(first+pageSize, len(log))], Total: len(log)}
}
