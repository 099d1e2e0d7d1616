package formats

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// grown repeats a piece, in which # stands for its number and @ for that number modulo 1000.
func grown(head, piece, tail string, count int) string {
	format := strings.NewReplacer("#", "%[1]d", "@", "%[2]d").Replace(piece)
	out := []byte(head)
	for i := range count {
		out = fmt.Appendf(out, format, i, i%1000)
	}
	return string(out) + tail
}

// growing makes a file of each format with so many entries.
var growing = map[string]func(entries int) string{
	netJSON: func(n int) string {
		return grown(`{"metric":"ETX","links":[`, `{"source":"#","target":"h@","cost":2},`, `{"source":1,"target":2}]}`, n)
	},
	meshnetLab: func(n int) string { return grown(`{"nodes":[`, `{"id":#,"x":#,"y":@},`, `{"id":0}]}`, n) },
	jsonInfo: func(n int) string {
		return grown(`{"topology":[`, `{"lastHopIP":"#","destinationIP":"h@"},`, `{"lastHopIP":"1","destinationIP":"2"}]}`, n)
	},
	txtInfo: func(n int) string { return grown("Table: Topology\n", "# h@ 1 1 1\n", "", n) },
	dot:     func(n int) string { return grown("graph {\n", "# -- h@\n", "}", n) },
	graphML: func(n int) string {
		return grown("<graphml><graph>", `<node id="#"/><edge source="#" target="@"/>`, "</graph></graphml>", n)
	},
	coreXML: func(n int) string {
		return grown("<scenario>", `<devices><device id="#"/></devices><links><link node1="#" node2="@"/></links>`, "</scenario>", n)
	},
	table:      func(n int) string { return grown("time,node,x,y\n", "@,n#,@.5,1\n", "", n) },
	ns2:        func(n int) string { return grown("", "$ns_ at @ \"$node_(#) setdest @ 1 2\"\n", "", n) },
	bonnMotion: func(n int) string { return grown("", "0 @ 1 5 # 2\n", "", n) },
	one:        func(n int) string { return grown("", "@ CONN # h@ up\n", "", n) },
	eel:        func(n int) string { return grown("", "# nem:# pathloss nem:@,90\n", "", n) },
	pcap: func(n int) string {
		frames := make([]captured, n)
		for i := range frames {
			frames[i] = sent(i, wire.TypeTC, 1, time.Minute, append(wire.AppendTC(nil, uint16(i), 0), 11, byte(i>>16), byte(i>>8), byte(i)))
		}
		return pcapOf(frames, 101, nil)
	},
}

type excess struct {
	name, refusal string
	content       func() string
}

var excesses = []excess{
	{"JSON nesting", "levels of nesting", func() string { return `{"links":` + strings.Repeat("[", 1e6) }},
	{"XML nesting", "levels of nesting", func() string { return "<graphml>" + strings.Repeat("<graph><node>", 1e5) }},
	{"DOT nesting", "levels of nesting", func() string { return "graph " + strings.Repeat("{", 1e6) }},
	{"DOT product", "1000000 links", func() string { return "graph {" + grown("{", "a# ", "} --", 1001) + grown("{", "b# ", "}}", 1001) }},
	{"XML attributes", "attributes in an element", func() string { return grown("<graphml", ` a#=""`, "/>", 2*model.MaxFields) }},
	{"columns", "10000 columns", func() string { return "source,target\n" + strings.Repeat(",", 1e6) }},
	{"words", "words in a line", func() string { return "1 CONN a b up" + strings.Repeat(" x", 1e6) }},
	{"name", "255 bytes", func() string { return "source,target\na," + strings.Repeat("n", 256) }},
	{"time", "100 years", func() string { return "1700000000000 CONN a b up" }},
	{"coordinate", "past the limit", func() string { return "$node_(0) set X_ 1e300" }},
	{"nodes", "50000 nodes", func() string { return growing[table](model.MaxNodes + 1) }},
	{"link changes", "1000000 link changes", func() string { return strings.Repeat("1 CONN a b up\n", model.MaxContacts+1) }},
	{"document", "32 MiB", func() string { return `{"links":[]}` + strings.Repeat(" ", model.MaxDocumentSize) }},
	{"gzip", "unpacked, the file is larger than the limit of 128 MiB", func() string {
		return strings.Repeat(gzipped(strings.Repeat("0", textfile.MiB)), 1000)
	}},
}

func TestInputPastALimitIsRefused(t *testing.T) {
	for _, e := range excesses {
		_, err := Read(writeFile(t, t.TempDir(), "input", e.content()), model.Options{})
		wantError(t, err, e.refusal)
	}
	path := writeFile(t, t.TempDir(), "input", "")
	if err := os.Truncate(path, model.MaxFileSize+1); err != nil {
		t.Fatal(err)
	}
	_, err := Read(path, model.Options{})
	wantError(t, err, "larger than the limit of 128 MiB")
}
