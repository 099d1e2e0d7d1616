package trace

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// role is what a column of a table means.
type role uint8

const (
	otherColumn role = iota
	sourceColumn
	targetColumn
	nodeColumn
	timeColumn
	dateColumn // beside a time of day
	endColumn
	durationColumn
	stateColumn
	xColumn
	yColumn
	latitudeColumn
	longitudeColumn
	roles
)

// columnNames are in the form that parseLabel gives. Of two columns with one role, the name listed first wins.
var columnNames = [roles]string{
	sourceColumn:    "source src from a u id1 origin sender tx transmitter parent",
	targetColumn:    "target dst dest destination to b v id2 neighbour neighbor receiver rx child",
	nodeColumn:      "node id name vehicle device host router station uav drone user agent tag",
	timeColumn:      "time t timestamp datetime seconds timestep timesteptime simtime ts epoch unixtime start starttime begin date",
	dateColumn:      "date day",
	durationColumn:  "duration",
	endColumn:       "end endtime stop until",
	stateColumn:     "state status event action",
	xColumn:         "x posx xpos positionx xposition xcoord xcoordinate vehiclex easting",
	yColumn:         "y posy ypos positiony yposition ycoord ycoordinate vehicley northing",
	latitudeColumn:  "lat latitude",
	longitudeColumn: "lon lng long longitude",
}

// ofNode is what may follow the name of a column that holds nodes, as in `source_node_id`.
var ofNode = regexp.MustCompile(`^(node|router|host)?(id|name|ip|addr|address|mac)?$`)

// labelNames reports whether a column has a name of its role.
func labelNames(l model.Label, r role, name string) bool {
	rest, ok := strings.CutPrefix(l.Name, name)
	return ok && (rest == "" || r <= nodeColumn && len(name) > 1 && ofNode.MatchString(rest))
}

// spaces stands for the delimiter of a table whose columns are set apart by any white space.
const spaces = ' '

var delimiters = []byte{'\t', ';', ',', '|', spaces}

// header describes a table.
type header struct {
	delimiter byte
	labels    []model.Label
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
		h.labels = append(h.labels, model.ParseLabel(cell))
	}
	for r, names := range columnNames {
		h.column[r] = -1
		for name := range strings.FieldsSeq(names) {
			for i, l := range h.labels {
				if h.column[r] < 0 && labelNames(l, role(r), name) {
					h.column[r] = i
				}
			}
		}
	}
	if h.column[dateColumn] == h.column[timeColumn] {
		h.column[dateColumn] = -1
	}
	if !h.has(nodeColumn) {
		h.column[nodeColumn] = slices.IndexFunc(h.labels, func(l model.Label) bool { return strings.HasSuffix(l.Name, "id") && l.Name != "valid" })
	}
	if !h.ofLinks() && !h.ofPositions() {
		h.findTwins()
	}
	return h
}

// twins are the names of a link's ends that differ only in their last character, as `router_1` and `router_2` do.
var twins = regexp.MustCompile(`^(node|router|host|device|station|vertex|end|endpoint|peer|site|ip)(id|name)?[1a]$`)

func (h *header) findTwins() {
	for i := 1; i < len(h.labels); i++ {
		first, second := h.labels[i-1].Name, h.labels[i].Name
		if last := len(first) - 1; twins.MatchString(first) && second == first[:last]+string(first[last]+1) {
			h.column[sourceColumn], h.column[targetColumn] = i-1, i
			return
		}
	}
}

// FindHeader looks for a row that names the columns of links or of positions, below any title.
func FindHeader(data []byte) (header, bool) {
	const mostTitles, longest = 30, 16 << 10
	var titles []string
	offset, tried, bare := 0, 0, false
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
			link := h.ofLinks() && h.labels[h.column[sourceColumn]].Name == "a" && len(cells) == 2
			sentence := delimiter == spaces && h.ofLinks() && h.column[targetColumn] != h.column[sourceColumn]+1
			link = link || h.ofLinks() && h.numbered() && h.reappears(data[offset:])
			if (h.ofLinks() || h.ofPositions()) && !link && !sentence && (tried == 1 || !h.terse()) {
				h.body, h.titles = offset, titles
				return h, true
			}
			// What follows a row of bare names is no header either.
			bare = bare || link && tried == 1
		}
		if bare {
			break
		}
		if line[0] != '#' && !bytes.HasPrefix(bytes.ToLower(line), []byte("sep=")) {
			titles = append(titles, strings.Trim(string(line), " \t\n,;|\""))
		}
	}
	return header{}, false
}

// numbered reports whether the ends of links are named as nodes often are: host1 and host2.
func (h *header) numbered() bool { return twins.MatchString(h.labels[h.column[sourceColumn]].Name) }

// reappears reports whether one of the first rows links the node that an end's column seems to be named after.
func (h *header) reappears(rows []byte) bool {
	source, target := h.labels[h.column[sourceColumn]].Written, h.labels[h.column[targetColumn]].Written
	for line := range bytes.Lines(rows[:min(len(rows), 16<<10)]) {
		cells, _, _ := splitRow(nil, string(line), h.delimiter)
		if slices.Contains(cells, source) != slices.Contains(cells, target) {
			return true
		}
	}
	return false
}

// terse reports whether the header of an edge list could as well be one of its rows.
func (h *header) terse() bool { return h.ofLinks() && len(h.labels[h.column[sourceColumn]].Name) == 1 }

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

// LooksLikeEdges reports whether the first rows are like those of an edge list, and unlike prose.
func LooksLikeEdges(head []byte) bool {
	delimiter := bareDelimiter(head)
	rest, rows, width := string(head), 0, 0
	for ; rest != "" && rows < 2; rows++ {
		var cells []string
		if cells, rest, _ = splitRow(nil, rest, delimiter); len(cells) < 2 || strings.HasSuffix(cells[0], ":") {
			return false
		}
		if delimiter == spaces && (len(cells) > 3 || rows > 0 && len(cells) != width) {
			return false
		}
		width = len(cells)
	}
	return rows == 2 || rows == 1 && delimiter != spaces && !bytes.Contains(head, []byte{' '})
}

// splitRow appends the trimmed cells of the first row, which may be quoted as in RFC 4180, and gives the other rows.
// It stops just past the limit on columns, and reports whether every quote was closed.
func splitRow(cells []string, rows string, delimiter byte) (_ []string, rest string, closed bool) {
	blank := func(c byte) bool { return (c == ' ' || c == '\t') && (c != delimiter || delimiter == spaces) }
	ends := func(c byte) bool { return c == delimiter || c == '\n' || delimiter == spaces && c == '\t' }
	for at := 0; len(cells) <= model.MaxFields; at++ {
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

var (
	// DictionaryEdge starts what NetworkX's write_edgelist writes.
	DictionaryEdge = regexp.MustCompile(`^[^\s,;]+ [^\s,;]+ \{`)
	// OneMovement starts the ONE's external movement.
	OneMovement = regexp.MustCompile(`^([\d.eE+-]+[ \t]+){5}[\d.eE+-]+\s*\n[\d.eE+-]+([ \t]+\S+){3}[ \t]*(\n|$)`)
)
