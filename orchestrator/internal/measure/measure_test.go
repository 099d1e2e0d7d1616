package measure

import (
	"bytes"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

const line = `version: 1
duration: 20s
warmup: 10s
radios: {wlan: {}}
nodes: {a: {radios: [wlan]}, b: {radios: [wlan]}, "10.0.0.3": {radios: [wlan]}}
links: [{between: [a, b]}, {between: [b, "10.0.0.3"]}]
routing: {protocol: static}
traffic:
  one: {from: a, to: "10.0.0.3", size: 100, rate: 1pps, stop: 15s}
  many: {pairs: 2, size: 100, rate: 1pps}
events:
  - {at: 14s, node: a, name: other1, run: "true"}
  - {at: 12s, node: a, name: probe, run: "true"}
`

func planOf(t testing.TB, extra string) *topologies.Plan {
	t.Helper()
	scenario, err := topologies.Parse("line.yaml", []byte(line+extra))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// linked returns a Recorder whose links are up and whose tables are empty.
func linked(plan *topologies.Plan) *Recorder {
	r := New(plan)
	for change := range plan.Changes() {
		if change.At == 0 {
			r.SetLinks(0, change.Link)
		}
	}
	return r
}

// route fills the empty tables with shortest paths.
func route(r *Recorder, now time.Duration) {
	static := forwarding.NewStatic(r.plan)
	for from := range impairments.Port(len(r.plan.Ports)) {
		for to := range impairments.Port(len(r.plan.Ports)) {
			static.SetLinks(impairments.Link{From: from, To: to, Up: r.network.TwoWay(from, to)})
		}
	}
	static.Update(func(node int, changes []daemon.RouteChange) { r.SetRoutes(now, node, changes) })
}

func wantFields(t *testing.T, res *result.Result, want map[string]string) {
	t.Helper()
	for dotted, text := range want {
		path, err := topologies.SplitPath(dotted)
		if got := res.Lookup(path).String(); err != nil || got != text {
			t.Errorf("%s = %s (%v), want %s", dotted, got, err, text)
		}
	}
}

func TestReachabilityOverTime(t *testing.T) {
	plan := planOf(t, "")
	r := linked(plan)
	r.Sample(0)
	route(r, 3*time.Second)
	r.Sample(3 * time.Second)
	kept := r.Routes(1)
	r.ReplaceRoutes(12*time.Second, 1, nil)
	r.Event(12*time.Second, plan.Events[0])
	r.ReplaceRoutes(15*time.Second, 1, kept)
	r.Sample(15 * time.Second)
	// For 3 s of the 10 counted, only the two pairs that end at b arrive, of six.
	wantFields(t, r.Finish(20*time.Second, Ending{}), map[string]string{
		"convergence_s": "3", "reachability": "1", "reachability_mean": "0.8", "stretch": "1", "loops": "0",
		"events[1].recovery_s": "3", "events[0].recovery_s": "null", "size.links": "2", "measured_s": "10",
		"flows.one.path": "[a, b, 10.0.0.3]", `nodes["10.0.0.3"].routes`: "2", "routing.changes": "null", "nodes.a.heads.1": "null",
	})
}

func TestTrafficIsCountedByWhenItWasSent(t *testing.T) {
	plan := planOf(t, "")
	r, one := linked(plan), slices.IndexFunc(plan.Flows, func(f topologies.Flow) bool { return f.Name == "one" })
	for at := 9 * time.Second; at < 14*time.Second; at += time.Second {
		r.Sent(at, one, 0)
		if at == 12*time.Second {
			r.Dropped(at, one, 1, impairments.DropQueue)
		} else {
			r.Received(at+1500*time.Millisecond, one, 0, at, 100, 2)
		}
	}
	wantFields(t, r.Finish(20*time.Second, Ending{}), map[string]string{
		"flows.one.sent": "4", "flows.one.ratio": "0.75", "flows.one.goodput_bps": "480", "flows.one.hops": "2",
		"flows.one.delay_ms.p50": "1500", "flows.one.drops.queue": "1", "drops.queue": "1", "delivery.received": "3",
		"flows.many.ratio": "null", "flows.many.delay_ms.mean": "null", "flows.one.path": "null",
		"control.by_type.HTC.messages": "0",
	})
}

func TestDaemonCountersStartAtTheWarmupAndSurviveARestart(t *testing.T) {
	plan := planOf(t, "")
	r := New(plan)
	r.SetSummary(5*time.Second, 0, daemon.Summary{Changes: 40})
	r.SetSummary(10*time.Second+time.Millisecond, 0, daemon.Summary{Changes: 50})
	r.SetSummary(12*time.Second, 0, daemon.Summary{Changes: 53})
	r.SetAlive(12*time.Second, 0, false)
	r.SetAlive(13*time.Second, 0, true)
	r.SetSummary(20*time.Second, 0, daemon.Summary{Changes: 60, Heads: map[int]netip.Addr{1: plan.Ports[1].Address}})
	wantFields(t, r.Finish(20*time.Second, Ending{}), map[string]string{"routing.changes": "63", "nodes.a.heads.1": "b"})
}

func TestVerdicts(t *testing.T) {
	for expression, want := range map[string]result.Verdict{
		"reachability == 100%": result.Pass, "reachability < 1": result.Fail, "loops != 1": result.Pass, "size.nodes >= 3": result.Pass, "size.nodes > 3": result.Fail,
		"flows.one.path == [a, b, 10.0.0.3]": result.Pass, "flows.one.path != [a, b, 10.0.0.3]": result.Fail, "scenario == line": result.Pass,
		"delivery.ratio >= 0": result.Fail, "delivery.ratio != 1": result.Fail, "commands.probe.exit_code == 0": result.Fail,
	} {
		plan := planOf(t, "expect:\n  - "+expression)
		r := linked(plan)
		route(r, 0)
		res := r.Finish(plan.Duration, Ending{})
		if Judge(res, plan); res.Verdict != want {
			t.Errorf("%s: %s with %v, want %s", expression, res.Verdict, res.Expectations[0].Value, want)
		}
	}
}

func TestAnInvalidRunIsNeverAFailure(t *testing.T) {
	plan := planOf(t, "expect: [reachability == 1]")
	r := linked(plan)
	r.Fail("a daemon died")
	r.Invalidate("late")
	res := r.Finish(plan.Duration, Ending{})
	if Judge(res, plan); res.Verdict != result.Invalid || len(res.Problems) != 2 {
		t.Errorf("%s with problems %q", res.Verdict, res.Problems)
	}
}

func TestExpectationsThatCannotHoldAreRefused(t *testing.T) {
	for expression, want := range map[string]string{
		"flows.onee.ratio == 1":            `flows has no "onee"; did you mean "one"?`,
		"reachabilty == 1":                 `did you mean "reachability"?`,
		"delivery == 1":                    "delivery is not a single value",
		"events[2].recovery_s < 1":         `events has no "2"`,
		"nodes.a.heads.2 == b":             `nodes.a.heads has no "2"`,
		"flows.many.path == [a]":           "only for a flow of one pair",
		"flows.one.path == a":              "is a list of nodes",
		"loops == few":                     "loops is a number",
		"loops.count == 1":                 "nor anything else under it",
		"verdict == pass":                  "follows from the expectations",
		"control.by_type.HELO.bytes > 0":   `did you mean "HELLO"?`,
		"commands.nothing.exit_code == 0":  `commands has no "nothing"`,
		"nodes.a.addresses.wlan >= 3":      "is text",
		"delivery.sent > 99%":              "delivery.sent is not a share, so 99% would stand for 0.99",
		"delivery.delay_ms.p99 < 5%":       "is not a share",
		"flows.one.path == [a, c]":         `no node "c"`,
		"nodes.a.heads.1 != bb":            `no node "bb"; did you mean "b"?`,
		"connectivity_mean > 99%":          "",
		"control.by_type.CIA.messages > 0": "",
		`nodes["10.0.0.3"].heads.1 == a`:   "",
	} {
		err := CheckExpectations(planOf(t, "expect:\n  - "+expression))
		if want == "" && err != nil || want != "" && (err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "line.yaml:15:")) {
			t.Errorf("%s: got %v, want %q at line 15", expression, err, want)
		}
	}
}

func TestEveryListedFieldIsFoundByItsPath(t *testing.T) {
	r := linked(planOf(t, ""))
	route(r, 0)
	res, want := r.Finish(time.Minute, Ending{}), map[string]string{}
	for _, field := range res.Fields() {
		want[field.Path] = field.Value.String()
	}
	if want[`nodes["10.0.0.3"].routes`] != "2" || want["events[0].at_s"] != "14" {
		t.Errorf("fields are missing from %v", want)
	}
	wantFields(t, res, want)
}

func TestQuantilesAreWithinOnePercent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var h Histogram
	var all []time.Duration
	for range 10_000 {
		all = append(all, time.Duration(math.Exp(12+10*random.Float64())))
		h.Add(all[len(all)-1])
	}
	slices.Sort(all)
	for _, share := range []float64{0.01, 0.5, 0.99, 1} {
		if got, want := h.Quantile(share), all[int(share*10_000)-1]; (got - want).Abs() > want/100 {
			t.Errorf("quantile %v = %v, want %v", share, got, want)
		}
	}
}

func FuzzResultFile(f *testing.F) {
	plan := planOf(f, "expect: [loops == 0, scenario == line, delivery.ratio == 1]")
	res := linked(plan).Finish(time.Minute, Ending{})
	Judge(res, plan)
	var seed bytes.Buffer
	if err := res.Encode(&seed); err != nil {
		f.Fatal(err)
	}
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := result.Decode(data)
		if err != nil {
			return
		}
		first.Fields()
		var once, twice bytes.Buffer
		if err := first.Encode(&once); err != nil {
			t.Fatal(err)
		}
		second, err := result.Decode(once.Bytes())
		if err != nil || second.Encode(&twice) != nil || !bytes.Equal(once.Bytes(), twice.Bytes()) {
			t.Fatalf("a result changed on being saved and read: %v", err)
		}
	})
}
