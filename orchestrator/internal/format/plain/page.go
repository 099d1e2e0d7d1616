// Package plain writes text for a person at a terminal: aligned tables, figures
// with their units, and colour where it is welcome. It knows nothing of results.
package plain

import (
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// The terminal's codes for the styles in use.
const (
	unstyled = ""
	bold     = "1"
	faint    = "2"
	red      = "1;31"
	green    = "1;32"
	yellow   = "1;33"
)

// verdictStyles colours the cells and words that are a verdict.
var verdictStyles = map[string]string{
	"PASS": green, "COMPLETED": bold, "FAIL": red, "INVALID": yellow, "INTERRUPTED": yellow,
	"ok": green, "FAILED": red, "reached": green, "miss": red,
}

// Page writes lines of text, and remembers the first write that failed.
type Page struct {
	w       io.Writer
	colour  bool
	started bool
	err     error
}

// NewPage returns a page that uses colour if w is a terminal and NO_COLOR is not set.
func NewPage(w io.Writer) *Page {
	file, isFile := w.(*os.File)
	colour := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return &Page{w: w, colour: colour}
}

// Err returns the first error in writing.
func (p *Page) Err() error { return p.err }

func (p *Page) write(line string) {
	if p.started = true; p.err == nil {
		_, p.err = io.WriteString(p.w, strings.TrimRight(line, " ")+"\n")
	}
}

func (p *Page) styled(style, text string) string {
	if !p.colour || style == unstyled {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// Line writes one line.
func (p *Page) Line(text string) { p.write(Escape(text)) }

// Verdict writes a verdict in its colour, and what it means.
func (p *Page) Verdict(verdict, meaning string) {
	p.write(p.styled(verdictStyles[verdict], verdict) + ": " + meaning)
}

// Blank writes an empty line, unless the page is empty.
func (p *Page) Blank() {
	if p.started {
		p.write("")
	}
}

// Heading starts a part of the page.
func (p *Page) Heading(text string) {
	p.Blank()
	p.write(p.styled(bold, Escape(text)))
}

// Section writes a heading over a table, whose header may be nil. With no rows it writes nothing.
func (p *Page) Section(heading string, header []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	p.Heading(heading)
	p.table(header, rows)
}

// Table writes rows in aligned columns.
func (p *Page) Table(rows [][]string) { p.table(nil, rows) }

func (p *Page) table(header []string, rows [][]string) {
	if header != nil {
		rows = append([][]string{header}, rows...)
	}
	var widths []int
	for _, row := range rows {
		for column, cell := range row {
			if column == len(widths) {
				widths = append(widths, 0)
			}
			// A row's last cell may run on without widening its column.
			if column < len(row)-1 {
				widths[column] = max(widths[column], utf8.RuneCountInString(Escape(cell)))
			}
		}
	}
	for i, row := range rows {
		var line strings.Builder
		for column, cell := range row {
			cell = Escape(cell)
			style := verdictStyles[cell]
			if i == 0 && header != nil {
				style = faint
			}
			line.WriteString("  " + p.styled(style, cell) + strings.Repeat(" ", max(widths[column]-utf8.RuneCountInString(cell), 0)))
		}
		p.write(line.String())
	}
}

// Escape spells out the control characters in a user's text, so that it cannot
// move the cursor or start a line of its own.
func Escape(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
