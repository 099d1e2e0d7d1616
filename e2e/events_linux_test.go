package e2e_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

// eventsNetwork has a short and a long way from a to c, and f behind c:
//
//	a - b - c - f
//	  d - e
const eventsNetwork = `version: 1
duration: 15s
warmup: 5s
radios: {wlan: {rate: 1Mbit}}
nodes: {a: , b: , c: , d: , e: , f: }
links: [{between: [a, b]}, {between: [b, c]}, {between: [a, d]}, {between: [d, e]}, {between: [e, c]}, {between: [c, f]}]
`

// An eventRow says what some events do, in expectations that every back end must meet.
type eventRow struct {
	text, events string
	expect       []string
	// static takes the place of OLSR, and flow that of the usual one from a to c.
	static bool
	flow   string
	// realOnly is for what virtual time refuses.
	realOnly bool
}

var eventRows = []eventRow{
	{text: "a link that is cut", events: "{at: 6s, link: [b, c], do: down}", expect: []string{
		"flows.v.path == [a, d, e, c]", "events[0].cut_off == 0", "events[0].recovery_s > 0.9", "events[0].settled_s < 6", "flows.v.outage_s > 0.9", "drops.out_of_range > 10",
	}},
	{text: "a link that is cut and mended", events: "{at: 6s, link: [c, f], do: down}, {at: 9s, link: [c, f], do: up}", expect: []string{
		"events[0].cut_off == 1", "events[0].recovery_s == 0", "events[1].cut_off == 0", "events[1].recovery_s > 0", "connectivity == 1", "connectivity_mean < 91%", "connectivity_mean > 89%",
	}},
	{text: "two links that are cut at once", events: "{at: 6s, link: [a, b], do: down}, {at: 6s, link: [d, e], do: down}", expect: []string{
		"events[0].cut_off == 0", "events[1].cut_off == 2", "flows.v.outage_s > 6.9", "connectivity < 47%", "connectivity > 46%",
	}},
	{text: "a link that is new", events: "{at: 6s, link: [a, c], do: up}", expect: []string{"flows.v.path == [a, c]", "size.links == 7", "flows.v.ratio == 1"}},
	{text: "a link's delay", events: "{at: 6s, link: [a, b], set: {delay: 100ms}}", expect: []string{
		"flows.v.delay_ms.p50 > 100", "flows.v.delay_ms.p50 < 110", "flows.v.ratio == 1", "events[0].recovery_s == 0", "events[0].settled_s == 0",
	}},
	{text: "a link's rate", static: true, flow: "size: 958, rate: 400kbit, start: 7s, stop: 8s", events: "{at: 6s, link: [a, b], set: {rate: 80kbit}}", expect: []string{
		"flows.v.goodput_bps < 80kbit", "flows.v.goodput_bps > 74kbit", "flows.v.ratio == 1",
	}},
	{text: "a link that becomes one-way", events: "{at: 6s, link: [c, f], set: {reverse: {loss: 100%}}}", expect: []string{"events[0].cut_off == 1", "nodes.f.routes == 0"}},
	{text: "a radio that goes down and up", events: "{at: 6s, node: c, radio: wlan, do: down}, {at: 9s, node: c, radio: wlan, do: up}", expect: []string{
		"events[0].cut_off == 2", "flows.v.outage_s > 2.9", "reachability == 1", "nodes.c.routes == 5",
	}},
	{text: "a node that goes down", events: "{at: 6s, node: c, do: down}", expect: []string{
		"events[0].cut_off == 1", "nodes.c.routes == 0", "nodes.a.routes == 3", "connectivity == 60%",
	}},
	{text: "a node that goes down with a queue", static: true, flow: "size: 958, rate: 200pps, start: 5s, stop: 6s",
		events: "{at: 6s, node: a, do: down}, {at: 6100ms, node: a, do: up}", expect: []string{"drops.queue > 68", "drops.queue < 78", "delivery.received < 128"}},
	{text: "a node that comes up with no state", events: "{at: 6s, node: b, do: down}, {at: 7s, expect: nodes.b.routes == 0}, {at: 8s, node: b, do: up}", expect: []string{
		"events[2].recovery_s > 0", "reachability == 1", "flows.v.path == [a, b, c]",
	}},
	{text: "a daemon that is killed", events: "{at: 6s, node: b, do: kill}", expect: []string{
		"nodes.b.routes == 5", "flows.v.path == [a, d, e, c]", "events[0].recovery_s == 0", "drops.out_of_range == 0",
	}},
	{text: "a daemon that is stopped", events: "{at: 6s, node: b, do: stop}", expect: []string{
		"nodes.b.routes == 0", "flows.v.path == [a, d, e, c]", "events[0].settled_s < 4", "events[0].cut_off == 0",
	}},
	{text: "a daemon that is stopped and started", events: "{at: 6s, node: a, do: stop}, {at: 7s, expect: nodes.a.routes == 0}, {at: 8s, node: a, do: start}", expect: []string{
		"flows.v.outage_s > 2", "flows.v.drops.no_route > 39", "events[2].recovery_s > 0", "reachability == 1",
	}},
	{text: "a killed daemon that starts again", flow: "rate: 20pps, stop: 7500ms", events: "{at: 6s, node: a, do: kill}, {at: 6200ms, node: a, do: start}, {at: 6250ms, expect: nodes.a.routes == 5}", expect: []string{
		"flows.v.drops.no_route == 0", "reachability == 1",
	}},
	{text: "a route that a restarted daemon does not learn again",
		events: "{at: 5s, node: a, do: kill}, {at: 5s, node: f, do: down}, {at: 9s, node: a, do: start}, {at: 13s, expect: nodes.a.routes == 5}", expect: []string{"nodes.a.routes == 4"}},
	{text: "static routes that are killed and started", static: true,
		events: "{at: 6s, node: a, do: kill}, {at: 7s, node: f, do: down}, {at: 8s, expect: nodes.a.routes == 5}, {at: 9s, node: a, do: start}", expect: []string{"nodes.a.routes == 4", "reachability == 1"}},
	{text: "static routes that are stopped and started", static: true,
		events: "{at: 6s, node: a, do: stop}, {at: 7s, expect: nodes.a.routes == 0}, {at: 9s, node: a, do: start}", expect: []string{"nodes.a.routes == 5", "flows.v.outage_s > 2.8", "flows.v.outage_s < 3.3"}},
	{text: "an expectation on the way", static: true, events: "{at: 6s, link: [a, b], set: {loss: 50%}}, {at: 10s, expect: drops.loss > 10}, {at: 10s, expect: delivery.sent > 95}", expect: []string{"events[0].settled_s == 0"}},
	{text: "a command", realOnly: true, events: "{at: 6s, node: a, name: who, run: 'printf $MESHBED_NODE'}", expect: []string{"commands.who.output == a", "events[0].cut_off == 0"}},
}

func (r eventRow) scenario() string {
	routing := "{protocol: olsr, hello_interval: 500ms, tc_interval: 1s}"
	if r.static {
		routing = "{protocol: static}"
	}
	return fmt.Sprintf("%srouting: %s\ntraffic: {v: {from: a, to: c, %s}}\nevents: [%s]\nexpect:\n  - %s\n",
		eventsNetwork, routing, cmp.Or(r.flow, "rate: 20pps"), r.events, strings.Join(r.expect, "\n  - "))
}

// agrees holds a real run to the row's expectations and, in what chance has no part in, to virtual time.
func (r eventRow) agrees(real *orchestrator.Result) {
	GinkgoHelper()
	Expect(real.Expectations).To(HaveEach(HaveField("OK", true)), r.text)
	Expect(real.Verdict).To(Equal(orchestrator.Pass), "%s: %v", r.text, real.Problems)
	path := writeFile("events.yaml", r.scenario())
	if r.realOnly {
		Expect(meshbed("run", path, "--backend", "virtual").Code).To(Equal(2))
		return
	}
	virtual := pass(path, "--backend", "virtual")
	Expect(real.Delivery.Sent).To(Equal(virtual.Delivery.Sent), r.text)
	Expect(real.Connectivity).To(Equal(virtual.Connectivity), r.text)
	Expect(real.Routing.TableSize).To(Equal(virtual.Routing.TableSize), r.text)
	for i, event := range real.Events {
		Expect(event.CutOff).To(Equal(virtual.Events[i].CutOff), r.text)
	}
}

var _ = Describe("Every back end does the same with", func() {
	It("every kind of event", func() {
		covered := map[topologies.Action]bool{}
		for _, row := range eventRows {
			scenario, err := topologies.Parse("events.yaml", []byte(row.scenario()))
			Expect(err).NotTo(HaveOccurred())
			plan, err := scenario.Plan()
			Expect(err).NotTo(HaveOccurred())
			for _, event := range plan.Events {
				covered[event.Action] = true
			}
		}
		Expect(covered).To(HaveLen(int(topologies.Expect) + 1))
	})

	// The rows mostly wait, so a few of them run side by side.
	for rows := range slices.Chunk(eventRows, 5) {
		var texts []string
		for _, row := range rows {
			texts = append(texts, row.text)
		}
		try := func(flags ...string) {
			var sessions []*gexec.Session
			for _, row := range rows {
				sessions = append(sessions, start(program("meshbed", append([]string{"run", writeFile("events.yaml", row.scenario()), "--format", "json"}, flags...)...)))
			}
			for i, row := range rows {
				row.agrees(decode[*orchestrator.Result](finish(sessions[i])))
			}
		}
		It(strings.Join(texts, "; ")+", on netns", func() {
			needLabs()
			try("--medium", "air")
		})
		It(strings.Join(texts, "; ")+", on docker", Label("docker"), Serial, func() {
			needDocker()
			try("--backend", "docker")
		})
	}

	It("all of these on netem", Label("netem"), Serial, func() {
		w := newWorkshop()
		for i, row := range eventRows {
			w.write(fmt.Sprintf("%d.yaml", i), row.scenario())
		}
		w.run(netemKernels[0].kernel, `for file in *.yaml; do ./meshbed run $file --medium netem --out $file.out --format json >out/$file.json 2>/dev/null || true; done`)
		for i, row := range eventRows {
			row.agrees(decode[*orchestrator.Result](outcome{Stdout: readFile(string(w), "out", fmt.Sprintf("%d.yaml.json", i))}))
		}
	})
})
