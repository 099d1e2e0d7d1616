package virtual

import (
	"fmt"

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
}

func (s *simulation) note(index int, what string) {
	n := &s.nodes[index]
	n.log = fmt.Appendf(n.log, "%.3fs %s\n", s.now.Seconds(), what)
}

// start starts a node's daemon, which removes the routes that a killed one left.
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
		n.router = router
		s.scheduleRouter(index)
	}
	if n.starts > 0 {
		s.recorder.ReplaceRoutes(s.now, index, nil)
	}
	n.running = true
	n.starts++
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
	s.carryOut(index, s.nodes[index].router.Advance(s.now))
	s.scheduleRouter(index)
}

func (s *simulation) scheduleRouter(index int) {
	s.timers.set(index, max(s.nodes[index].router.Deadline(), s.now))
}

func (s *simulation) carryOut(index int, output daemon.Output) {
	if len(output.Routes) > 0 {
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
