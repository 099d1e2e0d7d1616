package virtual

import (
	"context"
	"iter"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/capture"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/topologies"
)

// simulation is the state of one run.
type simulation struct {
	job      backend.Job
	plan     *topologies.Plan
	now      time.Duration
	recorder *measure.Recorder
	// tables stand in for the kernels. Routes get there by way of the recorder.
	tables  *forwarding.Network
	static  *forwarding.Static
	channel *impairments.Channel
	capture *capture.Writer // nil unless the job asks for one

	recording *output.Recording
	// savedAt is when, by the host's clock, the last partial result was saved.
	savedAt time.Time
	// short says that memory ran short, and work is what was done since the last look.
	short bool
	work  int

	nodes   []node
	senders []sender
	// timers has one timer for each node's Router, and then one for each sender.
	timers  timers
	packets packets
	// interfaceOf gives each port's place among its node's.
	interfaceOf []int
	headerBytes int

	// What the scenario and the measuring have next.
	change      topologies.Change
	pullChange  func() (topologies.Change, bool)
	stopChanges func()
	events      []topologies.Event
	nextSample  time.Duration
	nextSummary time.Duration
}

func newSimulation(job backend.Job) *simulation {
	plan := job.Plan
	tables := forwarding.New(plan)
	s := &simulation{
		job: job, plan: plan, events: plan.Events,
		recorder:    measure.NewWith(plan, tables),
		tables:      tables,
		static:      forwarding.NewStatic(plan),
		nodes:       make([]node, len(plan.Nodes)),
		senders:     senders(plan),
		interfaceOf: make([]int, len(plan.Ports)),
		headerBytes: ipv4Header + udpHeader,
	}
	if plan.IPv6 {
		s.headerBytes = ipv6Header + udpHeader
	}
	s.timers = newTimers(len(s.nodes) + len(s.senders))
	radios := make([]int, len(plan.Ports))
	for _, node := range plan.Nodes {
		for i, port := range node.Ports {
			s.interfaceOf[port], radios[port] = i, plan.Ports[port].Radio
		}
	}
	s.channel = impairments.NewChannel(impairments.ChannelConfig{Radios: plan.Radios, Ports: radios, Seed: plan.Seed}, (*sink)(s))
	s.pullChange, s.stopChanges = iter.Pull(plan.Changes())
	return s
}

func (s *simulation) open() error {
	s.takeChange()
	for i := range s.nodes {
		if err := s.start(i); err != nil {
			return err
		}
	}
	for i := range s.senders {
		s.scheduleSender(i)
	}
	return nil
}

func (s *simulation) close() { s.stopChanges() }

// run takes each thing in its turn until the end, or until the context ends.
// Within one moment the scenario comes first, then frames, then timers.
func (s *simulation) run(ctx context.Context) error {
	const stepsBetweenChecks = 1 << 10
	scripted := time.Duration(0)
	for steps := 0; steps%stepsBetweenChecks != 0 || ctx.Err() == nil; steps++ {
		if err := s.checkMemory(1); err != nil {
			return err
		}
		onAir, flying := s.channel.Next()
		id, due := s.timers.first()
		switch {
		case scripted <= due && (!flying || scripted <= onAir):
			s.now = scripted
			if err := s.followScenario(); err != nil || s.now == s.plan.Duration {
				return err
			}
			scripted = s.nextScripted()
		case flying && onAir <= due:
			s.now = onAir
			s.channel.Advance(s.now)
		case id < len(s.nodes):
			s.now = due
			s.advance(id)
		default:
			s.now = due
			s.send(id - len(s.nodes))
		}
	}
	return nil
}

func (s *simulation) nextScripted() time.Duration {
	next := min(s.plan.Duration, s.change.At, s.nextSample, s.nextSummary)
	if len(s.events) > 0 {
		next = min(next, s.events[0].At)
	}
	return next
}

// followScenario does all that the plan and the measuring have for this moment.
func (s *simulation) followScenario() error {
	for ; s.change.At <= s.now; s.takeChange() {
		s.channel.SetLink(s.now, s.change.Link)
		s.static.SetLinks(s.change.Link)
		s.recorder.SetLinks(s.now, s.change.Link)
		if err := s.checkMemory(1); err != nil {
			return err
		}
	}
	if s.nextSummary <= s.now {
		s.readSummaries()
		s.nextSummary = s.summaryAfter(s.now)
	}
	for ; len(s.events) > 0 && s.events[0].At <= s.now; s.events = s.events[1:] {
		if err := s.apply(s.events[0]); err != nil {
			return err
		}
	}
	if s.nextSample <= s.now {
		s.setStaticRoutes()
		s.job.Progress(s.recorder.Sample(s.now))
		s.nextSample += s.recorder.SampleInterval()
		if time.Since(s.savedAt) > s.recording.PartialInterval() && s.recording.SavePartial(measure.Ending{Backend: backend.Virtual, Medium: backend.Air}) {
			s.savedAt = time.Now()
		}
	}
	return nil
}

func (s *simulation) takeChange() {
	var more bool
	if s.change, more = s.pullChange(); !more {
		s.change.At = never
	}
}

// summaryAfter is when the Routers are next asked for their counters and
// heads: at the warm-up, and often enough for the report's map.
func (s *simulation) summaryAfter(now time.Duration) time.Duration {
	next := never
	if s.job.Timeline {
		next = now + max(s.recorder.SampleInterval(), s.plan.Duration/500)
	}
	if now < s.plan.Warmup {
		next = min(next, s.plan.Warmup)
	}
	return next
}

func (s *simulation) setStaticRoutes() {
	s.static.Update(func(node int, changes []daemon.RouteChange) {
		if s.checkMemory(len(changes)) == nil {
			s.recorder.SetRoutes(s.now, node, changes)
		}
	})
}

func (s *simulation) apply(event topologies.Event) error {
	switch event.Action {
	case topologies.NodeDown:
		s.powerOff(event.Node)
	case topologies.Kill:
		s.end(event.Node, "killed")
	case topologies.Stop:
		s.stop(event.Node)
	case topologies.NodeUp, topologies.Start:
		if err := s.start(event.Node); err != nil {
			return err
		}
	case topologies.Expect:
		s.readSummaries()
	case topologies.LinkChange, topologies.Run:
	}
	s.setStaticRoutes()
	s.recorder.Event(s.now, event)
	return nil
}
