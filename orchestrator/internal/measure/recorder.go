// Package measure turns what a back end observes into a Result, and checks
// expectations against it. Every back end reports to the same Recorder, so a
// field of the result means the same everywhere. It reads no
// clock: each call is told the time since the start of the run.
package measure

import (
	"net/netip"
	"sync"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Recorder gathers the observations of one run. It is safe for concurrent use.
type Recorder struct {
	plan     *topologies.Plan
	observer Observer

	// The medium counts frames while routes are walked, and must not wait for
	// a walk. So counters have a lock of their own, taken after mu. It
	// guards the observer too.
	counting sync.Mutex
	control  controlCounts
	flows    []flowCounts
	drops    result.Drops
	// untraced are drops whose flow the medium cannot tell.
	untraced result.Drops

	mu             sync.Mutex
	network        *forwarding.Network
	linked         map[[2]int32]struct{}
	daemons        []daemonCounts
	history        history
	events         eventLog
	commands       map[string]result.Command
	checked        []result.Expectation
	failures       []string
	invalidReasons []string
	notes          []string
	// outlasted says that the run has gone on past the plan's duration.
	outlasted bool
}

// New returns a Recorder for a run of the plan, with every node alive and no link up.
func New(plan *topologies.Plan) *Recorder { return NewWith(plan, forwarding.New(plan)) }

// NewWith is New for a back end that reads the tables too. Only the Recorder may change them.
func NewWith(plan *topologies.Plan, network *forwarding.Network) *Recorder {
	r := &Recorder{
		plan:     plan,
		flows:    make([]flowCounts, len(plan.Flows)),
		network:  network,
		linked:   map[[2]int32]struct{}{},
		daemons:  make([]daemonCounts, len(plan.Nodes)),
		events:   newEventLog(plan),
		commands: map[string]result.Command{},
	}
	for i, flow := range plan.Flows {
		r.flows[i].pairs = make([]pairTimes, len(flow.Pairs))
	}
	for i := range r.daemons {
		r.daemons[i].counted = plan.Warmup == 0
	}
	return r
}

// SetLinks records the state of some directions of links. No sample falls between them.
func (r *Recorder) SetLinks(now time.Duration, links ...impairments.Link) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, link := range links {
		r.setLink(now, link)
	}
}

func (r *Recorder) setLink(now time.Duration, link impairments.Link) {
	r.tell(func(o Observer) { o.Link(now, link) })
	r.events.advance(now, &r.history)
	joined := r.network.TwoWay(link.From, link.To)
	if !r.network.SetLink(link.From, link.To, link.Up) {
		return
	}
	if now > 0 && joined != r.network.TwoWay(link.From, link.To) {
		r.events.linkChanged(link)
	}
	a, b := int32(r.plan.Ports[link.From].Node), int32(r.plan.Ports[link.To].Node)
	r.linked[[2]int32{min(a, b), max(a, b)}] = struct{}{}
}

// SetAlive records that a node's daemon has started or ended. Give it the
// daemon's last summary first. The node's routes stay until they are removed.
func (r *Recorder) SetAlive(now time.Duration, node int, alive bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.network.Alive(node) == alive {
		return
	}
	r.network.SetAlive(node, alive)
	r.daemons[node].restart(now >= r.plan.Warmup)
	r.setHeads(now, node, nil)
	r.tell(func(o Observer) { o.Alive(now, node, alive) })
}

// SetRoute records a change to a node's forwarding table. The route's
// Interface counts the node's ports, and its NextHop is an address of the plan.
func (r *Recorder) SetRoute(now time.Duration, node int, change daemon.RouteChange) {
	r.SetRoutes(now, node, []daemon.RouteChange{change})
}

// SetRoutes is SetRoute for several changes.
func (r *Recorder) SetRoutes(now time.Duration, node int, changes []daemon.RouteChange) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, change := range changes {
		r.network.SetRoute(node, change)
		r.tell(func(o Observer) { o.Route(now, node, change) })
	}
}

// ReplaceRoutes records the whole of a node's forwarding table.
func (r *Recorder) ReplaceRoutes(now time.Duration, node int, routes []daemon.Route) {
	r.mu.Lock()
	defer r.mu.Unlock()
	apply := func(change daemon.RouteChange) {
		if r.network.SetRoute(node, change) {
			r.tell(func(o Observer) { o.Route(now, node, change) })
		}
	}
	kept := make(map[netip.Prefix]bool, len(routes))
	for _, route := range routes {
		kept[route.Prefix.Masked()] = true
		apply(daemon.RouteChange{Route: route})
	}
	for _, route := range r.network.Routes(node) {
		if !kept[route.Prefix] {
			apply(daemon.RouteChange{Route: route, Removed: true})
		}
	}
}

// Routes returns a node's forwarding table as recorded, without hop counts.
func (r *Recorder) Routes(node int) []daemon.Route {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.network.Routes(node)
}

// Command records the outcome of a run event. The back end fails the run if that is called for.
func (r *Recorder) Command(name string, exitCode int, output string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.commands[name] = result.Command{ExitCode: exitCode, Output: output}
}

// Note adds to the result's notes.
func (r *Recorder) Note(text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.notes = append(r.notes, text)
}

// Fail makes the verdict fail, for the reason given.
func (r *Recorder) Fail(reason string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failures = append(r.failures, reason)
}

// Invalidate makes the verdict invalid, for the reason given.
func (r *Recorder) Invalidate(reason string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.invalidReasons = append(r.invalidReasons, reason)
}
