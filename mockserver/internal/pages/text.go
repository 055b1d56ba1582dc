package pages

import (
	_ "embed" // for the tables
	"strings"
	"sync"
)

var (
	//go:embed text/wording.txt
	wordingTable string
	//go:embed text/countries.txt
	countryTable string
)

// rows splits a table's lines into cells. It skips blank lines and comments.
func rows(table string) (all [][]string) {
	for line := range strings.Lines(table) {
		if cells := strings.Split(strings.TrimSpace(line), " | "); len(cells) > 1 && line[0] != '#' {
			all = append(all, cells)
		}
	}
	return all
}

// wording is all that the pages say in one language, by name. A test holds the
// names in the code and the templates to those in the table.
type wording map[string]string

var wordings = sync.OnceValues(func() (english, welsh wording) {
	english, welsh = wording{}, wording{}
	for _, cells := range rows(wordingTable) {
		name := strings.TrimSpace(cells[0])
		english[name], welsh[name] = cells[1], cells[2]
	}
	return english, welsh
})

const homeCountry = "GB"

type country struct{ Code, Name string }

var countries = sync.OnceValue(func() (all []country) {
	for _, cells := range rows(countryTable) {
		all = append(all, country{cells[0], cells[1]})
	}
	return all
})

// countryName is empty for a code that is not in the list.
func countryName(code string) string {
	for _, c := range countries() {
		if c.Code == code {
			return c.Name
		}
	}
	return ""
}
