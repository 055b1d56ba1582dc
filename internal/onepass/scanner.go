package onepass

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// Input beyond these limits is given up. No real answer comes near either.
const (
	maxDepth = 32
	maxItems = 1000
)

// scanner steps through JSON. Each method reads one thing, and reports false
// if that thing is not next or is not well formed.
type scanner struct {
	data             []byte
	at, depth, items int
	words            [32]string
}

// peek passes any space and returns the next byte, or zero at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.data); s.at++ {
		if c := s.data[s.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (s *scanner) atEnd() bool { return s.peek() == 0 && s.at == len(s.data) }

func (s *scanner) char(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) word(word string) bool {
	if s.peek(); !bytes.HasPrefix(s.data[s.at:], []byte(word)) {
		return false
	}
	s.at += len(word)
	return true
}

// number returns nothing if there is none.
func (s *scanner) number() []byte {
	s.peek()
	start, onlyDigits := s.at, true
	for ; s.at < len(s.data); s.at++ {
		if c := s.data[s.at]; c < '0' || c > '9' {
			if strings.IndexByte("+-.eE", c) < 0 {
				break
			}
			onlyDigits = false
		}
	}
	number := s.data[start:s.at]
	whole := onlyDigits && (len(number) == 1 || (len(number) > 1 && number[0] != '0'))
	if whole || json.Valid(number) {
		return number
	}
	return nil
}

// standsForItself marks the bytes of a string that need no decoding or checking.
var standsForItself = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// text returns the contents of a string, which may be part of s.data.
func (s *scanner) text() ([]byte, bool) {
	if !s.char('"') {
		return nil, false
	}
	rest, n := s.data[s.at:], 0
	for n < len(rest) && standsForItself[rest[n]] {
		n++
	}
	if n < len(rest) && rest[n] == '"' {
		s.at += n + 1
		return rest[:n], true
	}

	for ; n < len(rest) && rest[n] != '"'; n++ {
		if rest[n] == '\\' {
			n++
		}
	}
	var text string
	if n >= len(rest) || json.Unmarshal(s.data[s.at-1:s.at+n+1], &text) != nil {
		return nil, false
	}
	s.at += n + 1
	return []byte(text), true
}

// intern returns text as a string. Words such as "GET" and "success" recur all
// through an answer, so the latest short ones are kept and shared.
func (s *scanner) intern(text []byte) string {
	const longestWord = 12
	if len(text) == 0 || len(text) > longestWord {
		return string(text)
	}
	slot := &s.words[(len(text)+7*int(text[0])+3*int(text[len(text)-1]))%len(s.words)]
	if *slot != string(text) {
		*slot = string(text)
	}
	return *slot
}

// list reads the items between two brackets, calling item for each.
func (s *scanner) list(opening, closing byte, item func() bool) bool {
	if s.depth++; s.depth > maxDepth || !s.char(opening) {
		return false
	}
	for first := true; !s.char(closing); first = false {
		if (!first && !s.char(',')) || !item() {
			return false
		}
	}
	s.depth--
	return true
}

// array calls item to read each item.
func (s *scanner) array(item func() bool) bool {
	return s.list('[', ']', func() bool {
		s.items++
		return s.items <= maxItems && item()
	})
}

// object calls member to read the value after each name.
func (s *scanner) object(member func(name []byte) bool) bool {
	return s.list('{', '}', func() bool {
		name, ok := s.text()
		return ok && s.char(':') && member(name)
	})
}

// skip reads any value and returns it as written.
func (s *scanner) skip() (raw []byte, ok bool) {
	first := s.peek()
	start := s.at
	inner := func() bool { _, ok := s.skip(); return ok }
	switch first {
	case '"':
		_, ok = s.text()
	case '[':
		ok = s.array(inner)
	case '{':
		ok = s.object(func([]byte) bool { return inner() })
	default:
		ok = s.word("null") || s.word("true") || s.word("false") || s.number() != nil
	}
	return s.data[start:s.at], ok
}
