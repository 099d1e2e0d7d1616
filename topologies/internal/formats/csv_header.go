package formats

import (
	"bytes"
	"strings"
)

// role is what a column of a table means.
type role uint8

const (
	otherColumn role = iota
	sourceColumn
	targetColumn
	nodeColumn
	timeColumn
	endColumn
	stateColumn
	xColumn
	yColumn
	latitudeColumn
	longitudeColumn
	roles
)

// columnNames are in the form that parseLabel gives. Of two columns with one role, the name listed first wins.
var columnNames = [roles]string{
	sourceColumn:    "source src from node1 nodea a u sourceid sourcenode fromnode fromnodeid id1",
	targetColumn:    "target dst dest destination to node2 nodeb b v targetid targetnode tonode tonodeid id2 neighbour neighbor",
	nodeColumn:      "node nodeid id name nodename vehicle vehicleid device deviceid host",
	timeColumn:      "time t timestamp datetime seconds timestep timesteptime start starttime begin date",
	endColumn:       "end endtime stop until",
	stateColumn:     "state status event action",
	xColumn:         "x posx xpos positionx vehiclex easting",
	yColumn:         "y posy ypos positiony vehicley northing",
	latitudeColumn:  "lat latitude",
	longitudeColumn: "lon lng long longitude",
}

// spaces stands for the delimiter of a table whose columns are set apart by any white space.
const spaces = ' '

var delimiters = []byte{'\t', ';', ',', '|', spaces}

// header describes a table.
type header struct {
	delimiter byte
	labels    []label
	column    [roles]int // -1 for a role that no column has
	body      int        // the offset of the first row
	titles    []string   // lines above the header
}

func (h *header) has(r role) bool { return h.column[r] >= 0 }
func (h *header) ofLinks() bool   { return h.has(sourceColumn) && h.has(targetColumn) }
func (h *header) inMetres() bool  { return h.has(xColumn) && h.has(yColumn) }
func (h *header) ofPositions() bool {
	return h.has(nodeColumn) && (h.inMetres() || h.has(latitudeColumn) && h.has(longitudeColumn))
}

func newHeader(cells []string, delimiter byte) header {
	h := header{delimiter: delimiter}
	for _, cell := range cells {
		h.labels = append(h.labels, parseLabel(cell))
	}
	for r, names := range columnNames {
		h.column[r] = -1
		for name := range strings.FieldsSeq(names) {
			for i, l := range h.labels {
				if l.name == name && h.column[r] < 0 {
					h.column[r] = i
				}
			}
		}
	}
	return h
}

// findHeader looks for a row that names the columns of links or of positions, below any title.
func findHeader(data []byte) (header, bool) {
	const mostTitles, longest = 30, 16 << 10
	var titles []string
	offset, tried := 0, 0
	for line := range bytes.Lines(data) {
		offset += len(line)
		if len(bytes.Trim(line, " \t\n,;|\"")) == 0 {
			continue
		}
		if tried++; tried > mostTitles || len(line) > longest {
			break
		}
		for _, delimiter := range delimiters {
			cells, _, _ := splitRow(nil, strings.TrimLeft(string(line), "#% "), delimiter)
			h := newHeader(cells, delimiter)
			// A row `a,b` is a link, and a sentence with "from" and "to" in it is a title.
			link := h.ofLinks() && h.labels[h.column[sourceColumn]].name == "a" && len(cells) == 2
			sentence := delimiter == spaces && h.ofLinks() && h.column[targetColumn] != h.column[sourceColumn]+1
			if (h.ofLinks() || h.ofPositions()) && !link && !sentence && (tried == 1 || !h.terse()) {
				h.body, h.titles = offset, titles
				return h, true
			}
		}
		if line[0] != '#' && !bytes.HasPrefix(bytes.ToLower(line), []byte("sep=")) {
			titles = append(titles, strings.Trim(string(line), " \t\n,;|\""))
		}
	}
	return header{}, false
}

// terse reports whether the header of an edge list could as well be one of its rows.
func (h *header) terse() bool { return h.ofLinks() && len(h.labels[h.column[sourceColumn]].name) == 1 }

// bareDelimiter finds the delimiter of a table without a header.
func bareDelimiter(head []byte) byte {
	first, _, _ := bytes.Cut(head, []byte{'\n'})
	for _, delimiter := range delimiters {
		if bytes.IndexByte(first, delimiter) >= 0 {
			return delimiter
		}
	}
	return spaces
}

// looksLikeEdges reports whether the first rows are like those of an edge list, and unlike prose.
func looksLikeEdges(head []byte) bool {
	delimiter := bareDelimiter(head)
	rest, rows := string(head), 0
	for ; rest != "" && rows < 2; rows++ {
		var cells []string
		if cells, rest, _ = splitRow(nil, rest, delimiter); len(cells) < 2 || strings.HasSuffix(cells[0], ":") {
			return false
		}
		if delimiter == spaces && len(cells) > 3 {
			return false
		}
	}
	return rows == 2 || rows == 1 && delimiter != spaces && !bytes.Contains(head, []byte{' '})
}

// splitRow appends the trimmed cells of the first row, which may be quoted as in RFC 4180, and gives the other rows.
// It stops just past the limit on columns, and reports whether every quote was closed.
func splitRow(cells []string, rows string, delimiter byte) (_ []string, rest string, closed bool) {
	blank := func(c byte) bool { return (c == ' ' || c == '\t') && (c != delimiter || delimiter == spaces) }
	ends := func(c byte) bool { return c == delimiter || c == '\n' || delimiter == spaces && c == '\t' }
	for at := 0; len(cells) <= maxFields; at++ {
		for at < len(rows) && blank(rows[at]) {
			at++
		}
		quoted := ""
		if at < len(rows) && rows[at] == '"' {
			start := at + 1
			for at = start; ; at += 2 {
				next := strings.IndexByte(rows[at:], '"')
				if next < 0 {
					return cells, "", false
				}
				if at += next; !strings.HasPrefix(rows[at:], `""`) {
					break
				}
			}
			quoted = strings.ReplaceAll(rows[start:at], `""`, `"`)
			at++
		}
		start := at
		for at < len(rows) && !ends(rows[at]) {
			at++
		}
		if cell := strings.TrimSpace(quoted + rows[start:at]); cell != "" || delimiter != spaces {
			cells = append(cells, cell)
		}
		if at == len(rows) || rows[at] == '\n' {
			return cells, rows[min(at+1, len(rows)):], true
		}
	}
	return cells, "", true
}
