package topologies_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

const timed = `version: 1
duration: 90s
warmup: 40s
topology: {source: "line:3"}
traffic:
  late:  {pairs: 1, start: 60s}
  early: {pairs: 2, stop: 70s}
events:
  - {at: 50s, node: n1, name: probe, run: "true"}
  - {at: 15s, node: n2, do: down}
expect:
  - flows.late.ratio == 1
  - commands.probe.exit_code == 0
  - events[0].recovery_s < 1
  - events[1].recovery_s < 9
  - loops == 0
`

func TestARunShortenedByAFlagLeavesOutWhatItEndsBefore(t *testing.T) {
	s, plan := loaded(t, fileWith(t, t.TempDir(), "s.yaml", timed), "duration=20s")
	saved := t.TempDir()
	if err := s.Save(saved); err != nil {
		t.Fatal(err)
	}
	_, again := loaded(t, saved)
	for _, p := range []*topologies.Plan{plan, again} {
		got := []string{p.Warmup.String()}
		for _, f := range p.Flows {
			got = append(got, fmt.Sprint(f.Name, " ", f.Start, f.Stop, len(f.Pairs)))
		}
		for _, e := range p.Events {
			got = append(got, fmt.Sprint(e.Index, " ", e.Text))
		}
		for _, e := range p.Expectations {
			got = append(got, strings.Join(e.Path, "."))
		}
		if want := []string{"10s", "early 10s 18s 2", "0 n2 down", "events.0.recovery_s", "loops"}; !slices.Equal(got, want) {
			t.Errorf("got %q\nwant %q", got, want)
		}
	}
	for _, want := range []string{
		"s.yaml:3:1: warmup: shortened to 10s", "traffic.late: left out, since the run ends at 20s", "traffic.early.stop: moved to 18s",
		"events[0]: left out", "expect[0]: left out", "expect[1]: left out", "expect[2]: left out",
	} {
		mentions(t, plan.Warnings, want)
	}
}

func TestTruncatingHidesNoMistake(t *testing.T) {
	for flag, want := range map[string]string{
		"events[0].at=30s":       "past the end of the run",
		"warmup=20s":             "leaves nothing",
		"traffic.late.start=20s": "would stop at 20s and start at 20s",
		"events[0].node=n9":      `no node "n9"`,
		"traffic.late.size=1":    "out of range",
		"truncate=false":         "leaves nothing",
		"events[2]={at: 1s, expect: flows.late.sent == 0}": "about something that the run ends before",
	} {
		_, err := tryPlan(strings.TrimPrefix(timed, "version: 1"), "duration=20s", flag)
		refused(t, err, want)
	}
}

func TestEveryBuiltinCanBeShortenedAndSwitchedToStatic(t *testing.T) {
	for _, builtin := range topologies.Builtins() {
		if _, plan := loaded(t, builtin.Name, "duration=5s", "routing.protocol=static"); plan.Duration != 5*time.Second {
			t.Errorf("%s lasts %v", builtin.Name, plan.Duration)
		}
	}
}

func TestAFlagSwitchesOffTheKeysOfAnotherChoice(t *testing.T) {
	const yaml = `
params: {spare: 1}
radios: {r: {rate: 1Mbit, access: csma, basic_rate: 1Mbit}}
topology: {source: "line:2"}
nodes: {n1: {routing: {willingness: 7}}}
routing: {metric: etx}
traffic: {f: {pairs: 1, size: 100}}
events: [{at: 1s, node: n1, do: kill}]`
	plan := planOf(t, yaml, "routing.tc_interval=1s", "routing.protocol=static", "radios.r.access=ideal", "traffic.f.protocol=tcp", "params.spare=2")
	for _, key := range []string{"radios.r.basic_rate", "nodes.n1.routing.willingness", "routing.metric", "routing.tc_interval", "traffic.f.size"} {
		mentions(t, plan.Warnings, key+": left out")
	}
	mentions(t, plan.Warnings, "params.spare: nothing uses")
	if plan.Events[0].Action != topologies.Kill {
		t.Errorf("the event is %+v", plan.Events[0])
	}
}
