package timeline

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

const (
	maxFrames = 500
	// maxFollowed is about how many pairs have their paths recorded. Each flow gets its share, and at least one.
	maxFollowed = 300
)

// The bytes add up to 6.3 MB, which is 8.4 MB in the page.
var (
	routeBudget    = budget{changes: 2_100_000, bytes: 3_600_000}
	linkBudget     = budget{changes: 400_000, bytes: 1_100_000}
	positionBudget = budget{changes: 400_000, bytes: 1_000_000}
	stateBudget    = budget{changes: 100_000, bytes: 300_000}
	pathBudget     = budget{changes: 100_000, bytes: 300_000}
)

// The values in Timeline.Routes of routes that lead to no port.
const (
	routeRefuses = 1
	routeLeaves  = 2
)

// Builder builds a Timeline from what a run observes. It is a measure.Observer, and is not safe for concurrent use.
type Builder struct {
	plan     *topologies.Plan
	step     time.Duration
	last     int
	now      time.Duration
	nextWalk time.Duration

	links, states, routes, paths *journal

	portOf   map[netip.Addr]int
	keyOf    map[netip.Prefix]int
	prefixes []string
	followed [][]Pair // by flow
	walked   [][]int  // the values of each track of paths
	series   *series
	losses   *losses
}

// New returns a Builder for a run of the plan.
func New(plan *topologies.Plan) *Builder {
	r := &Builder{
		plan:   plan,
		step:   roundUp(plan.Duration/maxFrames, 100*time.Millisecond),
		portOf: make(map[netip.Addr]int, len(plan.Ports)),
		keyOf:  make(map[netip.Prefix]int, len(plan.Ports)),
		series: newSeries(plan.Duration),
	}
	r.last = int((plan.Duration + r.step - 1) / r.step)
	r.losses = newLosses(len(plan.Flows), r.series.bin)
	for i, port := range plan.Ports {
		r.portOf[port.Address] = i
		r.keyOf[netip.PrefixFrom(port.Address, port.Address.BitLen())] = i
	}
	for _, flow := range plan.Flows {
		pairs := []Pair{}
		for _, pair := range flow.Pairs[:min(len(flow.Pairs), max(maxFollowed/len(plan.Flows), 1))] {
			pairs = append(pairs, Pair{From: pair.From, To: pair.To, Track: len(r.walked)})
			r.walked = append(r.walked, nil)
		}
		r.followed = append(r.followed, pairs)
	}
	r.links = newJournal(len(plan.Ports), r.last, linkBudget)
	r.states = newJournal(len(plan.Nodes), r.last, stateBudget)
	r.routes = newJournal(len(plan.Nodes), r.last, routeBudget)
	r.paths = newJournal(len(r.walked), r.last, pathBudget)
	return r
}

// roundUp returns the first of unit, 2 × unit, 5 × unit, 10 × unit, … that is at least d.
func roundUp(d, unit time.Duration) time.Duration {
	for ; ; unit *= 10 {
		for _, m := range []time.Duration{1, 2, 5} {
			if m*unit >= d {
				return m * unit
			}
		}
	}
}

// frame returns the first frame that shows what happened at now. In real time everything is noticed
// a little late and not quite in order, so a frame has some grace and the clock never goes back.
func (r *Builder) frame(now time.Duration) int {
	r.now = max(r.now, now)
	return min(int((r.now+r.step*9/10)/r.step), r.last)
}

// Link notes the new state of one direction of a link.
func (r *Builder) Link(now time.Duration, link impairments.Link) {
	value := 0
	if link.Up && link.Loss < 1 {
		value = 1 + int(math.Round(100*link.Loss))
	}
	r.links.set(int(link.From), int(link.To), r.frame(now), value)
}

// Alive notes that a node's daemon started or ended.
func (r *Builder) Alive(now time.Duration, node int, alive bool) {
	value := 1
	if alive {
		value = 0
	}
	r.states.set(node, 0, r.frame(now), value)
}

// Head notes a node's cluster head or tree root on a level, which is -1 if it has none.
func (r *Builder) Head(now time.Duration, node, level, head int) {
	r.states.set(node, 1+level, r.frame(now), 1+head)
}

// Route notes a change of a node's forwarding table.
func (r *Builder) Route(now time.Duration, node int, change daemon.RouteChange) {
	if node%r.routes.every != 0 {
		return
	}
	key, ok := r.keyOf[change.Prefix]
	if !ok {
		key = len(r.plan.Ports) + len(r.prefixes)
		r.keyOf[change.Prefix] = key
		r.prefixes = append(r.prefixes, change.Prefix.String())
	}
	r.routes.set(node, key, r.frame(now), r.routeValue(change))
}

func (r *Builder) routeValue(change daemon.RouteChange) int {
	switch {
	case change.Removed:
		return 0
	case change.Unreachable:
		return routeRefuses
	}
	next := change.NextHop
	if !next.IsValid() {
		next = change.Prefix.Addr()
	}
	port, ok := r.portOf[next]
	if !ok {
		return routeLeaves
	}
	return (1+port)<<8 | min(max(change.Hops, 0), 255)
}

// Control counts the bytes of a routing message. Its kind is empty if the protocol is not OLSR.
func (r *Builder) Control(now time.Duration, kind string, bytes int) {
	r.series.control(now, kind, bytes)
}

// Sent counts a packet of a flow.
func (r *Builder) Sent(now time.Duration, flow int) {
	r.series.sent(now)
	r.losses.sent(r.series.index(now), flow)
}

// Received counts the arrival of a packet of a flow.
func (r *Builder) Received(now time.Duration, flow int, sentAt time.Duration) {
	r.series.received(now, sentAt)
	r.losses.received(r.series.index(sentAt), flow)
}

// Dropped notes where and why a packet was lost. A flow below zero stands for a packet of no flow.
func (r *Builder) Dropped(now time.Duration, flow, node int, cause impairments.Cause) {
	if flow < 0 {
		return
	}
	r.series.dropped(now, cause.String())
	r.losses.dropped(now, flow, max(node, NoNode), cause.String())
}

// Sample notes the reachability, which is NaN if no two nodes are joined. Once in each frame it asks for the flows' paths.
func (r *Builder) Sample(now time.Duration, reachability float64, path func(flow, pair int) (nodes []int, arrives bool)) {
	frame := r.frame(now)
	r.series.reachable(time.Duration(frame)*r.step, reachability)
	if now < r.nextWalk && now < r.plan.Duration {
		return
	}
	r.nextWalk = (now/r.step + 1) * r.step
	var values []int
	for flow, pairs := range r.followed {
		for i, pair := range pairs {
			nodes, arrives := path(flow, i)
			values = append(values[:0], 0)
			if arrives {
				values[0] = 1
			}
			for _, node := range nodes {
				values = append(values, 1+node)
			}
			r.setPath(pair.Track, frame, values)
		}
	}
}

func (r *Builder) setPath(track, frame int, values []int) {
	before := r.walked[track]
	if slices.Equal(before, values) {
		return
	}
	for key := range max(len(before), len(values)) {
		switch {
		case key >= len(values):
			r.paths.set(track, key, frame, 0)
		case key >= len(before) || before[key] != values[key]:
			r.paths.set(track, key, frame, values[key])
		}
	}
	r.walked[track] = append(before[:0], values...)
}

// Finish returns the timeline up to the latest time that was observed.
func (r *Builder) Finish() *Timeline {
	plan, last := r.plan, r.frame(0)
	end := min(r.now, plan.Duration)
	t := &Timeline{
		Version: version, Description: plan.Description,
		End: end.Seconds(), Warmup: plan.Warmup.Seconds(), Step: r.step.Seconds(), LastFrame: last,
		Flows: []Flow{}, Events: []Event{}, Prefixes: append([]string{}, r.prefixes...),
		Series: r.series.finish(end),
	}
	for _, radio := range plan.Radios {
		t.Radios = append(t.Radios, Radio{radio.Name, radio.Level, float64(radio.Range)})
	}
	for _, node := range plan.Nodes {
		t.Nodes = append(t.Nodes, Node{Name: node.Name})
	}
	for _, port := range plan.Ports {
		t.Ports = append(t.Ports, Port{port.Node, port.Radio, port.Address.String()})
	}
	for i, flow := range plan.Flows {
		t.Flows = append(t.Flows, Flow{Name: flow.Name, Pairs: len(flow.Pairs), Followed: r.followed[i]})
	}
	r.losses.finish(t.Flows, end)
	for _, event := range plan.Events {
		if event.At <= end {
			t.Events = append(t.Events, Event{event.At.Seconds(), event.Text})
		}
	}
	r.place(t, end)
	t.Links, t.States, t.Routes, t.Paths = r.links.finish(last), r.states.finish(last), r.routes.finish(last), r.paths.finish(last)
	return t
}
