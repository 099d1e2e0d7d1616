package topologies

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

var graphFormats = []string{"netjson", "dot", "graphml", "scenario"}

// convertAndLoad gives the plan of a source, and that of its conversion, over the same duration.
func convertAndLoad(t rapid.TB, folder, source string, c Conversion, overrides ...string) (before, after *Plan) {
	t.Helper()
	var out bytes.Buffer
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s to %s: %v\n%s", source, c.To, err, out.Bytes())
		}
	}
	scenario, err := Load(source, overrides...)
	check(err)
	before, err = scenario.Plan()
	check(err)
	_, err = scenario.Convert(&out, c)
	check(err)
	path := filepath.Join(folder, "converted")
	check(os.WriteFile(path, out.Bytes(), 0o600))
	scenario, err = Load(path, "duration="+before.Duration.String())
	check(err)
	after, err = scenario.Plan()
	check(err)
	return before, after
}

// linkedByName lists the directions that are up at a time, with their values if those are wanted.
func linkedByName(p *Plan, at time.Duration, values bool) []string {
	up := map[[2]int]string{}
	for change := range p.Changes() {
		if change.At > at {
			break
		}
		l := change.Link
		key := [2]int{int(l.From), int(l.To)}
		if up[key] = fmt.Sprintf("%q>%q", p.Nodes[p.Ports[l.From].Node].Name, p.Nodes[p.Ports[l.To].Node].Name); !l.Up {
			delete(up, key)
		} else if values {
			up[key] += fmt.Sprintf(" %.6f %v %v %d", l.Loss, l.Delay, l.Jitter, l.Rate)
		}
	}
	return slices.Compact(slices.Sorted(maps.Values(up)))
}

func wantSameNetwork(t rapid.TB, before, after *Plan, at, readAt time.Duration, values bool) {
	t.Helper()
	if len(before.Nodes) != len(after.Nodes) {
		t.Fatalf("%d nodes became %d", len(before.Nodes), len(after.Nodes))
	}
	for i, node := range before.Nodes {
		k := slices.IndexFunc(after.Nodes, func(n Node) bool { return n.Name == node.Name })
		if k < 0 {
			t.Fatalf("node %q is lost", node.Name)
		}
		p, placed := before.Position(i, at)
		q, stillPlaced := after.Position(k, readAt)
		if placed != stillPlaced || math.Hypot(float64(p.X-q.X), float64(p.Y-q.Y)) > 1e-3 {
			t.Fatalf("at %v, node %q was at %v (%t) and is at %v (%t)", at, node.Name, p, placed, q, stillPlaced)
		}
	}
	if was, is := linkedByName(before, at, values), linkedByName(after, readAt, values); !slices.Equal(was, is) {
		t.Fatalf("at %v, the links were\n%s\nand are\n%s", at, strings.Join(was, "\n"), strings.Join(is, "\n"))
	}
}

// awkwardNames mean something to a format, a shell or a file system.
var awkwardNames = []string{
	"7", "007", "n1", "10.0.0.1", "fd00::1", "a b", `say "hi"`, `back\`, "../../up", "/etc", "$(reboot)", "${x}", "$${x}", "<b>&amp;",
	"null", "true", "~", "<<", "- a", "a: b", "{a}", "[a]", "a,b", "a#b", "*a", "'", "node", "a -- b", "café", "網", "version: 1", "=1+1",
}

func TestConvertingAndReadingBackGivesTheSameNetwork(t *testing.T) {
	folder := t.TempDir()
	property := rapid.Custom(func(t *rapid.T) bool {
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(awkwardNames), 2, 6, rapid.ID).Draw(t, "names")
		name := func() string { return rapid.SampledFrom(names).Draw(t, "name") }
		upTo := func(most int) string { return strconv.Itoa(rapid.IntRange(0, most).Draw(t, "number")) }
		kind := rapid.IntRange(0, 2).Draw(t, "kind")
		rows := [][]string{
			{"source", "target", "loss_percent", "reverse_loss_percent", "delay_us", "rate_kbps"},
			{"source", "target", "start", "end", "loss_percent", "delay_ms"},
			{"node", "time", "x", "y"},
		}[kind : kind+1 : kind+1]
		for range rapid.IntRange(1, 20).Draw(t, "rows") {
			switch kind {
			case 0:
				rows = append(rows, []string{name(), name(), upTo(100), upTo(100), upTo(5000), upTo(2000)})
			case 1:
				start := rapid.IntRange(0, 30).Draw(t, "start")
				end := start + rapid.IntRange(0, 20).Draw(t, "length")
				rows = append(rows, []string{name(), name(), strconv.Itoa(start), strconv.Itoa(end), upTo(50), upTo(3)})
			default:
				rows = append(rows, []string{name(), upTo(40), upTo(600) + ".37", "-" + upTo(600) + ".1"})
			}
		}
		var table bytes.Buffer
		source := filepath.Join(folder, "source.csv")
		if err := csv.NewWriter(&table).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(source, table.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		formats := graphFormats
		if kind == 2 {
			formats = append(slices.Clone(formats), "ns2")
		}
		for _, to := range formats {
			before, after := convertAndLoad(t, folder, source, Conversion{To: to})
			for at := time.Duration(0); at < time.Minute; at += 2500 * time.Millisecond {
				wantSameNetwork(t, before, after, at, at, true)
			}
		}
		return true
	})
	for seed := range 100 {
		property.Example(seed)
	}
}

func TestEveryKindOfSourceConverts(t *testing.T) {
	sources, _ := filepath.Glob("internal/formats/testdata/village.*")
	for _, source := range append(sources, "internal/formats/testdata/snapshots", "grid:3x3", "random:20", "rescue", "detour") {
		for _, to := range graphFormats {
			before, after := convertAndLoad(t, t.TempDir(), source, Conversion{To: to})
			for _, at := range []time.Duration{0, 17 * time.Second, 52 * time.Second} {
				at = min(at, before.Duration)
				wantSameNetwork(t, before, after, at, at, to == "scenario")
			}
		}
	}
}

func TestConvertingOneMoment(t *testing.T) {
	at := 50 * time.Second
	before, after := convertAndLoad(t, t.TempDir(), "rescue", Conversion{To: "graphml", At: &at})
	wantSameNetwork(t, before, after, at, 0, false)
	if after.Replay {
		t.Error("a moment changes over time")
	}
}

func TestSpelledOutScenarioKeepsWhatWasAddedToItsSource(t *testing.T) {
	folder := t.TempDir()
	source := filepath.Join(folder, "heads.yaml")
	err := os.WriteFile(source, []byte(`version: 1
params: {wait: 7ms}
radios: {low: {delay: "${wait}", loss: 1%}, high: {level: 2, rate: 11Mbit, access: csma}}
topology: {source: "line:4", radio: low}
nodes:
  n: {count: 2, radios: [low, high], routing: {willingness: 6}}
  base: {radios: [high]}
links: [{between: [n1, base]}, {between: [n3, n4], delay: 1ms}]
traffic: {voice: {from: n4, to: base}}
events: [{at: 40s, node: n2, do: down}]
expect: [loops == 0]
`), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	before, after := convertAndLoad(t, folder, source, Conversion{To: "scenario"})
	wantSameNetwork(t, before, after, 0, 0, true)
	wantSameNetwork(t, before, after, 45*time.Second, 45*time.Second, true)
	summary := func(p *Plan) string {
		return fmt.Sprint(p.Radios, p.Ports, p.Nodes[1].Routing.Config, p.Flows[0].Pairs, p.Events[0].Text, p.Expectations[0].Text)
	}
	if summary(after) != summary(before) || after.Format != "" {
		t.Errorf("%s became %s (%s)", summary(before), summary(after), after.Format)
	}
}

func TestConvertRefusesWhatAFormatCannotHold(t *testing.T) {
	scenario, err := Load("internal/formats/testdata/edges.csv")
	if err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]Conversion{
		"has no position": {To: "ns2"}, "no such format": {To: "png"}, "Conversion.At": {To: "scenario", At: new(time.Second)},
	} {
		var out bytes.Buffer
		if _, err := scenario.Convert(&out, c); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("%+v wrote %q, with error %v", c, out.Bytes(), err)
		}
	}
}
