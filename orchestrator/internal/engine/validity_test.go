package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/impairments"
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
		if got := c.timing.doubt(); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
