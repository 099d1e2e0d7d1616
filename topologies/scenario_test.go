package topologies_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// planOf plans a scenario's text, which needs no version.
func planOf(t testing.TB, yaml string, overrides ...string) *topologies.Plan {
	t.Helper()
	plan, err := tryPlan(yaml, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func tryPlan(yaml string, overrides ...string) (*topologies.Plan, error) {
	s, err := topologies.Parse("s.yaml", []byte("version: 1\n"+strings.TrimPrefix(yaml, "\n")), overrides...)
	if err != nil {
		return nil, err
	}
	return s.Plan()
}

func loaded(t testing.TB, source string, overrides ...string) (*topologies.Scenario, *topologies.Plan) {
	t.Helper()
	s, err := topologies.Load(source, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return s, plan
}

func fileWith(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// told writes each change as "1s a>b 2ms 5%", "1s a>b sensed" or "1s a>b down".
func told(p *topologies.Plan) []string {
	var lines []string
	for c := range p.Changes() {
		l := c.Link
		line := fmt.Sprintf("%v %s>%s", c.At, p.Nodes[p.Ports[l.From].Node].Name, p.Nodes[p.Ports[l.To].Node].Name)
		for _, part := range []struct {
			shown bool
			text  string
		}{
			{len(p.Radios) > 1, p.Radios[p.Ports[l.From].Radio].Name},
			{!l.Sensed, "down"},
			{l.Sensed && !l.Up, "sensed"},
			{l.Delay > 0, l.Delay.String()},
			{l.Jitter > 0, "±" + l.Jitter.String()},
			{l.Loss > 0, fmt.Sprintf("%.4g%%", 100*l.Loss)},
			{l.Rate > 0, fmt.Sprintf("%dbit", l.Rate)},
		} {
			if part.shown {
				line += " " + part.text
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// essence is all of a plan that does not depend on where and how it was written.
func essence(p *topologies.Plan) string {
	var b strings.Builder
	fmt.Fprintln(&b, p.Name, p.Description, p.Seed, p.Duration, p.Warmup, p.IPv6, p.Radios, p.Ports, told(p))
	for i, n := range p.Nodes {
		n.Place, n.Routing.Place = topologies.Place{}, topologies.Place{}
		at, placed := p.Position(i, 7*time.Second)
		fmt.Fprintln(&b, n, at, placed)
	}
	for _, f := range p.Flows {
		f.Place = topologies.Place{}
		fmt.Fprintln(&b, f)
	}
	for _, e := range p.Events {
		fmt.Fprintln(&b, e.At, e.Index, e.Text, e.Action, e.Node, e.Name, e.Command, e.Background, e.Expect.Text)
	}
	for _, e := range p.Expectations {
		fmt.Fprintln(&b, e.Path, e.Op, e.Value)
	}
	return b.String()
}

func same[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func mentions(t testing.TB, lines []string, text string) {
	t.Helper()
	if !slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, text) }) {
		t.Errorf("%q does not mention %q", lines, text)
	}
}

func TestOnlyVersionAndNodesAreRequired(t *testing.T) {
	p := planOf(t, "nodes: {a: , b: {}}\nlinks: [{between: [a, b]}]")
	same(t, "defaults", fmt.Sprintln(p.Name, p.Duration, p.Warmup, p.Seed, p.Radios[0].Name, p.Radios[0].Level, p.Radios[0].Queue), "s 1m0s 30s 1 wlan 1 100\n")
	same(t, "protocol", p.Nodes[0].Routing.Config.Protocol.String(), "holsr")
	same(t, "links", told(p), []string{"0s a>b", "0s b>a"})
	same(t, "warmup of a short run", planOf(t, "duration: 10s\nnodes: {a: }").Warmup, 5*time.Second)
}

func TestBuiltinsPlanAndDescribeThemselves(t *testing.T) {
	var names []string
	for _, b := range topologies.Builtins() {
		names = append(names, b.Name)
		if _, p := loaded(t, b.Name); p.Name != b.Name || b.Description == "" || b.Description != p.Description {
			t.Errorf("%s has the name %q and the description %q", b.Name, p.Name, b.Description)
		}
	}
	mentions(t, names, "rescue")
}

func TestLinksOverrideTheirRadio(t *testing.T) {
	p := planOf(t, `
radios: {r: {delay: 2ms, jitter: 1ms, loss: 1%, rate: 1Mbit}}
nodes: {a: , b: , c: }
links:
  - {between: [b, a], delay: 20ms, rate: 64kbit, reverse: {loss: 5%}}
  - {between: [b, c], jitter: 0, reverse: {loss: 100%}}`)
	same(t, "links", told(p), []string{"0s a>b 20ms ±1ms 5% 64000bit", "0s b>a 20ms ±1ms 1% 64000bit", "0s b>c 2ms 1%"})
}

func TestSetDuringARunEqualsSetBeforeIt(t *testing.T) {
	const base = "radios: {r: {delay: 2ms, loss: 1%}}\nnodes: {a: , b: }\n"
	for _, values := range []string{"delay: 9ms, jitter: 1ms, loss: 5%, rate: 1Mbit", "delay: 0s, loss: 0%, rate: 0", "delay: 3ms, reverse: {delay: 4ms}"} {
		before := planOf(t, base+"links: [{between: [b, a], "+values+"}]")
		during := planOf(t, base+"links: [{between: [a, b]}]\nevents: [{at: 1s, link: [b, a], set: {"+values+"}}]")
		same(t, values, strings.ReplaceAll(strings.Join(told(during)[2:], ";"), "1s ", "0s "), strings.Join(told(before), ";"))
	}
	p := planOf(t, base+`links: [{between: [a, b], rate: 1Mbit, jitter: 1ms}]
events: [{at: 1s, link: [a, b], set: {rate: 0, delay: 0, loss: 0}}]`)
	same(t, "zero clears, and the rest stays", told(p)[2:], []string{"1s a>b ±1ms", "1s b>a ±1ms"})
}

func TestEventsActOnLinksRadiosAndNodes(t *testing.T) {
	p := planOf(t, `
radios: {x: , y: }
nodes: {a: {radios: [x, y]}, b: {radios: [x, y]}, c: {radios: [x]}}
links: [{between: [a, b], radio: x}, {between: [a, b], radio: y}]
events:
  - {at: 9s, link: [c, b], do: up}
  - {at: 1s, node: a, radio: y, do: down}
  - {at: 2s, node: a, do: down}
  - {at: 3s, node: a, do: up}
  - {at: 4s, link: [a, b], radio: x, do: down}
  - {at: 4s, node: a, radio: y, do: up}
  - {at: 5s, node: b, do: kill}
  - {at: 5s, node: b, do: start}
  - {at: 6s, node: c, run: "echo ${HOME}", background: true}
  - {at: 7s, expect: loops == 0}`)
	same(t, "changes", told(p)[4:], []string{
		"1s a>b y down", "1s b>a y down", "2s a>b x down", "2s b>a x down", "3s a>b x", "3s b>a x",
		"4s a>b x down", "4s b>a x down", "4s a>b y", "4s b>a y", "9s b>c x", "9s c>b x",
	})
	var texts []string
	var actions []topologies.Action
	for _, e := range p.Events {
		texts, actions = append(texts, fmt.Sprint(e.Index, " ", e.Text)), append(actions, e.Action)
	}
	same(t, "texts", texts, []string{
		"1 a radio y down", "2 a down", "3 a up", "4 link a–b on x down", "5 a radio y up", "6 b kill", "7 b start",
		"8 c runs echo ${HOME}", "9 expect loops == 0", "0 link c–b up",
	})
	same(t, "actions", actions, []topologies.Action{
		topologies.LinkChange, topologies.NodeDown, topologies.NodeUp, topologies.LinkChange, topologies.LinkChange,
		topologies.Kill, topologies.Start, topologies.Run, topologies.Expect, topologies.LinkChange,
	})
}

func TestRangeLossByDistanceAndSensing(t *testing.T) {
	p := planOf(t, `
radios: {r: {rate: 1Mbit, access: csma, range: 250m, sense_range: 400m, loss: [[200m, 0%], [250m, 60%]]}}
nodes: {a: {position: [0, 0]}, b: {position: [225, 0]}, c: {position: [475, 0]}, d: {position: [0, -400]}, far: {position: [9km, 0]}}
links: [{between: [a, far]}]`)
	same(t, "links", told(p), []string{
		"0s a>b 30%", "0s b>a 30%", "0s a>d sensed", "0s d>a sensed", "0s a>far", "0s far>a", "0s b>c 60%", "0s c>b 60%",
	})
	hidden := planOf(t, "radios: {r: {rate: 1Mbit, access: csma, range: 250m}}\nnodes: {a: {position: [0, 0]}, c: {position: [251, 0]}}")
	same(t, "by default a node senses only what it can receive", told(hidden), nil)
}

func TestEachRadioDropsAtItsOwnRange(t *testing.T) {
	p := planOf(t, `
radios: {near: {range: 100m}, far: {range: 300m}}
nodes:
  a: {radios: [near, far], position: [0, 0]}
  b: {radios: [near, far], mobility: {model: waypoints, points: [[0s, 0, 0], [40s, 400, 0], [50s, 400, 0], [50s, 50, 0]]}}
events: [{at: 45s, link: [a, b], radio: far, do: down}]`)
	same(t, "links", told(p)[4:], []string{
		"10s a>b near down", "10s b>a near down", "30s a>b far down", "30s b>a far down", "50s a>b near", "50s b>a near",
	})
}

func TestAddresses(t *testing.T) {
	const scenario = `
radios: {low: , high: {level: 2}}
nodes:
  head: {radios: [low, high], addresses: {low: 192.168.1.1}, subnet: 192.168.1.0/25, announce: [0.0.0.0/0]}
  m: {count: 2, radios: [low], addresses: {low: 192.168.1.5}}
  x: {radios: [low], addresses: {low: 10.1.0.2}}
  y: {radios: [low], addresses: {low: 172.16.9.9}}
  n: {count: 300, radios: [low]}`
	p := planOf(t, scenario)
	var got []string
	for _, port := range p.Ports {
		got = append(got, port.Address.String())
	}
	same(t, "first", got[:8], []string{"192.168.1.1", "10.2.0.1", "192.168.1.5", "192.168.1.6", "10.1.0.2", "172.16.9.9", "10.1.0.1", "10.1.0.3"})
	same(t, "over a boundary", got[258:260], []string{"10.1.0.254", "10.1.1.1"})
	config := p.Nodes[0].Routing.Config
	same(t, "mesh", fmt.Sprint(config.MeshPrefixes), "[10.1.0.0/16 10.2.0.0/16 172.16.9.0/24 192.168.1.0/25]")
	same(t, "head", fmt.Sprint(config.Interfaces[0].Subnet, config.Interfaces[1].Subnet.IsValid(), config.Interfaces[1].Level, config.Announce), "192.168.1.0/25 false 2 [0.0.0.0/0]")

	six := planOf(t, "ip: 6\nnodes: {n: {count: 2, announce: [\"::/0\", 2001:db8::/32]}}")
	same(t, "IPv6", fmt.Sprint(six.Ports[1].Address, six.Nodes[1].Routing.Config.MeshPrefixes, six.Nodes[1].Announce), "fd00:1::2 [fd00:1::/64] [::/0 2001:db8::/32]")
}

func TestHostnamesAreUniqueAndSafe(t *testing.T) {
	p := planOf(t, `nodes: {724: , 10.0.0.1: , A: , a: , node-724: , ../x: , localhost: , gw.example.org: , é: , ü: , 0x1f: , 007: }`)
	var got []string
	for _, n := range p.Nodes {
		got = append(got, n.Hostname)
	}
	same(t, "hostnames", got, []string{
		"node-724-2", "node-10-0-0-1", "A", "node-a", "node-724", "node-x", "node-localhost", "gw.example.org", "node", "node-2", "node-0x1f", "node-007",
	})
}

func TestFlows(t *testing.T) {
	p := planOf(t, `
nodes: {n: {count: 3}, gw: {announce: [0.0.0.0/0]}, lan: {announce: [192.0.2.0/24]}}
traffic:
  group: {from: n, to: n2, size: 250, rate: 16kbit}
  out: {from: n1, to: 192.0.2.7, start: 5s, stop: 40s}
  bulk: {from: n1, to: 10.1.0.4, protocol: TCP}`)
	group, out, bulk := p.Flows[0], p.Flows[1], p.Flows[2]
	same(t, "group", fmt.Sprint(group.Interval, group.Start, group.Stop, len(group.Pairs), group.Pairs[1].From, group.Pairs[1].Address), "125ms 30s 58s 2 2 10.1.0.2")
	if a, b := group.Pairs[0].Offset, group.Pairs[1].Offset; a == b || max(a, b) >= group.Interval {
		t.Errorf("offsets %v and %v", a, b)
	}
	same(t, "announced", fmt.Sprint(out.Size, out.Interval, out.Start, out.Stop, out.Pairs[0].To, out.Pairs[0].Address), "64 250ms 5s 40s 4 192.0.2.7")
	same(t, "tcp", fmt.Sprint(bulk.TCP, bulk.Pairs[0].To), "true 3")
}

func TestPairsAreDrawnAmongNodesConnectedAtTheStart(t *testing.T) {
	p := planOf(t, `
nodes: {n: {count: 6}}
links: [{between: [n1, n2]}, {between: [n2, n3]}, {between: [n3, n4], reverse: {loss: 100%}}, {between: [n5, n6]}]
events: [{at: 40s, node: n2, do: down}, {at: 50s, node: n5, do: down}]
traffic: {none: {pairs: 1, start: 50s}, late: {pairs: 3, start: 40s}, early: {pairs: 8}}`)
	ends := func(f topologies.Flow) []string {
		var all []string
		for _, pair := range f.Pairs {
			all = append(all, fmt.Sprint(pair.From+1, pair.To+1))
		}
		return slices.Compact(slices.Sorted(slices.Values(all)))
	}
	same(t, "early", ends(p.Flows[2]), []string{"1 2", "1 3", "2 1", "2 3", "3 1", "3 2", "5 6", "6 5"})
	same(t, "late", ends(p.Flows[1]), []string{"5 6", "6 5"})
	same(t, "late repeats a pair", len(p.Flows[1].Pairs), 3)
	same(t, "none", ends(p.Flows[0]), nil)
	mentions(t, p.Warnings, "nothing is sent by none")
}

func TestExpectationValues(t *testing.T) {
	for text, want := range map[string]string{
		"flows.voice.ratio >= 60%":         "[flows voice ratio] >= {0 0.6 60% []}",
		"delivery.ratio>0,7 %":             "[delivery ratio] > {0 0.007 0,7 % []}",
		"delivery.delay_ms.p50 < 0.5s":     "[delivery delay_ms p50] < {0 500 0.5s []}",
		"events[0].recovery_s <= 1500ms":   "[events 0 recovery_s] <= {0 1.5 1500ms []}",
		"delivery.goodput_bps > 1 Mbps":    "[delivery goodput_bps] > {0 1e+06 1 Mbps []}",
		`nodes["10.0.0.1"].heads.1 == 724`: "[nodes 10.0.0.1 heads 1] == {0 724 724 []}",
		"nodes.a.heads.1 != 10.0.0.1":      "[nodes a heads 1] != {1 0 10.0.0.1 []}",
		`flows.f.path == [a, "b c", 007]`:  "[flows f path] == {2 0  [a b c 007]}",
		"convergence_s != null":            "[convergence_s] != {3 0  []}",
		`commands.c.output == "null\n"`:    "[commands c output] == {1 0 null\n []}",
	} {
		e := planOf(t, "nodes: {a: }\nexpect:\n  - "+text).Expectations[0]
		same(t, text, fmt.Sprint(e.Path, " ", e.Op, " ", e.Value), want)
		same(t, "place", e.Place.String(), "s.yaml:4:5")
	}
}

func TestRoutingIsMergedOverTheScenarios(t *testing.T) {
	p := planOf(t, `
routing:
  protocol: iolsr
  hello_interval: 0,5 S
  trees: {max_depth: 5}
nodes:
  a:
  b: {routing: {protocol: trees+fast-olsr, tc_interval: 1s}}
  c: {routing: {protocol: command, command: "d ${X}", control_port: 7}}
  d: {routing: {protocol: static}}`)
	a, b, c := p.Nodes[0].Routing, p.Nodes[1].Routing, p.Nodes[2].Routing
	same(t, "a", fmt.Sprint(a.Kind, a.ControlPort, a.Config.Protocol, a.Config.HelloInterval, a.Config.TCInterval), "holsrd 698 olsr+iolsr 500ms 5s")
	same(t, "b", fmt.Sprint(b.Config.Protocol, b.Config.HelloInterval, b.Config.TCInterval, b.Config.Trees.MaxDepth), "trees+fast-olsr 500ms 1s 5")
	same(t, "c", fmt.Sprintln(c.Kind, c.Command, c.ControlPort), "command d ${X} 7\n")
	same(t, "d", p.Nodes[3].Routing.Kind, topologies.Static)
	if a.Config.Seed == b.Config.Seed {
		t.Error("two daemons have one seed")
	}
	mentions(t, p.Warnings, "set notify: true on the radio wlan")
}

func TestHolsrdIsSuitedToOlsrd(t *testing.T) {
	const mixed = "topology: {source: line:3}\nnodes: {n2: {routing: {protocol: olsrd}}}"
	settings := func(p *topologies.Plan) (all []string) {
		for _, n := range p.Nodes {
			all = append(all, fmt.Sprint(n.Routing.Config.TCRedundancy, " ", n.Routing.Config.Metric))
		}
		return slices.Compact(all)
	}
	p := planOf(t, mixed)
	same(t, "IPv4", settings(p), []string{"2 etx"})
	mentions(t, p.Notes, "holsrd and olsrd both run with tc_redundancy: 2 and metric: etx")
	same(t, "IPv6", settings(planOf(t, mixed, "ip=6")), []string{"2 etx"})
	same(t, "olsrd's metric", settings(planOf(t, mixed, "nodes.n2.routing.metric=hops")), []string{"2 hops"})
	same(t, "with hysteresis", settings(planOf(t, mixed, "routing.hysteresis=true")), []string{"2 hops"})
	mentions(t, planOf(t, mixed, "routing.metric=hops").Warnings, "olsrd can pass over a change")
	mentions(t, planOf(t, mixed, "routing.protocol=trees").Warnings, "olsrd reads the TC bytes")
}

func TestOverridesAndParams(t *testing.T) {
	const scenario = `
params: {n: 2, where: [1, 2], slow: "${n}0ms"}
radios: {r: &r {delay: "${slow}"}, q: {<<: *r, loss: 1%}}
nodes: {g: {count: "${n}", radios: [r]}, a.b: {radios: [q], position: "${where}"}}
routing: {tc_interval: 1s}
events: [{at: 1s, node: g1, run: "echo ${n} $${n} ${HOME}"}]`
	p := planOf(t, scenario, "params.n=3", "radios.q.delay=1ms", `nodes["a.b"].image=x:1`, "nodes[a.b].announce[0]=10.9.0.0/16",
		"events[0].at=2s", "events[1]={at: 3s, node: g2, run: \"a=b\"}", "routing.tc_interval=null")
	at, _ := p.Position(3, 0)
	same(t, "values", fmt.Sprintln(len(p.Nodes), p.Radios[0].Delay, p.Radios[1].Delay, p.Radios[1].Loss, at, p.Nodes[3].Image, p.Nodes[3].Announce),
		"4 30ms 1ms 0.01 {1 2} x:1 [10.9.0.0/16]\n")
	same(t, "events", fmt.Sprintln(p.Events[0].At, p.Events[0].Command, p.Events[1].Command), "2s echo 3 ${n} ${HOME} a=b\n")
	same(t, "null gives the default", p.Nodes[0].Routing.Config.TCInterval, 5*time.Second)
	mentions(t, planOf(t, scenario, "routing.protocol=static").Warnings, "routing.tc_interval: left out, since it does not apply to static")
}

func TestLinkJitterIsTheGreatestOfAnyLink(t *testing.T) {
	plan := planOf(t, "nodes: {a: , b: }\nlinks: [{between: [a, b], jitter: 1s}]\nevents: [{at: 1s, link: [a, b], set: {reverse: {jitter: 3s}}}]")
	if plan.LinkJitter != 3*time.Second {
		t.Errorf("got %v", plan.LinkJitter)
	}
}

func TestNoBreakSpacesOfPastedTextAreSpaces(t *testing.T) {
	plan := planOf(t, strings.ReplaceAll("seed: 7\nnodes:\n  a: {count: 2}", " ", "\u00a0"))
	if plan.Seed != 7 || len(plan.Nodes) != 2 {
		t.Errorf("seed %d, %d nodes", plan.Seed, len(plan.Nodes))
	}
	if name := planOf(t, "name: a\u00a0b\nnodes: {a: }").Name; name != "a\u00a0b" {
		t.Errorf("the name is %q", name)
	}
}
