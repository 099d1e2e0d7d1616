package measure

import (
	"cmp"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Why an event's times may not be its own doing.
const (
	caveatBefore  = "routes were already incomplete, so this says little of the event"
	caveatMoving  = "links changed by themselves meanwhile, so this says little of the event"
	caveatLater   = "a later event came meanwhile, so this is the doing of both"
	caveatSettled = "links changed by themselves afterwards, so settling says little of the event"
)

// An eventLog works out what each event did. The links of an event change before
// it is recorded, and on a real back end samples may fall between the two. So an
// event counts as due from its time on, and a change to one of its links is its own.
type eventLog struct {
	plan    *topologies.Plan
	results []result.Event
	// upcoming are not due yet. due are, and have not been recorded.
	upcoming []topologies.Event
	due      []*trackedEvent
	// acting lists the due events by their ports, as portKeys gives them.
	acting map[[2]impairments.Port][]*trackedEvent
	// latest is the time of the last due event that could change the network.
	latest time.Duration
	// drift counts the links that came or went by no event's doing.
	drift int
	// recovering wait for routes to be complete, and settling for the next event.
	recovering, settling []*trackedEvent
}

type trackedEvent struct {
	topologies.Event
	severed []forwarding.Severed
	// incomplete says that routes were not complete when it fell due, and drift is the log's at that time.
	incomplete bool
	drift      int
	recordedAt time.Duration
}

func newEventLog(plan *topologies.Plan) eventLog {
	l := eventLog{plan: plan, results: make([]result.Event, len(plan.Events)), upcoming: plan.Events, acting: map[[2]impairments.Port][]*trackedEvent{}}
	for _, event := range plan.Events {
		l.results[event.Index] = result.Event{AtS: event.At.Seconds(), Event: event.Text}
	}
	return l
}

// portKeys has a link as its two ports, the lower first, and a radio with all its links as its port twice.
func portKeys(event topologies.Event) (keys [][2]impairments.Port) {
	if event.Node < 0 && len(event.Ports) == 2 {
		return append(keys, [2]impairments.Port{slices.Min(event.Ports), slices.Max(event.Ports)})
	}
	for _, port := range event.Ports {
		keys = append(keys, [2]impairments.Port{port, port})
	}
	return keys
}

// advance lets the events up to a time fall due.
func (l *eventLog) advance(now time.Duration, h *history) {
	for ; len(l.upcoming) > 0 && l.upcoming[0].At <= now; l.upcoming = l.upcoming[1:] {
		l.fallDue(l.upcoming[0], h)
	}
}

func (l *eventLog) fallDue(event topologies.Event, h *history) {
	tracked := &trackedEvent{Event: event, incomplete: !h.complete && h.since < event.At && h.reach.Joined > 0, drift: l.drift}
	l.due = append(l.due, tracked)
	for _, key := range portKeys(event) {
		l.acting[key] = append(l.acting[key], tracked)
	}
	if event.Action != topologies.Expect {
		l.latest = max(l.latest, event.At)
		l.endSettling(h)
	}
}

// linkChanged takes the direction by which two ports have been joined or parted.
func (l *eventLog) linkChanged(link impairments.Link) {
	a, b := min(link.From, link.To), max(link.From, link.To)
	var cause *trackedEvent
	for _, key := range [][2]impairments.Port{{a, b}, {a, a}, {b, b}} {
		for _, event := range l.acting[key] {
			if event.Cuts != link.Up && (cause == nil || cmp.Or(cmp.Compare(event.At, cause.At), event.Index-cause.Index) < 0) {
				cause = event
			}
		}
	}
	if cause == nil {
		l.drift++
	} else if !link.Up {
		cause.severed = append(cause.severed, forwarding.Severed{l.plan.Ports[a].Node, l.plan.Ports[b].Node})
	}
}

// take removes a due event from those that wait to be recorded.
func (l *eventLog) take(index int) *trackedEvent {
	at := slices.IndexFunc(l.due, func(e *trackedEvent) bool { return e.Index == index })
	event := l.due[at]
	l.due[at] = l.due[0]
	l.due = l.due[1:]
	for _, key := range portKeys(event.Event) {
		if l.acting[key] = slices.DeleteFunc(l.acting[key], func(e *trackedEvent) bool { return e == event }); len(l.acting[key]) == 0 {
			delete(l.acting, key)
		}
	}
	return event
}

// recovered is told of each sample that finds routes complete.
func (l *eventLog) recovered(now time.Duration) {
	for _, event := range l.recovering {
		res := &l.results[event.Index]
		res.RecoveryS, res.Caveat = seconds(max(now-event.At, 0)), l.recoveryCaveat(event)
	}
	l.recovering = l.recovering[:0]
}

func (l *eventLog) recoveryCaveat(event *trackedEvent) string {
	switch {
	case l.drift > event.drift:
		return caveatMoving
	case event.incomplete:
		return caveatBefore
	case l.latest > event.At:
		return caveatLater
	}
	return ""
}

// endSettling gives their last word to the events that a later one has followed.
func (l *eventLog) endSettling(h *history) {
	for ; len(l.settling) > 0 && l.settling[0].At < l.latest; l.settling = l.settling[1:] {
		l.settle(l.settling[0], h, l.results)
	}
}

func (l *eventLog) settle(event *trackedEvent, h *history, results []result.Event) {
	res := &results[event.Index]
	switch {
	case h.complete && h.since <= event.recordedAt:
		res.SettledS = seconds(0)
	case h.complete:
		res.SettledS = seconds(h.since - event.At)
	}
	relapsed := res.RecoveryS != nil && (res.SettledS == nil || *res.SettledS > *res.RecoveryS)
	if relapsed && l.drift > event.drift {
		res.Caveat = cmp.Or(res.Caveat, caveatSettled)
	}
}

// standing returns the events as they would be if the run ended now.
func (l *eventLog) standing(h *history) []result.Event {
	results := slices.Clone(l.results)
	for _, event := range l.recovering {
		results[event.Index].Caveat = l.recoveryCaveat(event)
	}
	for _, event := range l.settling {
		l.settle(event, h, results)
	}
	return results
}

// Event records that an event of the plan has taken place, and checks an expect event.
// Call it after the link changes and daemon changes of that moment are recorded.
func (r *Recorder) Event(now time.Duration, event topologies.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events.advance(max(now, event.At), &r.history)
	r.recordEvent(now, event.Index)
	if event.Action == topologies.Expect {
		checked := check(r.snapshot(now, slices.Contains(event.Expect.Path, "stretch")), event.Expect)
		checked.AtS = seconds(event.At)
		r.checked = append(r.checked, checked)
	}
}

func (r *Recorder) recordEvent(now time.Duration, index int) {
	l, h := &r.events, &r.history
	event, res := l.take(index), &l.results[index]
	// The links of events that come after this one are down already.
	var spared []forwarding.Severed
	for _, later := range l.due {
		spared = append(spared, later.severed...)
	}
	ended := -1
	if event.Action == topologies.NodeDown || event.Action == topologies.Kill || event.Action == topologies.Stop {
		ended = event.Node
	}
	r.sample(now)
	res.CutOff, res.Connectivity = new(r.network.CutOff(event.severed, spared, ended)), ratio(h.reach.Joined, h.reach.Pairs)
	// An event that disturbs nothing has recovered at once, however late it was applied.
	if h.complete {
		res.RecoveryS = seconds(0)
	} else {
		l.recovering = append(l.recovering, event)
	}
	event.recordedAt, event.severed = h.at, nil
	l.settling = append(l.settling, event)
	l.endSettling(h)
}
