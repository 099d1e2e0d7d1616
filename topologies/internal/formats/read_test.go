package formats

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// samples are the files of testdata with what each holds, link quality included.
var samples = map[string]string{
	"village.netjson": `netjson
church
café
mill
barn
church - café loss 0.5/0.5
café - mill
mill - barn loss 0/0.5
`,
	"village.meshnet-lab": `meshnet-lab
724 0s(0,0)
0001 0s(71.695,111.229)
1
724 - 0001 loss 0.1/0.25
1 - 724 loss 1/0
`,
	"village.olsrd-jsoninfo": `olsrd-jsoninfo
10.0.0.1
10.0.0.2
10.0.0.3 192.168.3.0/24
10.0.0.1 - 10.0.0.2 loss 0.2/0.5
10.0.0.2 - 10.0.0.3 loss 0.5/0.5
`,
	"village.olsrd-txtinfo": `olsrd-txtinfo
10.0.0.1
10.0.0.2
10.0.0.3 192.168.3.0/24
10.0.0.1 - 10.0.0.2 loss 0.2/0.5
10.0.0.2 - 10.0.0.3 loss 0/1
`,
	"village.dot": `dot
10.0.0.1
10.0.0.2
10.0.0.3 192.168.3.0/24
mill
10.0.0.1 - 10.0.0.2 loss 0.5/0.5
10.0.0.2 - 10.0.0.3
10.0.0.2 - mill
`,
	"village.graphml": `graphml
church 0s(10,20.5)
café 0s(30,40)
mill
church - café 7.5ms±0s 0 bit/s
café - mill 2ms±0s 0 bit/s
`,
	"village.core-xml": `core-xml
1 0s(0,0)
2 0s(50,0) 10s(50,0) 30s(250,0) 40s(250,0) 40s(20,0)
3 0s(0,900)
1 - 3 loss 0.1/0.1 1.5ms±0s 1000000 bit/s
1 - 2 5ms±0s 0 bit/s
15s down 1 - 2
40s up 1 - 2 5ms±0s 0 bit/s
`,
	"village.ns2": `ns2, by range
0 0s(0,0) 10s(0,0) 15s(50,0) 20s(50,50)
7 0s(10.5,0) 5s(40.5,0) 8s(40.5,0) 8s(200,0)
`,
	"village.bonnmotion": `bonnmotion, by range
0 0s(0,0) 10s(100,0) 20s(100,50.5)
1 5s(30,30) 15s(60,30)
`,
	"village.one": `one
1
2
10
0s up 1 - 2
10s up 2 - 10
24.999s up 1 - 10
25s down 1 - 10
40s down 2 - 10
`,
	"village.eel": `eel
1 0s(0,0) 10s(0,0) 10s(0,111.229)
2
3
1 - 2
10s up 1 - 3 loss 1/0
20s down 1 - 2
`,
	"edges.csv": `csv
church
café
mill, old
barn
church - café loss 0.25/0.25 2.5ms±0s 0 bit/s
café - mill, old loss 0.1/0.1 1.5005s±0s 0 bit/s
barn - church
`,
	"positions.csv": `csv, by range
goat 0s(0,0) 10.5s(1200.5,0) 20s(1200.5,50)
café 0s(10.5,20.25)
`,
	"degrees.csv": `csv, by range
bus 0s(0,0) 1m0s(716.883,1112.29)
stop 0s(716.883,0)
`,
	"contacts.csv": `csv
goat
barn
mill
5s up goat - barn
10s up goat - mill
15s down goat - barn
`,
	"snapshots": `snapshots
church
mill
barn
well
church - mill
mill - barn
20s up church - well
20s down mill - barn
`,
}

func TestSamplesAreReadByContentAndByName(t *testing.T) {
	for name, want := range samples {
		format := strings.TrimSuffix(strings.Fields(want)[0], ",")
		for _, format := range []string{"", format} {
			path := filepath.Join("testdata", name)
			if got := describe(read(t, path, model.Options{Format: format, Quality: true})); got != want {
				t.Errorf("%s as %q gives\n%swant\n%s", name, format, got, want)
			}
			if IsScenario(new(textfile.Files), path) {
				t.Errorf("%s is taken for a scenario", name)
			}
		}
	}
}

func TestWhatIsLeftOutIsNoted(t *testing.T) {
	for name, wanted := range map[string][]string{
		"village.netjson":        {"recorded link quality"},
		"village.meshnet-lab":    {"link attributes: type", "the list of nodes lacks (1)", "latitude and longitude"},
		"village.olsrd-jsoninfo": {"tables: links"},
		"village.olsrd-txtinfo":  {"tables: links"},
		"village.dot":            {"earlier graphs of the stream (1)", "cut short"},
		"village.graphml":        {"group nodes", "edges that end at a group (1)", "already linked (1)"},
		"village.core-xml":       {"session_hooks", "plays once"},
		"village.ns2":            {"$god_ lines, which hold hop counts (2)", "heights", "speed 0"},
		"village.one":            {"events about messages (1)", "overlap"},
		"village.eel":            {"events: antennaprofile", "110 dB"},
		"degrees.csv":            {"2024-05-31T14:00:00Z"},
	} {
		notes := strings.Join(read(t, filepath.Join("testdata", name), model.Options{}).Notes, "\n")
		for _, want := range wanted {
			if !strings.Contains(notes, want) {
				t.Errorf("the notes on %s lack %q:\n%s", name, want, notes)
			}
		}
	}
}

func TestWhatMayBeASlipIsNoted(t *testing.T) {
	for content, want := range map[string]string{
		"source,target\nmill,Mill\n":                      "mill and Mill",
		"source,target\ncaf\u00e9,cafe\u0301\n":           "Unicode form",
		"time,node,x,y\n45443.58,a,0,0\n45443.59,a,1,1\n": "a spreadsheet's dates",
		"source,target,delay\na,b,20\n":                   "no unit",
		"Von;Nach\nmill;barn\n":                           "if they are a header",
		"900 CONN a b up\n":                               "topology.from: 15m0s",
	} {
		if topology, err := parse(content, model.Options{}); err != nil || !strings.Contains(strings.Join(topology.Notes, "\n"), want) {
			t.Errorf("%q gives %+v, %v; want a note with %q", content, topology, err, want)
		}
	}
}

func TestQualityIsLossOnlyOnRequest(t *testing.T) {
	for _, link := range read(t, "testdata/village.netjson", model.Options{}).Links {
		if link.Forward != 0 || link.Reverse != 0 {
			t.Errorf("link %+v has loss", link)
		}
	}
}

func TestDialects(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a NetworkCollection", `{"type": "NetworkCollection", "collection": [
			{"type": "NetworkGraph", "links": [{"source": "a", "target": "b"}]}, {"type": "DeviceConfiguration"},
			{"type": "NetworkGraph", "links": [{"source": "b", "target": "c"}]}]}`, "netjson|a|b|c|a - b|b - c"},
		{"NetJSON in another metric", `{"metric": "ff_dat", "links": [{"source": "a", "target": "b", "cost": 9}]}`, "netjson|a|b|a - b"},
		{"meshnet-lab on a plane", `{"nodes": [{"id": 1, "x": 0, "y": 0}, {"id": 2, "x": 0.5, "y": 1}]}`, "meshnet-lab|1 0s(0,0)|2 0s(0.5,1)"},
		{"ids as floats", `{"links": [{"source": 1.0, "target": "2.0"}, {"source": 1, "target": 3}]}`, "meshnet-lab|1|2.0|3|1 - 2.0|1 - 3"},
		{"a bandwidth in words", `{"links": [{"source": 1, "target": 2, "bandwidth": "high", "delay": "3 ms"}]}`, "meshnet-lab|1|2|1 - 2 3ms±0s 0 bit/s"},
		{"CORE with YAML in a service", "<scenario><devices><device id='1'/></devices><x>\nversion: 3\n</x></scenario>", "core-xml|1"},
		{"EEL with its start last", "9 nem:1 pathloss nem:2,80\n-Inf nem:1 pathloss nem:2,80\n", "eel|1|2|1 - 2"},
		{"early jsoninfo", `{"data": [{"topology": [{"lastHopIP": "a", "destinationIP": "b"}]}]}`, "olsrd-jsoninfo|a|b|a - b"},
		{"txtinfo without link quality", "Table: Topology\nDest. IP\tLast hop IP\tLQ\tNLQ\tCost\nfd00::1\tfd00::2\t0.000\t0.000\t1\n",
			"olsrd-txtinfo|fd00::2|fd00::1|fd00::2 - fd00::1"},
		{"Graphviz", "/* c */ strict graph {\n rankdir=LR; node [shape=box]\n subgraph s { a [pos=\"1,2!\"] } a:n--b -- \"c\" + \"d\" }",
			"dot|a 0s(1,2)|b|cd|a - b|b - cd"},
		{"BonnMotion in 3D", "#3D\n0 1 2 3 4 5 6 7 8 9 10 11\n", "bonnmotion, by range|0 0s(1,2) 4s(5,6) 8s(9,10)"},
		{"BonnMotion at rest", "0.0 1.5 2.5\n0.0 3.5 4.5\n", "bonnmotion, by range|0 0s(1.5,2.5)|1 0s(3.5,4.5)"},
		{"ns-2 with a node placed late", "$ns_ at 5 \"$node_(3) set X_ 7\"; # car\n$ns_ at 5 \"$node_(3) set Y_ 8\"\n", "ns2, by range|3 0s(7,8)"},
		{"ONE with a repeated up", "1 CONN a b up\n2 CONN b a up\n3 CONN a b down\n", "one|a|b|1s up a - b|3s down a - b"},
		{"ONE with a sighting at the start", "0 CONN a b up\n0 CONN a b down\n", "one|a|b|0s up a - b|1ms down a - b"},
		{"ONE in Unix time", "1700000000 CONN a b up\n1700000009 CONN a b down\n", "one|a|b|0s up a - b|9s down a - b"},
		{"ONE with decimal commas", "1,5;conn;a;b;UP\n", "one|a|b|1.5s up a - b"},
		{"EEL out of order", "9 nem:1 pathloss nem:2,80\n-Inf nem:1 pathloss nem:2,80\n5 nem:1 pathloss nem:2,200\n",
			"eel|1|2|1 - 2|5s down 1 - 2|9s up 1 - 2"},
		{"EEL of locations", "0 nem:1 location gps 0,179.9995,0\n0 nem:2 location gps 0,-179.9995,0,agl\n", "eel, by range|1 0s(0,0)|2 0s(111.319,0)"},
		{"edges without a header", "a,b\nb,c\n", "csv|a|b|c|a - b|b - c"},
		{"edges between spaces", "# FromNodeId\tToNodeId\n1\t2\n", "csv|1|2|1 - 2"},
		{"edges from a spreadsheet", "sep=;\nLinks from the mill to the barn;;\n;;\nFrom;To;Loss (%);Rate\n;;\nx;y;2,5;1 Mbps\n",
			"csv|x|y|x - y loss 0.025/0.025 0s±0s 1000000 bit/s"},
		{"ns-2 from the ONE", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 1 \"\\$node_(0) setdest 4 0 2\"\n", "ns2, by range|0 0s(0,0) 1s(0,0) 3s(4,0)"},
		{"ns-2 written by hand", "$n0 set X_ 1; $n0 set Y_ 2\n$n(1) set X_ 3 ;# east\n$n(1) set Y_ 4\n", "ns2, by range|0 0s(1,2)|1 0s(3,4)"},
		{"the ONE's movement", "0 9 0 50 0 50\n0 p0 1 2\n9 p0 3 4\n", "csv, by range|p0 0s(1,2) 9s(3,4)"},
		{"ONE below many messages", strings.Repeat("1.0 C M1 4 2 99\n", 2000) + "2 CONN 4 2 up\n", "one|2|4|2s up 4 - 2"},
		{"links by position", `{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}`, "meshnet-lab|a|b|b - a"},
		{"links by numeric id", `{"nodes": [{"id": 1}, {"id": 0}, {"id": 2}], "edges": [{"from": 0, "to": 2}]}`, "meshnet-lab|1|0|2|0 - 2"},
		{"Meshviewer's graph.json", `{"batadv": {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}}`, "meshnet-lab|a|b|a - b"},
		{"NetworkX's edge list", "0 1 {}\n1 2 {'weight': 5, 'color': 'red'}\n", "csv|0|1|2|0 - 1|1 - 2"},
		{"ends with a suffix", "src_ip,dst_ip\nx,y\n", "csv|x|y|x - y"},
		{"ends with a number", "Router 1,Router 2\nx,y\n", "csv|x|y|x - y"},
		{"ends named a and b", "a,b\nn1,n2\n", "csv|n1|n2|n1 - n2"},
		{"nodes named like ends", "node1,node2\nnode2,node3\nnodea,nodeb\n", "csv|node1|node2|node3|nodea|nodeb|node1 - node2|node2 - node3|nodea - nodeb"},
		{"contacts with a duration", "tx,rx,start,duration\nx,y,2,3\n", "csv|x|y|2s up x - y|5s down x - y"},
		{"a contact without end", "src,dst,start,end\nx,y,2,-1\n", "csv|x|y|2s up x - y"},
		{"a date beside the time", "date,time,user_id,x,y\n2024-01-01,23:59:50,a,0,0\n2024-01-02,00:00:10,a,1,0\n", "csv, by range|a 0s(0,0) 20s(1,0)"},
		{"Unix time in milliseconds", "ts,uav,x_coord,y_coord\n1717164000000,a,0,0\n1717164002000,a,1,0\n", "csv, by range|a 0s(0,0) 2s(1,0)"},
		{"SUMO with an empty road", "timestep_time;vehicle_id;vehicle_x;vehicle_y\n0.00;;;\n1.00;v;5;6\n", "csv, by range|v 0s(5,6)"},
		{"edges with states", "time,from,to,state\n2,x,y,Up\n4,y,x,down\n", "csv|x|y|2s up x - y|4s down y - x"},
		{"positions in other units", "Node\tTime [ms]\tX (km)\tY (km)\nn\t0\t1.234,5\t0\nn\t500\t0,5\t2\n", "csv, by range|n 0s(1.2345e+06,0) 500ms(500,2000)"},
	} {
		topology, err := parse(c.content, model.Options{Quality: true})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := strings.ReplaceAll(strings.TrimSpace(describe(topology)), "\n", "|"); got != c.want {
			t.Errorf("%s gives %s, want %s", c.name, got, c.want)
		}
	}
}

func TestFaultsNameTheirLineAndCause(t *testing.T) {
	for content, want := range map[string]string{
		"":                                      "input: the file is empty",
		"Dear reader, this is a letter.\n":      "cannot tell the format",
		"PK\x03\x04":                            "save the sheet as CSV",
		"version: 1\n":                          "this is a scenario",
		`{"name": "x"}`:                         "no `links`, `nodes` or `topology`",
		"{\"links\": [\n{\"source\": 1,}]}":     "input:2: not valid JSON",
		"{\"links\": [\n\n{\"source\": 1}]}":    "input:3: a link has no target",
		"{\"nodes\": [\n{\"label\": \"a\"}]}":   "input:2: a node has no id",
		"// mesh\n{\"links\": []}":              "input:1: there is text above the JSON",
		`{"links": 3}`:                          "links must be a list",
		`{"type": "NetworkRoutes"}`:             "only a NetworkGraph",
		`{"systemTime": 1, "links": []}`:        "no topology table",
		"Table: Topology\nDest. IP\n10.0.0.1\n": "input:3: a row of the topology has 1 columns",
		"graph {\na -- ;\n}":                    `input:2: expected a name, found ";"`,
		"<graphml>\n<graph></graphml>":          "input:2: not valid XML",
		"<!DOCTYPE g [<!ENTITY e SYSTEM 'f'>]>\n<graphml><graph><node id='&e;'/></graph></graphml>": "input:2: not valid XML",
		"<scenario><links>\n<link node1='1' node2='2'/></links></scenario>":                         `input:2: a link names node "1"`,
		"$node_(0) set X_ 1\nexec touch ran\n":                                                      `input:2: "exec touch ran" is not understood`,
		"$node_(0) set X_ [exec]\n":                                                                 `input:1: the coordinate is "[exec]"`,
		"$node_(0) set X_ NaN\n":                                                                    "not a number",
		"0 1 2 3 4 5 6 7\n":                                                                         "put a line #3D first",
		"9 1 2 3 4 5\n":                                                                             "time runs backwards",
		"1 2 3\n2 3 1\n":                                                                            "may be BonnMotion waypoints, links or positions",
		"Monday\n1 CONN a b up\n":                                                                   `input:1: "Monday" is not understood`,
		"1 CONN a b up\n-2 CONN a b down\n":                                                         "input:2: the time is negative",
		"0 nem:1 pathloss nem:2,90,5,90,5\n":                                                        "with decimal points",
		"0 nem:1 velocity 1,2,3\n":                                                                  "no pathloss or location",
		"source,target\na,b\nc\n":                                                                   `input:3: this row has nothing under "target"`,
		"source,target\n\"a,b\n":                                                                    "input:2: a quote is never closed",
		"source,target,loss\na,b,20\n":                                                              "write a percentage with %",
		"source,target,time\na,b,1\n":                                                               "also need a column",
		"left,right\nn1,n2\n":                                                                       "cannot tell what the columns",
		"time,node,x,y\n0,a,1,5,2,5\n":                                                              "input:2: this row has 6 cells",
		"time,node,x,y\n0,a,\"1,234\",2\n":                                                          `input:2: "1,234" may have a decimal mark or a mark between thousands`,
		"time;node;x;y\n0;a;1.234;2,5\n":                                                            `input:2: "1.234" may have a decimal mark`,
		"time,node,x,y\n01/02/2024 10:00,a,1,2\n":                                                   "either the day or the month",
		"time,node,lat,lon\n0,a,120,40\n":                                                           "not on the globe",
	} {
		_, err := parse(content, model.Options{})
		wantError(t, err, want)
	}
}

func TestOptionsThatDoNotApplyAreRefused(t *testing.T) {
	for want, options := range map[string]model.Options{
		`no format "gml"`:    {Format: "gml"},
		"topology.threshold": {Threshold: 90},
		"topology.movement":  {Movement: "walk.scen"},
		"takes a folder":     {Format: snapshots},
	} {
		_, err := Read("testdata/edges.csv", options)
		wantError(t, err, want)
	}
}

func TestThresholdDecidesWhichPathLossIsALink(t *testing.T) {
	if got := everLinked(read(t, "testdata/village.eel", model.Options{Threshold: 92})); !slices.Equal(got, []string{"1-2"}) {
		t.Errorf("links at 92 dB are %v", got)
	}
}

func TestBonnMotionParametersMark3D(t *testing.T) {
	folder := t.TempDir()
	path := writeFile(t, folder, "walk.movements", "0 1 2 3 4 5 6 7 8 9 10 11\n")
	for parameters, want := range map[string]int{"dim=3\n": 4, "dim=4\r\nJ=3D\r\n": 3} {
		companion := writeFile(t, folder, "walk.params", parameters)
		topology := read(t, path, model.Options{})
		if got := len(topology.Nodes[0].Track); got != want || !slices.Equal(topology.Files, []string{path, companion}) {
			t.Errorf("with %q: %d waypoints from %v, want %d", parameters, got, topology.Files, want)
		}
	}
}

func TestCOREReadsNoScriptOutsideItsFolder(t *testing.T) {
	script, _ := filepath.Abs("testdata/walk.scen")
	content := strings.Replace(string(readFile(t, "testdata/village.core-xml")), "/home/author/walk.scen", script, 1)
	topology := read(t, writeFile(t, t.TempDir(), "village.xml", content), model.Options{})
	if topology.End() != 0 || !strings.Contains(strings.Join(topology.Notes, "\n"), `"walk.scen" is not beside this file`) {
		t.Errorf("got %v\n%s", topology.Notes, describe(topology))
	}
}

func TestSnapshotFaults(t *testing.T) {
	for want, files := range map[string][]string{
		"holds no snapshots": {"mesh.csv", "a,b\n"},
		"have the same date": {"2024-05-31.csv", "a,b\n", "20240531T0000.csv", "a,b\n"},
		"this is a trace":    {"1717000000.txt", "5 CONN a b up\n"},
	} {
		folder := t.TempDir()
		for file := range slices.Chunk(files, 2) {
			writeFile(t, folder, file[0], file[1])
		}
		_, err := Read(folder, model.Options{})
		wantError(t, err, want)
	}
}

func TestScenariosAreLeftToTheirLoader(t *testing.T) {
	for name, content := range map[string]string{
		"plain":         "# source, target\nversion: 1\nnodes: {a: {}}\n",
		"no-version":    "nodes:\n  a: {}\n",
		"flow":          "{version: 1, nodes: {a: {}}}",
		"scenario.json": `{"version": 1, "links": [], "nodes": {"a": {}}}`,
		"nonsense.yaml": "- 1\n- 2\n",
	} {
		if !IsScenario(new(textfile.Files), writeFile(t, t.TempDir(), name, content)) {
			t.Errorf("%s is not taken for a scenario", name)
		}
	}
}
