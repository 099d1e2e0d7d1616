package timeline

import (
	"encoding/json"
	"maps"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

const second = time.Second

func planOf(t testing.TB, source string, overrides ...string) *topologies.Plan {
	t.Helper()
	scenario, err := topologies.Load(source, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func walk(nodes ...int) func(flow, pair int) ([]int, bool) {
	return func(int, int) ([]int, bool) { return nodes, len(nodes) > 1 }
}

func hostRoute(plan *topologies.Plan, to, via, hops int) daemon.RouteChange {
	return daemon.RouteChange{Route: daemon.Route{Prefix: netip.PrefixFrom(plan.Ports[to].Address, 32), NextHop: plan.Ports[via].Address, Hops: hops}}
}

func TestAChangeShowsFromItsFrameOn(t *testing.T) {
	plan := planOf(t, "line:3", "duration=50s")
	r := New(plan)
	route := hostRoute(plan, 2, 1, 2)
	r.Link(0, impairments.Link{From: 0, To: 1, Up: true, Loss: 0.25})
	r.Route(10*second, 0, route)
	r.Route(10*second, 0, daemon.RouteChange{Route: daemon.Route{Prefix: netip.MustParsePrefix("192.168.0.0/16"), Unreachable: true}})
	r.Head(10*second, 0, 1, 2)
	r.Sample(10*second, 1, walk(0, 1, 2))
	route.Removed = true
	r.Link(20*second, impairments.Link{From: 0, To: 1})
	r.Route(20*second, 0, route)
	r.Alive(20*second, 0, false)
	r.Sample(20*second, 0.5, walk(0))
	r.Sample(50*second, 1, walk(0))
	got := r.Finish()

	for name, c := range map[string]struct {
		tracks        Tracks
		before, after map[int]int
	}{
		"links":  {got.Links, map[int]int{1: 26}, nil},
		"routes": {got.Routes, map[int]int{2: 2<<8 | 2, 3: routeRefuses}, map[int]int{3: routeRefuses}},
		"states": {got.States, map[int]int{2: 3}, map[int]int{0: 1, 2: 3}},
		"paths":  {got.Paths, map[int]int{0: 1, 1: 1, 2: 2, 3: 3}, map[int]int{1: 1}},
	} {
		if before, after := c.tracks.at(t, 0, 199), c.tracks.at(t, 0, 200); !maps.Equal(before, c.before) || !maps.Equal(after, c.after) {
			t.Errorf("%s are %v at 19.9 s and %v at 20 s, want %v and %v", name, before, after, c.before, c.after)
		}
	}
}

func TestLossesSayWhenWhereAndWhy(t *testing.T) {
	r := New(planOf(t, "line:3", "duration=50s"))
	for at := range time.Duration(50) {
		at *= second
		r.Sent(at, 0)
		switch at {
		case 10 * second, 11 * second, 40 * second:
			r.Dropped(at, 0, 1, impairments.DropNoRoute)
		case 30 * second:
		default:
			r.Received(at+time.Millisecond, 0, at)
		}
	}
	r.Dropped(45*second, -1, 1, impairments.DropLoss)
	r.Sample(50*second, 1, walk())
	want := []Loss{{10, 11, 1, "no_route", 2}, {10, 41, NoNode, Unseen, 1}, {40, 40, 1, "no_route", 1}}
	got := r.Finish().Flows[0]
	if len(got.Losses) != 3 || !reflect.DeepEqual([]Loss{got.Losses[1], got.Losses[0], got.Losses[2]}, want) || got.Sent != 50 || got.Received != 46 {
		t.Errorf("got %+v, want the losses %v", got, want)
	}
}

func TestALongRunTakesNoMoreRoomThanAShortOne(t *testing.T) {
	size := func(duration time.Duration) int {
		plan := planOf(t, "line:3", "duration="+duration.String())
		r := New(plan)
		for i := range int(duration / second) {
			at := time.Duration(i) * second
			r.Route(at, 0, hostRoute(plan, 2, 1, i%7))
			r.Control(at, "HELLO", 20)
			r.Sent(at, 0)
			r.Dropped(at, 0, i%3, impairments.DropLoss)
			r.Sample(at, 1, walk(0, i%3))
		}
		data, err := json.Marshal(r.Finish())
		if err != nil {
			t.Fatal(err)
		}
		return len(data)
	}
	if short, long := size(500*second), size(50_000*second); long > 2*short {
		t.Errorf("a run of 500 s takes %d bytes, and one of 50,000 s takes %d", short, long)
	}
}

func TestAnInterruptedRunEndsWhereItStopped(t *testing.T) {
	for _, end := range []time.Duration{0, 7 * second} {
		r := New(planOf(t, "ring:4", "duration=50s"))
		r.Sample(end, 1, walk())
		dir := t.TempDir()
		if err := r.Finish().Save(dir); err != nil {
			t.Fatal(err)
		}
		got, err := Load(dir)
		if err != nil || got.End != end.Seconds() || got.LastFrame != int(10*end/second) || len(got.Series.Traffic) != max(int(end/second), 1) {
			t.Errorf("stopped at %v: %+v, %v", end, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`{"version":1,"nodes":[{"name":"a"}],"flows":[{"losses":[{"node":0}]}]}`))
	f.Add([]byte(`{"version":1,"flows":[{"losses":[{"node":3}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := parse(data)
		if err != nil {
			return
		}
		for _, flow := range got.Flows {
			for _, loss := range flow.Losses {
				if loss.Node >= len(got.Nodes) {
					t.Errorf("accepted a loss at node %d of %d", loss.Node, len(got.Nodes))
				}
			}
		}
	})
}

// BenchmarkThousandTables records and encodes a million routes.
func BenchmarkThousandTables(b *testing.B) {
	plan := planOf(b, "grid:25x40")
	for b.Loop() {
		r := New(plan)
		for to := range plan.Nodes {
			for node := range plan.Nodes {
				r.Route(time.Duration(to)*second/20, node, hostRoute(plan, to, (node+to%4)%1000, (node+to)%60))
			}
		}
		r.Finish()
	}
}
