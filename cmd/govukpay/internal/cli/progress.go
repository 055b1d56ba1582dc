package cli

import (
	"fmt"
	"strings"
	"sync"
	"time"
)

// Progress reports a long job on standard error: as a bar with the time left on
// a terminal, and elsewhere as a plain line every ten seconds. It is safe for concurrent use.
type Progress struct {
	env            Env
	label          string
	mu             sync.Mutex
	done, total    int
	started, shown time.Time
	width          int // of the bar now on the screen
}

// NewProgress starts a job of total items.
func NewProgress(env Env, label string, total int) *Progress {
	now := time.Now()
	return &Progress{env: env, label: label, total: total, started: now, shown: now}
}

// Add counts n more items as done.
func (p *Progress) Add(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += n
	count := fmt.Sprintf("%s: %d of %d", p.label, p.done, p.total)
	switch quiet := time.Since(p.shown); {
	case p.env.Terminal && quiet >= 100*time.Millisecond:
		p.draw(count + p.bar())
	case quiet >= 10*time.Second:
		fmt.Fprintln(p.env.Stderr, count)
	default:
		return
	}
	p.shown = time.Now()
}

// Clear takes the bar off the screen. Call it before writing anything else, and when the job ends.
func (p *Progress) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		p.draw("")
	}
}

// draw pads with spaces, because older Windows consoles show escape codes as text.
func (p *Progress) draw(line string) {
	fmt.Fprintf(p.env.Stderr, "%-*s\r", p.width, line)
	p.width = len(line)
}

func (p *Progress) bar() string {
	if p.done <= 0 || p.done > p.total {
		return ""
	}
	const cells = 20
	left := time.Since(p.started) / time.Duration(p.done) * time.Duration(p.total-p.done)
	return fmt.Sprintf(" [%-*s] %s left", cells, strings.Repeat("#", cells*p.done/p.total), left.Round(time.Second))
}
