// Package progress tells the user how far a run or a sweep has come: on one line that is drawn again and again
// in a terminal, and in a few plain lines anywhere else. It uses no colour where NO_COLOR is set.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

const (
	// A log gets a line for each fifth of the work, unless that goes by in under logInterval.
	logSteps    = 5
	logInterval = 2 * time.Second
	// logSilence is the longest that a log is left without a line, since some CI services end a job that prints nothing.
	logSilence = 5 * time.Minute

	minBar, maxBar = 6, 24

	eraseLine = "\r\x1b[K"
	cyan      = "\x1b[36m"
	plain     = "\x1b[0m"
)

// display shows a share that is done and some facts about it. It is safe for concurrent use.
type display struct {
	out io.Writer
	// width returns the terminal's columns. It is nil for a log.
	width  func() int
	colour bool
	// redraw is the least time between two drawings of the line.
	redraw time.Duration
	now    func() time.Time

	mu           sync.Mutex
	start, shown time.Time
	step         int
	line         string // what stands on the terminal's last line
	closed       bool
}

func newDisplay(out io.Writer, redraw time.Duration) *display {
	d := &display{out: out, redraw: redraw, now: time.Now}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		d.colour = os.Getenv("NO_COLOR") == ""
		d.width = func() int {
			if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
				return columns
			}
			return 80
		}
	}
	return d
}

// show reports progress, if it is time to. facts is given the time left, or nothing while that is not known,
// and returns the most important fact first.
func (d *display) show(done float64, facts func(left string) []string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	now := d.now()
	first := d.start.IsZero()
	if first {
		d.start, d.shown = now, now
	}
	quiet, step := now.Sub(d.shown), int(done*logSteps+1e-9)
	switch {
	case d.closed:
		return
	case d.width != nil && (first || quiet >= d.redraw):
		d.line = d.render(done, facts(timeLeft(now.Sub(d.start), done)))
		fmt.Fprint(d.out, "\r"+d.line+"\x1b[K")
	case d.width == nil && (step > d.step && quiet >= logInterval || quiet >= logSilence):
		fmt.Fprintln(d.out, strings.Join(facts(timeLeft(now.Sub(d.start), done)), ", "))
	default:
		return
	}
	d.shown, d.step = now, step
}

// render fits a bar and as many facts as it can into one line, which must not wrap or it could not be drawn again.
func (d *display) render(done float64, facts []string) string {
	const gap = "  "
	room := d.width() - 1
	text := strings.Join(facts, gap)
	for len(facts) > 1 && utf8.RuneCountInString(text) > room {
		facts = facts[:len(facts)-1]
		text = strings.Join(facts, gap)
	}
	if runes := []rune(text); len(runes) > room {
		return string(runes[:room])
	}
	// The bar's length follows the terminal and not the text, so that the line stands still.
	length := min(max(room-68, minBar), maxBar)
	if length+len(gap)+utf8.RuneCountInString(text) > room {
		return text
	}
	full := min(max(int(done*float64(length)), 0), length)
	bar := strings.Repeat("█", full)
	if d.colour {
		bar = cyan + bar + plain
	}
	return bar + strings.Repeat("░", length-full) + gap + text
}

func timeLeft(spent time.Duration, done float64) string {
	if spent < time.Second || done <= 0 || done >= 1 {
		return ""
	}
	return clock(time.Duration(float64(spent)*(1-done)/done)) + " left"
}

// clock writes a duration to the second, or from an hour on to the minute.
func clock(d time.Duration) string {
	switch s := int64(d.Round(time.Second) / time.Second); {
	case s >= 3600:
		return fmt.Sprintf("%dh%02dm", s/3600, s/60%60)
	case s >= 60:
		return fmt.Sprintf("%dm%02ds", s/60, s%60)
	default:
		return fmt.Sprintf("%ds", s)
	}
}

// Println prints a message above the line of progress.
func (d *display) Println(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.line != "" {
		message = eraseLine + message
	}
	fmt.Fprint(d.out, message+"\n"+d.line)
}

// Close takes the line of progress off the terminal.
func (d *display) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.line != "" {
		fmt.Fprint(d.out, eraseLine)
	}
	d.line, d.closed = "", true
}
