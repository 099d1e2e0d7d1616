package lab

import (
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

func lateBy(delay time.Duration, late, punctual int) (l impairments.Lateness) {
	for i := range late + punctual {
		if i == late {
			delay = 0
		}
		l.Add(delay)
	}
	return l
}

func TestARunIsInvalidPastEachBoundAndNotBefore(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		timing timing
		want   string
	}{
		"nothing measured":            {},
		"frames a little late":        {timing: timing{medium: impairments.Stats{Late: lateBy(20*ms, 1000, 0)}, lateSeconds: 9}},
		"under 1% of frames late":     {timing: timing{medium: impairments.Stats{Late: lateBy(100*ms, 90, 10000)}, lateSeconds: 9}},
		"one hiccup in a small run":   {timing: timing{medium: impairments.Stats{Late: lateBy(100*ms, 10, 100)}, lateSeconds: 2}},
		"a few slow wake-ups":         {timing: timing{ticks: 10, sluggishTicks: 5}},
		"a rare drop":                 {timing: timing{medium: impairments.Stats{Frames: 10000, HostDrops: 9}}},
		"frames late":                 {timing{medium: impairments.Stats{Late: lateBy(30*ms, 200, 10000)}, lateSeconds: 3}, "one frame in a hundred"},
		"one long hiccup":             {timing{medium: impairments.Stats{Late: lateBy(600*ms, 10, 100)}, lateSeconds: 1}, "one frame in a hundred"},
		"drops":                       {timing{medium: impairments.Stats{Frames: 10000, HostDrops: 11}}, "dropped 11 frames"},
		"links late":                  {timing{changes: lateBy(600*ms, 1, 3)}, "link changes"},
		"flows late":                  {timing{sending: lateBy(600*ms, 5, 100)}, "flows sent"},
		"sluggish":                    {timing{ticks: 100, sluggishTicks: 11}, "11 times out of 100"},
		"daemons queueing for a lock": {timing{looks: 200, blocked: 100}, "50% of the time"},
		"a stall":                     {timing{stall: 1500 * ms}, "stood still for 1.5s"},
		"starved daemons":             {timing{waiting: 0.9}, "90% of the time"},
	} {
		if got := c.timing.invalidReason(mostLate); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestABadSpellCountsInTheWarmupAndInALongRun(t *testing.T) {
	for name, c := range map[string]struct {
		from, ticks int
		want        string
	}{
		"none": {}, "a hiccup": {5000, 10, ""}, "in the warm-up": {20, 17, "in the warm-up, meshbed woke"}, "later": {5000, 17, "17 times out of 64 in a row"},
	} {
		k := timekeeper{longestHold: time.Second}
		for tick := range 10_000 {
			due, late := time.Duration(tick)*100*time.Millisecond, time.Millisecond
			if tick >= c.from && tick < c.from+c.ticks {
				late = 90 * time.Millisecond
			}
			if k.ticked(due, due+late); tick == 300 {
				k.nextPeriod(reading{at: due})
			}
		}
		k.finish(reading{at: 1000 * time.Second}, impairments.Lateness{}, 0)
		if got := k.invalidReason(); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAHoldBeforeTheStartDoesNotCount(t *testing.T) {
	k := timekeeper{plan: &topologies.Plan{Nodes: []topologies.Node{{Name: "a"}, {Name: "b"}}}, longestHold: time.Second}
	if k.daemonHeld(0, 900*time.Millisecond, 5*time.Second); k.invalidReason() != "" {
		t.Error(k.invalidReason())
	}
	if k.daemonHeld(1, 9*time.Second, 2*time.Second); !strings.Contains(k.invalidReason(), "b was held up for 2s, from about 7.0s on") {
		t.Error(k.invalidReason())
	}
}

func TestLooksAtADaemonAddUpToAHold(t *testing.T) {
	const step = 100 * time.Millisecond
	states := map[rune]process.State{'.': process.Idle, 'T': process.Stopped, 'w': process.Ready, 'R': process.Ready, 'D': process.Blocked}
	// Under R it runs, and under w it waits for a processor.
	for looks, want := range map[string]int{
		"..........": 0, ".RRRRRRRR.": 0, ".w.w.w.w.w": 0, "..TTTT....": 4, ".TTT.TTT.T": 5, ".T..T..T..": 1, ".wwwwwww..": 6, ".DDDD.": 3,
	} {
		var (
			watch        holdWatch
			ran, longest time.Duration
		)
		for i, look := range looks {
			if look == 'R' {
				ran += step
			}
			longest = max(longest, watch.look(time.Duration(i)*step, states[look], func() process.Time { return process.Time{Running: ran} }))
		}
		if longest != time.Duration(want)*step {
			t.Errorf("%s: held for %v, want %d steps", looks, longest, want)
		}
	}
}
