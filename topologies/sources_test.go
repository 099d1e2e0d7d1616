package topologies_test

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/meshbed/meshbed/topologies"
)

const (
	graph = `{"type": "NetworkGraph", "protocol": "olsr", "version": "1", "metric": "etx",
"nodes": [{"id": "10.0.0.1"}, {"id": "724"}, {"id": "${x}"}],
"links": [{"source": "10.0.0.1", "target": "724", "cost": 4}, {"source": "724", "target": "${x}", "cost": 1}]}`
	contacts = "10 CONN a b up\n20 CONN b c up\n21 CONN b c down\n100 CONN a b down\n"
	movement = `$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(1) set X_ 200
$node_(1) set Y_ 0
$ns_ at 10 "$node_(1) setdest 400 0 10"
`
)

func TestABareSourceHasOneRadioAndTenFlows(t *testing.T) {
	_, p := loaded(t, "grid:3x2", "routing.protocol=trees", "radios.wlan.loss=5%")
	same(t, "plan", fmt.Sprintln(p.Name, p.Radios[0].Name, p.Radios[0].Rate, p.Radios[0].Range, len(p.Flows), len(p.Expectations)), "grid:3x2 wlan 54000000 0 10 0\n")
	same(t, "row by row", told(p)[:4], []string{"0s n1>n2 5%", "0s n2>n1 5%", "0s n1>n4 5%", "0s n4>n1 5%"})
	same(t, "protocol", p.Nodes[5].Routing.Config.Protocol.String(), "trees")

	_, p = loaded(t, fileWith(t, t.TempDir(), "walk.tcl", movement))
	same(t, "movement", fmt.Sprintln(p.Name, p.Radios[0].Range, p.Duration, p.Replay, told(p)[2]), "walk 250 1m0s true 15s 0>1 down\n")
}

func TestTracesAreCutAndCompressed(t *testing.T) {
	path := fileWith(t, t.TempDir(), "contacts.txt", contacts)
	_, p := loaded(t, path)
	same(t, "whole", told(p), []string{"10s a>b", "10s b>a", "20s b>c", "20s c>b", "21s b>c down", "21s c>b down", "1m40s a>b down", "1m40s b>a down"})
	same(t, "duration", p.Duration, 130*time.Second)
	_, p = loaded(t, path, "topology.from=50s", "topology.speedup=10")
	same(t, "cut", told(p), []string{"0s a>b", "0s b>a", "5s a>b down", "5s b>a down"})
}

func TestImportedNodesGetMoreRadiosAndOtherRouting(t *testing.T) {
	dir := t.TempDir()
	fileWith(t, dir, "mesh.json", graph)
	_, p := loaded(t, fileWith(t, dir, "heads.yaml", `version: 1
radios: {wlan: , trunk: {level: 2}}
topology: {source: mesh.json, radio: wlan, quality: true}
nodes:
  10.0.0.1: {radios: [trunk], routing: {protocol: morhe}}
  base: {radios: [trunk]}
links: [{between: [10.0.0.1, base]}, {between: [724, 10.0.0.1], delay: 3ms}]`))
	same(t, "links", told(p), []string{
		"0s 10.0.0.1>724 wlan 3ms 50%", "0s 724>10.0.0.1 wlan 3ms 50%", "0s 10.0.0.1>base trunk", "0s base>10.0.0.1 trunk", "0s 724>${x} wlan", "0s ${x}>724 wlan",
	})
	config := p.Nodes[0].Routing.Config
	same(t, "head", fmt.Sprint(config.Protocol, config.Interfaces[0].Address, config.Interfaces[1].Address), "morhe 10.1.0.1 10.2.0.1")
}

func TestASavedScenarioGivesTheSamePlan(t *testing.T) {
	dir := t.TempDir()
	odd := fileWith(t, dir, "odd.yaml", `version: 1
params: {unit: ms}
nodes: {"null": , "a: b": , "007": , "x\ny": , "<<": , "#": }
events: [{at: "5${unit}", node: "null", run: "echo 'a'\necho $${unit} \"b\" \n"}]`)
	sources := [][]string{
		{"rescue", "seed=7", "params.pause=1s"}, {"detour", "routing.tc_interval=null"}, {"rescue", "routing.protocol=static"},
		{"random:30", "params.degree=7"}, {"levels:40", "radios.trunk.delay=1ms"},
		{fileWith(t, dir, "m${e}sh.json", graph), "topology.quality=true"},
		{fileWith(t, dir, "walk.tcl", movement), "topology.speedup=2"},
		{odd},
	}
	want, saved := map[string]string{}, t.TempDir()
	for i, source := range sources {
		s, p := loaded(t, source[0], source[1:]...)
		folder := filepath.Join(saved, fmt.Sprint(i))
		if err := s.Save(folder); err != nil {
			t.Fatal(err)
		}
		want[folder] = essence(p)
	}
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	for folder := range want {
		_, p := loaded(t, folder)
		same(t, folder, essence(p), want[folder])
		if p.Name == "odd" {
			same(t, "the commands' folder", p.Dir, dir)
		}
	}
}

func TestAResultFolderReplaysItsLinks(t *testing.T) {
	dir := t.TempDir()
	s, original := loaded(t, "rescue", "seed=3")
	if err := s.Save(filepath.Join(dir, "run")); err != nil {
		t.Fatal(err)
	}
	_, again := loaded(t, filepath.Join(dir, "run"), "routing.protocol=trees")
	same(t, "as SOURCE", told(again), told(original))

	s, replay := loaded(t, fileWith(t, dir, "replay.yaml", "version: 1\nseed: 9\nduration: 55s\ntopology: {source: run}"))
	same(t, "as a topology", told(replay), told(original))
	same(t, "ports", replay.Ports, original.Ports)
	if err := s.Save(filepath.Join(dir, "second")); err != nil {
		t.Fatal(err)
	}
	_, second := loaded(t, filepath.Join(dir, "second"))
	same(t, "saved in turn", essence(second), essence(replay))

	_, err := topologies.Load(fileWith(t, dir, "scenario.yaml", "version: 1\ntopology: {source: .}"))
	refused(t, err, "in a circle")
}

func TestScenariosReadAsPeopleSaveThem(t *testing.T) {
	const clean = "version: 1\nname: café\nradios:\n  r:\n    rate: 5.5Mbit\n    delay: 1.5ms\n    loss: 0.5%\n    notify: true\nnodes: {a: , b: }\nlinks: [{between: [a, b]}]\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = binary.LittleEndian.AppendUint16(wide, unit)
	}
	_, want := loaded(t, fileWith(t, t.TempDir(), "s.yaml", clean))
	for form, content := range map[string]string{
		"byte-order mark": "\uFEFF" + clean,
		"UTF-16":          string(wide),
		"code page":       strings.Replace(clean, "é", "\xe9", 1),
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n\r\n"),
		"decimal commas":  strings.ReplaceAll(clean, ".", ","),
		"units":           strings.NewReplacer("Mbit", " mbps", "ms", "\u00a0MS", "%", " %", "true", "Yes").Replace(clean),
		"markers":         "# A title\n---\n" + clean + "...\n",
	} {
		_, got := loaded(t, fileWith(t, t.TempDir(), "s.yaml", content))
		same(t, form, essence(got), essence(want))
	}
}

func TestSchemaNamesEveryKey(t *testing.T) {
	type schema struct {
		Description          string
		Required             []string
		Properties           map[string]*schema
		AdditionalProperties *schema
		AnyOf                []*schema
		Items                *schema
	}
	var root *schema
	if err := json.Unmarshal(topologies.Schema(), &root); err != nil {
		t.Fatal(err)
	}
	same(t, "required", root.Required, []string{"version"})
	for _, path := range []string{"radios.*.burst.probability", "nodes.*.mobility.speed", "links.[].reverse.loss", "events.[].set.delay", "routing.trees.max_depth", "nodes.*.routing.control_port"} {
		s := root
		for key := range strings.SplitSeq(path, ".") {
			if len(s.AnyOf) > 0 {
				s = s.AnyOf[0]
			}
			next, special := map[string]*schema{"*": s.AdditionalProperties, "[]": s.Items}[key]
			if !special {
				next = s.Properties[key]
			}
			if s = next; s == nil {
				t.Fatalf("the schema has no %s", path)
			}
		}
		if s.Description == "" {
			t.Errorf("%s has no description", path)
		}
	}
}

func FuzzScenario(f *testing.F) {
	for _, name := range []string{"rescue", "detour", "holsr-figure1"} {
		yaml, err := os.ReadFile(filepath.Join("scenarios", name+".yaml"))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(yaml, `nodes["a.b"].position=[1, 2]`)
	}
	f.Add([]byte(`version: 1
radios: {r: {rate: 1Mbit, access: csma, loss: [[1m, 0%], [99m, 9%]], burst: {probability: 1%, duration: 1s}}, q: {level: 2}}
topology: {source: ring:4, radio: r}
nodes:
  n1: {radios: [q], subnet: {r: 10.1.0.0/24}, addresses: {q: 10.9.0.1}, announce: [0.0.0.0/0], routing: {protocol: olsrd}}
  g: {count: 2, radios: [r], area: [0, 0, 99, 99], mobility: {model: group, speed: 1m/s}}
  w: {radios: [r], mobility: {model: waypoints, points: [[0s, 1, 2], [9s, 3, 4]]}}
events: [{at: 1s, link: [n1, n2], set: {reverse: {loss: 1%}}}, {at: 2s, node: w, do: kill}]
traffic: {f: {from: g, to: 8.8.8.8, protocol: tcp}}`), "routing.trees.max_depth=1")
	f.Fuzz(func(t *testing.T, yaml []byte, override string) {
		// The duration bounds the work.
		for _, overrides := range [][]string{{"duration=60s"}, {override, "duration=60s"}} {
			s, err := topologies.Parse("s.yaml", yaml, overrides...)
			var p *topologies.Plan
			if err == nil {
				p, err = s.Plan()
			}
			if err != nil {
				refused(t, err, ": ")
				continue
			}
			var last time.Duration
			seen := 0
			for c := range p.Changes() {
				if c.At < last || c.Link.From == c.Link.To || !(c.Link.Loss >= 0 && c.Link.Loss < 1) {
					t.Fatalf("after %v: %+v", last, c)
				}
				if last, seen = c.At, seen+1; seen > 1000 {
					break
				}
			}
		}
	})
}

func TestRangeAddsNoLinkToASourceThatListsThem(t *testing.T) {
	const line = "radios: {r: {range: 450m}}\ntopology: {source: line:3}\n"
	p := planOf(t, line)
	same(t, "links", told(p), []string{"0s n1>n2", "0s n2>n1", "0s n2>n3", "0s n3>n2"})
	mentions(t, p.Warnings, "its range decides no link")
	p = planOf(t, line+"nodes: {guest: {position: [-400, 0]}}")
	same(t, "with a guest", told(p), []string{"0s n1>n2", "0s n2>n1", "0s n1>guest", "0s guest>n1", "0s n2>n3", "0s n3>n2"})
}

func TestFlowsOfATraceThatStartsLateWaitForItsFirstLink(t *testing.T) {
	trace := fileWith(t, t.TempDir(), "late.txt", "100 CONN a b up\n200 CONN a b down\n")
	_, plan := loaded(t, trace, "traffic.flow2.start=50s")
	if flow := plan.Flows[0]; flow.Start.Seconds() != 100 || len(flow.Pairs) != 1 {
		t.Errorf("got %+v", flow)
	}
	mentions(t, plan.Notes, "start with the next link, at 100s")
	mentions(t, plan.Warnings, "nothing is sent by flow2:")
}
