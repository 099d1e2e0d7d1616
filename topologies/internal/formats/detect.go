package formats

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/graph"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/formats/trace"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// scenario is what sniff calls a file that belongs to the scenario loader.
const scenario = "scenario"

var (
	versionKey     = regexp.MustCompile(`(?m)^(\{\s*version|["']?version["']?)\s*:`)
	scenarioKey    = regexp.MustCompile(`(?m)^ *(version|name|duration|radios|nodes|links|topology|routing|traffic|events|expect) *:(\s|$)`)
	xmlRoot        = regexp.MustCompile(`(?i)<(?:\w+:)?(graphml|scenario)[\s>/]`)
	buriedDocument = regexp.MustCompile(`(?m)^(\{\s*"|<\?xml|<graphml|<scenario)`)
	dotOpening     = regexp.MustCompile(`(?im)(^|\*/)\s*(strict\s+)?(di)?graph\b[^{\n]*\s*\{`)
)

// signatures are lines that only one format has.
var signatures = []struct {
	format string
	line   *regexp.Regexp
}{
	{ns2, regexp.MustCompile(`(?im)^\s*(\$node_?\(|\$\w+(\(\d+\))?\s+set\s+[XYZ]_|\$ns_?\s+at\s|\$god_|set god_)`)},
	{one, regexp.MustCompile(`(?im)^\s*"?[\d.,e+-]+"?[\s;,]+"?CONN"?[\s;,]`)},
	{one, regexp.MustCompile(`(?m)^[\d.]+\s+C\s+M\d+(\s+\S+){2}\s+\d+`)},
	{eel, regexp.MustCompile(`(?im)^\s*\S+\s+nem:\d+\s`)},
	{txtInfo, regexp.MustCompile(`(?im)^\s*(Table: *(Topology|Links|Neighbors|Routes|HNA|MID)\b|Dest\. IP\s+Last hop IP)`)},
	{dot, dotOpening},
}

// IsScenario reports whether a file is one for the scenario loader, not for Read.
func IsScenario(disk *textfile.Files, path string) bool {
	name := strings.TrimSuffix(strings.ToLower(path), ".gz")
	named := filepath.Ext(name) == ".yaml" || filepath.Ext(name) == ".yml"
	data, _, err := disk.Read(path, model.MaxDocumentSize)
	if err != nil {
		return named
	}
	if named && opensJSON(data) && !json.Valid(data) {
		return true
	}
	format := sniff(model.NewBuilder(path, model.Options{}).With(data))
	return format == scenario || format == "" && named
}

// dataExtensions are those under which topologies and traces are passed around, but for .json, which a scenario may have too.
var dataExtensions = strings.Fields(`.cap .csv .dat .dot .edgelist .edges .eel .gml .gpx .graphml .gv .imn .log .movements .ns .ns2 .ns_movements
	.one .params .pcap .pcapng .scen .tab .tcl .tr .trace .tsv .txt .xml`)

// NamedAsData reports whether a file's name says that it holds a topology or a trace.
func NamedAsData(path string) bool {
	return slices.Contains(dataExtensions, filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")))
}

func opensJSON(data []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) }

// detect names the format of the text, or fails.
func detect(b *model.Builder) string {
	format := sniff(b)
	if format == "" {
		format = guessRows(b)
	}
	switch {
	case len(bytes.TrimSpace(b.Data)) == 0:
		b.Fail("the file is empty")
	case format == scenario:
		b.Fail("this is a scenario, not a topology or a trace")
	case format == "":
		b.Fail("cannot tell the format from the content; it is no scenario (which starts with `version: 1`) "+
			"and none of %s; topology.format overrides detection", strings.Join(Names(), ", "))
	}
	return format
}

// sniff knows the formats that say what they are.
func sniff(b *model.Builder) string {
	head := b.Head()
	switch {
	case bytes.HasPrefix(head, []byte("<")):
		match := xmlRoot.FindSubmatch(head)
		if match == nil {
			return ""
		}
		if strings.EqualFold(string(match[1]), graphML) {
			return graphML
		}
		return coreXML
	case versionKey.Match(head) && !json.Valid(b.Data):
		return scenario
	case opensJSON(head):
		return sniffJSON(b)
	}
	format, first := "", len(head)
	for _, signature := range signatures {
		if at := signature.line.FindIndex(head); at != nil && at[0] < first {
			format, first = signature.format, at[0]
		}
	}
	if format != "" {
		return format
	}
	if _, ok := trace.FindHeader(b.Data); ok {
		return table
	}
	if scenarioKey.Match(head) {
		return scenario
	}
	if buriedDocument.Match(head) {
		b.Offset = 0
		b.Fail("there is text above the JSON or XML, which allows none; remove it")
	}
	return ""
}

func sniffJSON(b *model.Builder) string {
	if len(b.Data) > model.MaxDocumentSize {
		b.Fail("the file is larger than the limit of %d MiB for JSON", model.MaxDocumentSize/textfile.MiB)
		return ""
	}
	format := ""
	for key, value := range graph.ParseJSON(b).Fields() {
		switch {
		case (key == "topology" || key == "data" || key == "mid") && value.IsArray(), key == "systemtime":
			return jsonInfo
		case (key == "nodes" || key == "topology" || key == "radios") && value.IsObject():
			return scenario
		case key == "type" && strings.HasPrefix(strings.ToLower(value.Text()), "network"),
			key == "collection", key == "protocol", key == "metric", key == "router_id":
			format = netJSON
		case (key == "links" || key == "edges" || key == "nodes" || key == "batadv") && format != netJSON:
			format = meshnetLab
			for first := range value.Items() {
				if first.Get("cost").Exists() || first.Get("local_addresses").Exists() {
					format = netJSON
				}
				break
			}
		}
	}
	b.Offset = model.NoOffset
	if format == "" {
		b.Fail("this JSON has no `links`, `nodes` or `topology`, so it is none of %s, %s and %s", netJSON, meshnetLab, jsonInfo)
	}
	return format
}

// guessRows tells BonnMotion from an edge list without a header. Both are bare rows.
func guessRows(b *model.Builder) string {
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(b.File), ".gz"), ".movements") || trace.Marked3D(b.Data) {
		return bonnMotion
	}
	head := b.Head()
	if trace.DictionaryEdge.Match(head) || trace.OneMovement.Match(head) {
		return table
	}
	numeric, long, rows := 0, 0, 0
	fromZero, whole := true, true
	for line := range bytes.Lines(head) {
		words := model.SplitWords(nil, line, ";")
		rows++
		if len(words) < 3 || !model.IsNumber(words[0]) || !model.IsNumber(words[1]) {
			continue
		}
		numeric++
		if len(words) > 4 {
			long++
		}
		start, _ := model.ParseNumber(words[0])
		fromZero = fromZero && start == 0
		whole = whole && !bytes.ContainsAny(words[0], ".,") && !bytes.ContainsAny(words[1], ".,")
	}
	switch {
	case long > 0, numeric == rows && rows > 0 && fromZero && !whole:
		return bonnMotion
	case numeric == rows && rows > 0:
		b.Fail("rows of bare numbers may be BonnMotion waypoints, links or positions; add a header such as " +
			"`source target weight` or `time node x y`, or set topology.format")
	case trace.LooksLikeEdges(head):
		return table
	}
	return ""
}
