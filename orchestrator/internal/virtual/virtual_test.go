package virtual

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// jobOf takes a scenario's text, or the name of a built-in.
func jobOf(t testing.TB, source string, overrides ...string) backend.Job {
	t.Helper()
	scenario, err := topologies.Load(source, overrides...)
	if strings.Contains(source, "\n") {
		scenario, err = topologies.Parse("test.yaml", []byte(source), overrides...)
	}
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return backend.Job{Plan: plan, Progress: func(result.Progress) {}, Warn: func(string) {}}
}

func simulate(t testing.TB, job backend.Job) *result.Result {
	t.Helper()
	res, err := Run(context.Background(), job)
	if err != nil {
		t.Fatal(err)
	}
	measure.Judge(res, job.Plan)
	return res
}

func wantPass(t *testing.T, source string) {
	t.Helper()
	job := jobOf(t, source)
	if err := measure.CheckExpectations(job.Plan); err != nil {
		t.Fatal(err)
	}
	res := simulate(t, job)
	for _, e := range res.Expectations {
		if !e.OK {
			t.Errorf("%s: measured %v", e.Expression, e.Value)
		}
	}
	if res.Verdict != result.Pass {
		t.Fatalf("%s:\n%s", res.Verdict, source)
	}
}

func TestControlBytesAreCountedAtEveryReceiver(t *testing.T) {
	// Each node of a ring has two neighbours, and with no rate or delay nothing is under way at the end.
	control := simulate(t, jobOf(t, "ring:6", "radios.wlan.rate=null")).Control
	for _, kind := range []string{"HELLO", "TC"} {
		if count := control.ByType[kind]; count.Bytes == 0 || count.BytesReceived != 2*count.Bytes {
			t.Errorf("%s: %d bytes sent and %d received, want twice as many", kind, count.Bytes, count.BytesReceived)
		}
	}
}

// randomScenario has nodes with one to three radios, links of which some work
// one way only, and links, radios and nodes that fail or come back.
func randomScenario(random *rand.Rand) string {
	var nodes, links, events []string
	radios := make([][]string, 4+random.IntN(22))
	for i := range radios {
		radios[i] = []string{"x", "y", "z"}
		random.Shuffle(3, func(a, b int) { radios[i][a], radios[i][b] = radios[i][b], radios[i][a] })
		radios[i] = radios[i][:1+random.IntN(3)]
		nodes = append(nodes, fmt.Sprintf("n%d: {radios: [%s]}", i, strings.Join(radios[i], ", ")))
		switch at := 10 + random.IntN(20); random.IntN(12) {
		case 0:
			events = append(events, fmt.Sprintf("{at: %ds, node: n%d, do: down}", at, i))
		case 1:
			events = append(events, fmt.Sprintf("{at: %ds, node: n%d, do: down}, {at: %ds, node: n%d, do: up}", at, i, at+3, i))
		case 2:
			events = append(events, fmt.Sprintf("{at: %ds, node: n%d, radio: %s, do: down}", at, i, radios[i][0]))
		case 3:
			events = append(events, fmt.Sprintf("{at: %ds, node: n%d, do: kill}", at, i))
		}
		for j := range i {
			for _, radio := range radios[i] {
				if !slices.Contains(radios[j], radio) || random.IntN(len(radios)) >= 4 {
					continue
				}
				link := fmt.Sprintf("[n%d, n%d], radio: %s", i, j, radio)
				links = append(links, "{between: "+link+[]string{", reverse: {loss: 100%}}", "}", "}", "}"}[random.IntN(4)])
				if random.IntN(8) == 0 {
					events = append(events, fmt.Sprintf("{at: %ds, link: %s, do: down}", 10+random.IntN(20), link))
				}
			}
		}
	}
	return fmt.Sprintf(`version: 1
seed: %d
duration: 75s
radios: {x: {delay: 1ms}, y: {rate: 1Mbit}, z: {delay: 5ms, jitter: 3ms}}
routing: {protocol: olsr}
nodes: {%s}
links: [%s]
events: [%s]
`, 1+random.IntN(1000), strings.Join(nodes, ", "), strings.Join(links, ", "), strings.Join(events, ", "))
}

func TestOLSRSettlesOnShortestPathsWithNoLoop(t *testing.T) {
	joined := 0
	for seed := range uint64(150) {
		source := randomScenario(rand.New(rand.NewPCG(seed, 0)))
		res := simulate(t, jobOf(t, source))
		if res.Reachability == nil {
			continue
		}
		joined++
		if *res.Reachability != 1 || res.Loops != 0 || *res.Stretch != 1 {
			t.Fatalf("reachability %v, %d loops, stretch %v in\n%s", *res.Reachability, res.Loops, *res.Stretch, source)
		}
	}
	if joined < 140 {
		t.Errorf("only %d graphs had a link that works", joined)
	}
}

func TestTheResultDependsOnTheScenarioAndTheSeedAlone(t *testing.T) {
	encoded := func(seed string, timeline bool) string {
		job := jobOf(t, "rescue", "seed="+seed, "radios.handheld.access=csma")
		if job.Timeline = timeline; timeline {
			job.Dir = t.TempDir()
		}
		res := simulate(t, job)
		res.Host, res.Seed = result.Host{}, 0
		var text bytes.Buffer
		if err := res.Encode(&text); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	first := encoded("1", false)
	if again := encoded("1", true); again != first {
		t.Errorf("one seed gave\n%s\nand\n%s", first, again)
	}
	if encoded("2", false) == first {
		t.Error("two seeds gave the same result")
	}
}

const line = `version: 1
duration: 60s
warmup: 20s
radios: {wlan: {rate: 1Mbit, delay: 10ms}}
nodes: {n: {count: 3, radios: [wlan]}}
links: [{between: [n1, n2]}, {between: [n2, n3]}]
routing: {protocol: olsr}
`

func TestDelayIsThatOfEthernetFramesOnEachHop(t *testing.T) {
	// 83 bytes and 42 of headers take 1 ms at 1 Mbit/s.
	wantPass(t, line+`traffic: {f: {from: n1, to: n3, size: 83, rate: 10pps}}
expect: [flows.f.delay_ms.p50 == 22, flows.f.sent == 380, flows.f.ratio == 1, flows.f.hops == 2]`)
}

func TestAKilledDaemonLeavesItsRoutesAndAStoppedOneDoesNot(t *testing.T) {
	flow := "traffic: {f: {from: n1, to: n3, size: 64, rate: 10pps, start: 30.5s, stop: 32.5s}}\n"
	wantPass(t, line+flow+`events: [{at: 30s, node: n2, do: kill}]
expect: [flows.f.ratio == 1, nodes.n2.routes == 2, nodes.n1.routes == 0]`)
	wantPass(t, line+flow+`events: [{at: 30s, node: n2, do: stop}]
expect: [flows.f.ratio == 0, flows.f.drops.no_route == 20, nodes.n2.routes == 0]`)
}

func TestANodeComesBackWithNoState(t *testing.T) {
	for _, protocol := range []string{"olsr", "static"} {
		wantPass(t, strings.Replace(line, "olsr", protocol, 1)+`events:
  - {at: 30s, node: n2, do: down}
  - {at: 31s, expect: nodes.n2.routes == 0}
  - {at: 40s, node: n2, do: up}
expect: [reachability == 1, nodes.n2.routes == 2, "events[2].recovery_s < 10"]`)
	}
}

func TestWhatNeedsAKernelIsRefusedWithItsLine(t *testing.T) {
	for extra, want := range map[string]string{
		`events: [{at: 1s, node: n1, run: "true"}]`:       "test.yaml:8:",
		"traffic: {f: {from: n1, to: n3, protocol: tcp}}": "the kernel's TCP",
	} {
		if err := Check(jobOf(t, line+extra).Plan, backend.Auto); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", extra, err, want)
		}
	}
	if err := Check(jobOf(t, line, "routing.protocol=babeld").Plan, backend.Auto); err == nil || !strings.Contains(err.Error(), "real process") {
		t.Errorf("babeld: got %v", err)
	}
}

func TestAnInterruptedRunKeepsWhatItMeasured(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	job := jobOf(t, line, "duration=10h")
	job.Progress = func(p result.Progress) {
		if p.At >= 30*time.Second {
			cancel()
		}
	}
	res, err := Run(ctx, job)
	if err != nil || res.Verdict != result.Interrupted || res.MeasuredS < 10 || res.MeasuredS > 200 || res.Control.Packets == 0 {
		t.Errorf("got %+v, %v", res, err)
	}
}

func TestTimersFireInOrder(t *testing.T) {
	random, timers, due := rand.New(rand.NewPCG(1, 1)), newTimers(20), slices.Repeat([]time.Duration{never}, 20)
	for range 2000 {
		id := random.IntN(len(due))
		due[id] = time.Duration(random.IntN(50))
		timers.set(id, due[id])
		if id, at := timers.first(); at != slices.Min(due) || id != slices.Index(due, at) {
			t.Fatalf("timer %d at %v comes first of %v", id, at, due)
		}
	}
}

// BenchmarkMemoryOverTime reports the live heap of one mobile run after 600 and 6,000 simulated seconds,
// with what it keeps for the report.
func BenchmarkMemoryOverTime(b *testing.B) {
	job := jobOf(b, "holsr-paper", "duration=6000s", "routing.bundle=true")
	job.Timeline, job.Dir = true, b.TempDir()
	live := map[time.Duration]float64{}
	job.Progress = func(p result.Progress) {
		if p.At == 600*time.Second || p.At == 6000*time.Second {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			live[p.At] = float64(stats.HeapAlloc) / (1 << 20)
		}
	}
	for b.Loop() {
		simulate(b, job)
	}
	b.ReportMetric(live[600*time.Second], "MiB-at-600s")
	b.ReportMetric(live[6000*time.Second]/live[600*time.Second], "6000s/600s")
}
