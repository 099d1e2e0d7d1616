package topologies

import (
	"slices"
	"strconv"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
)

// settle is how long a network is given to find its routes.
const settle = 30 * time.Second

func (s *Scenario) duration() time.Duration {
	duration := 2 * settle
	if s.source != nil && s.source.End() > 0 {
		duration = s.source.End() + settle
	}
	return time.Duration(s.keys.Duration.Or(span(duration)))
}

// truncateIfShortened sets the key truncate where the command line ends the run
// before something that the file times. A saved scenario then loads as it ran.
func (s *Scenario) truncateIfShortened() {
	topology := s.keys.Topology.V
	deciding := []*document.Node{s.keys.Duration.Node}
	if !s.keys.Duration.Given() {
		deciding = []*document.Node{topology.Source.Node, topology.From.Node, topology.Until.Node, topology.Speedup.Node}
	}
	if s.keys.Truncate.Given() || !slices.ContainsFunc(deciding, fromFlag) {
		return
	}
	latest := s.keys.Warmup.V
	for _, flow := range s.keys.Traffic {
		latest = max(latest, flow.V.Start.V, flow.V.Stop.V)
	}
	for _, event := range s.keys.Events {
		latest = max(latest, event.V.At.V)
	}
	if time.Duration(latest) >= s.duration() {
		s.keys.Truncate.V = true
		s.written.Put("truncate", word("true", s.written.Position))
	}
}

// truncated reports whether a time is one that the run is allowed to end before, and does.
// One from the command line was written with the duration in view, so it is not.
func (p *planner) truncated(t field[span], last time.Duration) bool {
	return p.keys.Truncate.V && time.Duration(t.V) > last && !fromFlag(t.Node)
}

// inRun refuses a time past the end of the run, unless that is truncated.
func (p *planner) inRun(t field[span]) error {
	if time.Duration(t.V) > p.plan.Duration && !p.truncated(t, p.plan.Duration) {
		return t.Errorf("%s is past the end of the run, at %s; move it or lengthen the duration", seconds(t.V), seconds(p.plan.Duration))
	}
	return nil
}

// A subject is the start of a path in the result, such as flows.voice.
type subject [2]string

// leaveOut warns of a part of the scenario that the run ends before.
func (p *planner) leaveOut(at *document.Node, subjects ...subject) {
	const mostWarnings = 20
	if p.leftOut++; p.leftOut <= mostWarnings {
		p.warn(at, "left out, since the run ends at %s", seconds(p.plan.Duration))
	} else if p.leftOut == mostWarnings+1 {
		p.warn(at, "left out, as is all else past %s", seconds(p.plan.Duration))
	}
	for _, s := range subjects {
		p.renamed[s] = ""
	}
}

// truncateEvents removes the events past the end, and numbers the others without gaps.
func (p *planner) truncateEvents() {
	events := p.plan.Events
	kept := slices.IndexFunc(events, func(e Event) bool { return e.At > p.plan.Duration })
	if kept < 0 {
		return
	}
	var gaps []int
	for _, event := range events[kept:] {
		p.leaveOut(p.keys.Events[event.Index].Node, subject{"events", strconv.Itoa(event.Index)}, subject{"commands", event.Name})
		gaps = append(gaps, event.Index)
	}
	slices.Sort(gaps)
	p.plan.Events = events[:kept]
	for i, event := range p.plan.Events {
		before, _ := slices.BinarySearch(gaps, event.Index)
		events[i].Index -= before
		p.renamed[subject{"events", strconv.Itoa(event.Index)}] = strconv.Itoa(events[i].Index)
	}
}

// truncateExpectations removes those about a flow, an event or a command that was left out.
func (p *planner) truncateExpectations() error {
	if p.leftOut == 0 {
		return nil
	}
	follow := func(e Expectation) (gone bool) {
		if len(e.Path) < 2 {
			return false
		}
		name, changed := p.renamed[subject(e.Path)]
		if name != "" {
			e.Path[1] = name
		}
		return changed && name == ""
	}
	for _, event := range p.plan.Events {
		if follow(event.Expect) {
			return event.Expect.Place.Errorf("%q is about something that the run ends before; remove it or lengthen the duration", event.Expect.Text)
		}
	}
	all := p.plan.Expectations
	p.plan.Expectations = nil
	for i, e := range all {
		if follow(e) {
			p.leaveOut(p.keys.Expect[i].Node)
		} else {
			p.plan.Expectations = append(p.plan.Expectations, e)
		}
	}
	return nil
}
