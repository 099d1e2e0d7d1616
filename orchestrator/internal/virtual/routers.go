package virtual

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// node stands for a host. Its forwarding table is the Recorder's.
type node struct {
	running bool
	// router is nil while the daemon does not run, and under static routing.
	router *daemon.Router
	starts uint64
	log    []byte
	// inherited are the routes of a killed daemon that this one has not set again. They go at sweepAt.
	inherited map[netip.Prefix]daemon.Route
	sweepAt   time.Duration
}

func (s *simulation) note(index int, what string) {
	n := &s.nodes[index]
	n.log = fmt.Appendf(n.log, "%.3fs %s\n", s.now.Seconds(), what)
}

// start starts a node's daemon, which takes over the routes that a killed one left.
func (s *simulation) start(index int) error {
	n, routing := &s.nodes[index], s.plan.Nodes[index].Routing
	if n.running {
		return nil
	}
	if routing.Kind == topologies.Holsrd {
		config := routing.Config
		config.Seed += n.starts
		router, err := daemon.NewRouter(config, s.now)
		if err != nil {
			return routing.Place.Errorf("%s: %v", s.plan.Nodes[index].Name, err)
		}
		n.router, n.inherited, n.sweepAt = router, map[netip.Prefix]daemon.Route{}, never
		if n.starts > 0 {
			for _, route := range s.recorder.Routes(index) {
				n.inherited[route.Prefix], n.sweepAt = route, s.now+config.Relearning()
			}
		}
		s.scheduleRouter(index)
	}
	n.running = true
	n.starts++
	s.static.SetAlive(index, true)
	s.recorder.SetAlive(s.now, index, true)
	s.note(index, "started")
	return nil
}

// end takes a node's daemon away with no goodbye. Its routes stay.
func (s *simulation) end(index int, how string) {
	n := &s.nodes[index]
	if !n.running {
		return
	}
	s.readSummary(index)
	n.running, n.router = false, nil
	s.timers.set(index, never)
	s.static.SetAlive(index, false)
	s.recorder.SetAlive(s.now, index, false)
	s.note(index, how)
}

func (s *simulation) stop(index int) {
	n := &s.nodes[index]
	if !n.running {
		return
	}
	if n.router != nil {
		s.carryOut(index, n.router.Stop(s.now))
	}
	s.end(index, "stopped")
	s.recorder.ReplaceRoutes(s.now, index, nil)
}

func (s *simulation) powerOff(index int) {
	s.end(index, "went down")
	s.recorder.ReplaceRoutes(s.now, index, nil)
	for _, port := range s.plan.Nodes[index].Ports {
		s.channel.Flush(s.now, port)
	}
}

func (s *simulation) advance(index int) {
	n := &s.nodes[index]
	if n.router.Deadline() <= s.now {
		s.carryOut(index, n.router.Advance(s.now))
	}
	if n.sweepAt <= s.now {
		for _, prefix := range slices.SortedFunc(maps.Keys(n.inherited), netip.Prefix.Compare) {
			s.recorder.SetRoute(s.now, index, daemon.RouteChange{Route: n.inherited[prefix], Removed: true})
		}
		n.inherited, n.sweepAt = nil, never
	}
	s.scheduleRouter(index)
}

func (s *simulation) scheduleRouter(index int) {
	n := &s.nodes[index]
	s.timers.set(index, max(min(n.router.Deadline(), n.sweepAt), s.now))
}

func (s *simulation) carryOut(index int, output daemon.Output) {
	if n := &s.nodes[index]; n.sweepAt != never {
		for _, change := range output.Routes {
			delete(n.inherited, change.Prefix)
		}
	}
	if len(output.Routes) > 0 {
		s.work += len(output.Routes)
		s.recorder.SetRoutes(s.now, index, output.Routes)
	}
	for _, out := range output.Packets {
		id, p := s.packets.take()
		p.flow, p.olsr = noFlow, append(p.olsr[:0], out.Data...)
		s.channel.Send(s.now, impairments.Frame{
			From: s.plan.Nodes[index].Ports[out.Interface], To: impairments.Broadcast,
			Size: ethernetHeader + s.headerBytes + len(out.Data), Control: true, ID: id,
		})
	}
}

func (s *simulation) readSummaries() {
	for index := range s.nodes {
		s.readSummary(index)
	}
}

func (s *simulation) readSummary(index int) {
	if router := s.nodes[index].router; router != nil {
		s.recorder.SetSummary(s.now, index, router.Summary())
	}
}
