package planner

import (
	"slices"
	"strconv"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// truncated reports whether a time is one that the run is allowed to end before, and does.
// One from an override was written with the duration in view, so it is not.
func (p *planner) truncated(t document.Field[scenario.Span], last time.Duration) bool {
	return p.Keys.Truncate.V && time.Duration(t.V) > last && !t.Overridden()
}

// inRun refuses a time past the end of the run, unless that is truncated.
func (p *planner) inRun(t document.Field[scenario.Span]) error {
	if time.Duration(t.V) > p.plan.Duration && !p.truncated(t, p.plan.Duration) {
		return t.Errorf("%s is past the end of the run, at %s; move it or lengthen the duration", units.Seconds(t.V), units.Seconds(p.plan.Duration))
	}
	return nil
}

// A subject is the start of a path in the result, such as flows.voice.
type subject [2]string

// leaveOut warns of a part of the scenario that the run ends before.
func (p *planner) leaveOut(at *document.Node, subjects ...subject) {
	const mostWarnings = 20
	if p.leftOut++; p.leftOut <= mostWarnings {
		p.warn(at, "left out, since the run ends at %s", units.Seconds(p.plan.Duration))
	} else if p.leftOut == mostWarnings+1 {
		p.warn(at, "left out, as is all else past %s", units.Seconds(p.plan.Duration))
	}
	for _, s := range subjects {
		p.renamed[s] = ""
	}
}

// truncateEvents removes the events past the end, and numbers the others without gaps.
func (p *planner) truncateEvents() {
	events := p.plan.Events
	kept := slices.IndexFunc(events, func(e plan.Event) bool { return e.At > p.plan.Duration })
	if kept < 0 {
		return
	}
	var gaps []int
	for _, event := range events[kept:] {
		p.leaveOut(p.Keys.Events[event.Index].Node, subject{"events", strconv.Itoa(event.Index)}, subject{"commands", event.Name})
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
	follow := func(e plan.Expectation) (gone bool) {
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
			p.leaveOut(p.Keys.Expect[i].Node)
		} else {
			p.plan.Expectations = append(p.plan.Expectations, e)
		}
	}
	return nil
}
