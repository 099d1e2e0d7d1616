package trace

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// tableReader reads a table of links or of positions, as a spreadsheet or a script saves it.
type tableReader struct {
	*model.Builder
	header
	numbers
	cells []string
	// earliest and latest are among the times given as numbers.
	earliest, latest float64
}

// ReadCSV imports a table of links, contacts or positions.
func ReadCSV(b *model.Builder) {
	h, found := FindHeader(b.Data)
	if !found {
		h = assumeHeader(b)
	}
	for _, title := range h.titles {
		b.OmitNamed("text above the header", title)
	}
	t := &tableReader{Builder: b, header: h, earliest: math.Inf(1)}
	row, mostRows := t.position, model.MaxWaypoints
	if t.ofLinks() {
		row, mostRows = t.edge, model.MaxLinks
		for _, r := range []role{nodeColumn, xColumn, yColumn, latitudeColumn, longitudeColumn} {
			t.column[r] = -1
		}
		if !t.has(timeColumn) {
			t.column[endColumn], t.column[durationColumn], t.column[stateColumn] = -1, -1, -1
		}
	} else {
		t.choosePositionColumns()
	}

	if !b.WithinLimit(bytes.Count(b.Data[t.body:], []byte{'\n'}), mostRows, "rows") {
		return
	}

	// Cells are pieces of one string, and cost nothing.
	rest := string(b.Data[t.body:])
	for rest != "" && b.Err == nil {
		b.Offset = len(b.Data) - len(rest)
		if rest[0] == '#' || rest[0] == '\n' {
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		}
		var closed bool
		if t.cells, rest, closed = splitRow(t.cells[:0], rest, t.delimiter); !closed {
			b.Fail("a quote is never closed")
		}
		b.WithinLimit(len(t.cells), model.MaxFields, "columns")
		if !found && len(t.cells) > 2 && strings.HasPrefix(t.cells[2], "{") { // NetworkX's dictionary
			t.cells = t.cells[:2]
			b.Remark("left out: the attributes in { }")
		}
		for n := len(t.cells); n > 0 && t.cells[n-1] == ""; n-- {
			t.cells = t.cells[:n-1]
		}
		switch {
		case len(t.cells) == 0 || b.Err != nil:
		case len(t.cells) > len(t.labels):
			b.Fail("this row has %d cells, and the table has %d columns; a cell that holds %q, such as a number "+
				"with a decimal comma, needs quotes", len(t.cells), len(t.labels), t.delimiter)
		case found && t.repeatsHeader():
			b.Omit("repeats of the header")
		default:
			row()
		}
	}
	t.checkNumbers()
	t.checkTimes()
	if b.Err != nil {
		return
	}
	for _, node := range b.Nodes {
		node.Track.Sort()
	}
	b.UniteContacts()
	b.StartClock()
	b.LengthenSightings()
}

// assumeHeader takes a table without one for an edge list, unless its first row stands out from the second.
func assumeHeader(b *model.Builder) header {
	head := b.Head()
	if DictionaryEdge.Match(head) {
		return newHeader([]string{"source", "target"}, spaces)
	}
	if OneMovement.Match(head) {
		h := newHeader([]string{"time", "node", "x", "y"}, spaces)
		bounds, _, _ := bytes.Cut(head, []byte{'\n'})
		h.body = bytes.Index(b.Data, bounds) + len(bounds)
		b.Note("read as the ONE's movement: a line of bounds, then time, node, x and y")
		return h
	}
	delimiter := bareDelimiter(head)
	first, rest, _ := splitRow(nil, string(head), delimiter)
	second, _, _ := splitRow(nil, rest, delimiter)
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	standsOut := len(second) > 0 && !slices.ContainsFunc(first, hasDigit) && slices.ContainsFunc(second, hasDigit)
	if h := newHeader(first, delimiter); standsOut && h.ofLinks() {
		line, _, _ := bytes.Cut(head, []byte{'\n'})
		h.body = bytes.Index(b.Data, line) + len(line)
		return h
	}
	if len(first) > 3 || standsOut {
		b.Fail("cannot tell what the columns %s mean; the header of links names `source` and `target`, and that of "+
			"positions `time`, `node`, and `x` and `y` or `lat` and `lon`", model.Quote(strings.Join(first, ", ")))
	}
	b.Note("there is no header, so the first two columns were taken for the ends of a link")
	if len(first) > 1 && rest != "" && !strings.Contains(rest, first[0]) && !strings.Contains(rest, first[1]) && !hasDigit(first[0]) {
		b.Note("%s and %s were taken for nodes; if they are a header, call them `source` and `target`", model.Quote(first[0]), model.Quote(first[1]))
	}
	return newHeader([]string{"source", "target", "column 3"}, delimiter)
}

func (t *tableReader) repeatsHeader() bool {
	return !t.terse() && len(t.cells) > 1 && t.cells[0] == t.labels[0].Written && t.cells[1] == t.labels[1].Written
}

// cell gives a cell that must be filled.
func (t *tableReader) cell(r role) string {
	i := t.column[r]
	if i >= len(t.cells) || t.cells[i] == "" {
		t.Fail("this row has nothing under %s", model.Quote(t.labels[i].Written))
		return ""
	}
	return t.cells[i]
}

func (t *tableReader) filled(r role) bool {
	return t.has(r) && t.column[r] < len(t.cells) && t.cells[t.column[r]] != ""
}

func (t *tableReader) edge() {
	link := model.NewLink(t.Node(t.cell(sourceColumn)), t.Node(t.cell(targetColumn)))
	for i, cell := range t.cells {
		if slices.Contains(t.column[:], i) {
			continue
		}
		l := t.labels[i]
		if l.Unit == "" && strings.HasSuffix(l.Name, "loss") {
			l.Unit = "ratio"
		}
		t.LinkValue(&link, l, t.plain(cell))
	}
	switch {
	case !t.has(timeColumn):
		t.AddLink(link)
	case t.has(endColumn):
		from := t.moment(timeColumn)
		t.AddContact(from, true, link)
		if t.filled(endColumn) && t.cell(endColumn) != "-1" {
			until := t.moment(endColumn)
			if until < from {
				t.Fail("the link ends before it starts")
			}
			t.AddContact(until, false, link)
		}
	case t.has(durationColumn):
		from := t.moment(timeColumn)
		t.AddContact(from, true, link)
		t.AddContact(min(from+t.Seconds(t.measure(durationColumn, "time"), "the duration"), model.MaxTime), false, link)
	case t.has(stateColumn):
		state := strings.ToLower(t.cell(stateColumn))
		if state != "up" && state != "down" {
			t.Fail("the state is %s, not up or down", model.Quote(state))
		}
		t.AddContact(t.moment(timeColumn), state == "up", link)
	default:
		t.Fail("links with a time also need a column `end` or `duration`, or a column `state` of up and down")
	}
}

func (t *tableReader) choosePositionColumns() {
	t.Ranged = true
	used := []int{t.column[nodeColumn], t.column[timeColumn], t.column[latitudeColumn], t.column[longitudeColumn], t.column[dateColumn]}
	if t.inMetres() {
		used[2], used[3] = t.column[xColumn], t.column[yColumn]
	}
	for i, l := range t.labels {
		if !slices.Contains(used, i) && l.Written != "" {
			t.OmitNamed("columns", l.Written)
		}
	}
}

func (t *tableReader) position() {
	if t.filled(timeColumn) && !slices.ContainsFunc([]role{nodeColumn, xColumn, yColumn, latitudeColumn, longitudeColumn}, t.filled) {
		t.Omit("rows with a time but no node or position, as SUMO writes for an empty road")
		return
	}
	node := t.Node(t.cell(nodeColumn))
	var point model.Waypoint
	if t.has(timeColumn) {
		point.At = t.moment(timeColumn)
	} else if len(t.Nodes[node].Track) > 0 {
		t.Fail("%s has a second position, and no column is named `time`", model.Quote(t.Nodes[node].ID))
	}
	if t.inMetres() {
		point.X, point.Y = t.measure(xColumn, "length"), t.measure(yColumn, "length")
	} else {
		point = t.Located(point.At, t.measure(latitudeColumn, "angle"), t.measure(longitudeColumn, "angle"))
	}
	t.AddWaypoint(node, point)
}
