package measure

import (
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

const second = time.Second

// cutPlan cuts the line between a and b at 12 s, and mends it at 16 s.
func cutPlan(t *testing.T) *topologies.Plan {
	t.Helper()
	scenario, err := topologies.Parse("line.yaml", []byte(line),
		"events=[{at: 12s, link: [a, b], do: down}, {at: 14s, expect: loops == 0}, {at: 16s, link: [a, b], do: up}]")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func setBoth(r *Recorder, now time.Duration, a, b impairments.Port, up bool) {
	r.SetLinks(now, impairments.Link{From: a, To: b, Up: up}, impairments.Link{From: b, To: a, Up: up})
}

func TestAnEventSettlesWhenRoutesAreCompleteForTheLastTime(t *testing.T) {
	plan := cutPlan(t)
	r := linked(plan)
	route(r, 0)
	r.Sample(0)
	setBoth(r, 12*second, 0, 1, false)
	r.Event(12*second, plan.Events[0])
	kept := r.Routes(1)
	r.ReplaceRoutes(13*second, 1, nil)
	r.Sample(13 * second)
	r.Event(14*second, plan.Events[1])
	r.ReplaceRoutes(15*second, 1, kept)
	r.Sample(15 * second)
	// On a real back end, a sample can fall between the links of an event and the event.
	setBoth(r, 16*second+time.Millisecond, 0, 1, true)
	r.ReplaceRoutes(16*second+time.Millisecond, 0, nil)
	r.Sample(16*second + 2*time.Millisecond)
	r.Event(16*second+3*time.Millisecond, plan.Events[2])
	wantFields(t, r.Finish(20*second, Ending{}), map[string]string{
		"events[0].recovery_s": "0", "events[0].settled_s": "3", "events[0].cut_off": "1", "events[0].connectivity": "0.333333", "events[0].caveat": "",
		"events[2].recovery_s": "null", "events[2].settled_s": "null", "events[2].cut_off": "0", "events[2].caveat": "",
		"connectivity": "1", "connectivity_mean": "0.7332",
	})
}

func TestAnEventIsNotBlamedForOtherLinks(t *testing.T) {
	plan := cutPlan(t)
	r := linked(plan)
	route(r, 0)
	r.Sample(0)
	setBoth(r, 12*second, 1, 2, false)
	setBoth(r, 12*second, 0, 1, false)
	r.Event(12*second, plan.Events[0])
	res := r.Finish(13*second, Ending{})
	wantFields(t, res, map[string]string{"events[0].cut_off": "1", "events[0].caveat": caveatMoving, "events[2].cut_off": "null", "connectivity": "0"})
	if notes := strings.Join(res.Notes, " "); !strings.Contains(notes, "partitioned") || !strings.Contains(notes, "means little") {
		t.Errorf("notes: %q", notes)
	}
}
