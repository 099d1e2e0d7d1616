package formats

import (
	"bytes"
	"math"
	"slices"
	"strings"
)

// tableReader reads a table of links or of positions, as a spreadsheet or a script saves it.
type tableReader struct {
	*builder
	header
	numbers
	cells []string
	// earliest and latest are among the times given as numbers.
	earliest, latest float64
}

func readTable(b *builder) {
	h, found := findHeader(b.data)
	if !found {
		h = b.assumeHeader()
	}
	for _, title := range h.titles {
		b.omitNamed("text above the header", title)
	}
	t := &tableReader{builder: b, header: h, earliest: math.Inf(1)}
	row, mostRows := t.position, maxWaypoints
	if t.ofLinks() {
		row, mostRows = t.edge, maxLinks
		for _, r := range []role{nodeColumn, xColumn, yColumn, latitudeColumn, longitudeColumn} {
			t.column[r] = -1
		}
		if !t.has(timeColumn) {
			t.column[endColumn], t.column[durationColumn], t.column[stateColumn] = -1, -1, -1
		}
	} else {
		t.choosePositionColumns()
	}

	if !b.within(bytes.Count(b.data[t.body:], []byte{'\n'}), mostRows, "rows") {
		return
	}

	// Cells are pieces of one string, and cost nothing.
	rest := string(b.data[t.body:])
	for rest != "" && b.err == nil {
		b.offset = len(b.data) - len(rest)
		if rest[0] == '#' || rest[0] == '\n' {
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		}
		var closed bool
		if t.cells, rest, closed = splitRow(t.cells[:0], rest, t.delimiter); !closed {
			b.fail("a quote is never closed")
		}
		b.within(len(t.cells), maxFields, "columns")
		if !found && len(t.cells) > 2 && strings.HasPrefix(t.cells[2], "{") { // NetworkX's dictionary
			t.cells = t.cells[:2]
			b.remark("left out: the attributes in { }")
		}
		for n := len(t.cells); n > 0 && t.cells[n-1] == ""; n-- {
			t.cells = t.cells[:n-1]
		}
		switch {
		case len(t.cells) == 0 || b.err != nil:
		case len(t.cells) > len(t.labels):
			b.fail("this row has %d cells, and the table has %d columns; a cell that holds %q, such as a number "+
				"with a decimal comma, needs quotes", len(t.cells), len(t.labels), t.delimiter)
		case found && t.repeatsHeader():
			b.omit("repeats of the header")
		default:
			row()
		}
	}
	t.checkNumbers()
	t.checkTimes()
	if b.err != nil {
		return
	}
	for _, node := range b.Nodes {
		node.Track.sort()
	}
	b.uniteContacts()
	b.startClock()
	b.lengthenSightings()
}

// assumeHeader takes a table without one for an edge list, unless its first row stands out from the second.
func (b *builder) assumeHeader() header {
	head := b.head()
	if dictionaryEdge.Match(head) {
		return newHeader([]string{"source", "target"}, spaces)
	}
	if oneMovement.Match(head) {
		h := newHeader([]string{"time", "node", "x", "y"}, spaces)
		bounds, _, _ := bytes.Cut(head, []byte{'\n'})
		h.body = bytes.Index(b.data, bounds) + len(bounds)
		b.note("read as the ONE's movement: a line of bounds, then time, node, x and y")
		return h
	}
	delimiter := bareDelimiter(head)
	first, rest, _ := splitRow(nil, string(head), delimiter)
	second, _, _ := splitRow(nil, rest, delimiter)
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	standsOut := len(second) > 0 && !slices.ContainsFunc(first, hasDigit) && slices.ContainsFunc(second, hasDigit)
	if h := newHeader(first, delimiter); standsOut && h.ofLinks() {
		line, _, _ := bytes.Cut(head, []byte{'\n'})
		h.body = bytes.Index(b.data, line) + len(line)
		return h
	}
	if len(first) > 3 || standsOut {
		b.fail("cannot tell what the columns %s mean; the header of links names `source` and `target`, and that of "+
			"positions `time`, `node`, and `x` and `y` or `lat` and `lon`", shown(strings.Join(first, ", ")))
	}
	b.note("there is no header, so the first two columns were taken for the ends of a link")
	if len(first) > 1 && rest != "" && !strings.Contains(rest, first[0]) && !strings.Contains(rest, first[1]) && !hasDigit(first[0]) {
		b.note("%s and %s were taken for nodes; if they are a header, call them `source` and `target`", shown(first[0]), shown(first[1]))
	}
	return newHeader([]string{"source", "target", "column 3"}, delimiter)
}

func (t *tableReader) repeatsHeader() bool {
	return !t.terse() && len(t.cells) > 1 && t.cells[0] == t.labels[0].written && t.cells[1] == t.labels[1].written
}

// cell gives a cell that must be filled.
func (t *tableReader) cell(r role) string {
	i := t.column[r]
	if i >= len(t.cells) || t.cells[i] == "" {
		t.fail("this row has nothing under %s", shown(t.labels[i].written))
		return ""
	}
	return t.cells[i]
}

func (t *tableReader) filled(r role) bool {
	return t.has(r) && t.column[r] < len(t.cells) && t.cells[t.column[r]] != ""
}

func (t *tableReader) edge() {
	link := newLink(t.node(t.cell(sourceColumn)), t.node(t.cell(targetColumn)))
	for i, cell := range t.cells {
		if slices.Contains(t.column[:], i) {
			continue
		}
		l := t.labels[i]
		if l.unit == "" && strings.HasSuffix(l.name, "loss") {
			l.unit = "ratio"
		}
		t.linkValue(&link, l, t.plain(cell))
	}
	switch {
	case !t.has(timeColumn):
		t.link(link)
	case t.has(endColumn):
		from := t.moment(timeColumn)
		t.contact(from, true, link)
		if t.filled(endColumn) && t.cell(endColumn) != "-1" {
			until := t.moment(endColumn)
			if until < from {
				t.fail("the link ends before it starts")
			}
			t.contact(until, false, link)
		}
	case t.has(durationColumn):
		from := t.moment(timeColumn)
		t.contact(from, true, link)
		t.contact(min(from+t.seconds(t.measure(durationColumn, "time"), "the duration"), maxTime), false, link)
	case t.has(stateColumn):
		state := strings.ToLower(t.cell(stateColumn))
		if state != "up" && state != "down" {
			t.fail("the state is %s, not up or down", shown(state))
		}
		t.contact(t.moment(timeColumn), state == "up", link)
	default:
		t.fail("links with a time also need a column `end` or `duration`, or a column `state` of up and down")
	}
}

func (t *tableReader) choosePositionColumns() {
	t.Ranged = true
	used := []int{t.column[nodeColumn], t.column[timeColumn], t.column[latitudeColumn], t.column[longitudeColumn], t.column[dateColumn]}
	if t.inMetres() {
		used[2], used[3] = t.column[xColumn], t.column[yColumn]
	}
	for i, l := range t.labels {
		if !slices.Contains(used, i) && l.written != "" {
			t.omitNamed("columns", l.written)
		}
	}
}

func (t *tableReader) position() {
	if t.filled(timeColumn) && !slices.ContainsFunc([]role{nodeColumn, xColumn, yColumn, latitudeColumn, longitudeColumn}, t.filled) {
		t.omit("rows with a time but no node or position, as SUMO writes for an empty road")
		return
	}
	node := t.node(t.cell(nodeColumn))
	var point Waypoint
	if t.has(timeColumn) {
		point.At = t.moment(timeColumn)
	} else if len(t.Nodes[node].Track) > 0 {
		t.fail("%s has a second position, and no column is named `time`", shown(t.Nodes[node].ID))
	}
	if t.inMetres() {
		point.X, point.Y = t.measure(xColumn, "length"), t.measure(yColumn, "length")
	} else {
		point = t.located(point.At, t.measure(latitudeColumn, "angle"), t.measure(longitudeColumn, "angle"))
	}
	t.waypoint(node, point)
}
