package measure

import (
	"math"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// Progress is the state of a run at one moment.
type Progress struct {
	At, Warmup, Duration time.Duration
	// Reachability means nothing unless some pair is Joined.
	Reachability float64
	Joined       bool
	// Traffic is that of all flows, counted so far.
	Traffic
}

// history follows reachability through the run.
type history struct {
	at           time.Duration
	reachability float64
	joined       bool
	// area over span is the mean. They count whole nanoseconds, so that no
	// rounding of the processor's can reach the result.
	area, span  time.Duration
	convergence *float64
	events      []Event
	recovering  []topologies.Event
}

func newHistory(plan *topologies.Plan) history {
	h := history{events: make([]Event, len(plan.Events))}
	for _, event := range plan.Events {
		h.events[event.Index] = Event{AtS: event.At.Seconds(), Event: event.Text}
	}
	return h
}

// SampleInterval is how often a back end calls Sample. A walk of all pairs
// grows with the square of the nodes, so large networks are sampled less often.
func (r *Recorder) SampleInterval() time.Duration {
	const finest, coarsest, perPair = 100 * time.Millisecond, 5 * time.Second, 500 * time.Nanosecond
	nodes := time.Duration(len(r.plan.Nodes))
	return min(max((nodes*nodes*perPair).Truncate(finest), finest), coarsest)
}

// Sample measures reachability. It walks only toward destinations for which something has changed.
func (r *Recorder) Sample(now time.Duration) Progress {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.sample(now)
}

func (r *Recorder) sample(now time.Duration) Progress {
	h := &r.history
	now = max(now, h.at)
	if elapsed := now - max(h.at, r.plan.Warmup); elapsed > 0 && h.joined {
		h.area += time.Duration(float64(elapsed) * h.reachability)
		h.span += elapsed
	}
	reach := r.network.Reach()
	h.at, h.joined, h.reachability = now, reach.Joined > 0, 0
	if h.joined {
		h.reachability = float64(reach.Arriving) / float64(reach.Joined)
	}
	if h.joined && reach.Arriving == reach.Joined {
		if h.convergence == nil {
			h.convergence = seconds(now)
		}
		for _, event := range h.recovering {
			h.events[event.Index].RecoveryS = seconds(max(now-event.At, 0))
		}
		h.recovering = h.recovering[:0]
	}

	progress := Progress{At: now, Warmup: r.plan.Warmup, Duration: r.plan.Duration, Reachability: h.reachability, Joined: h.joined}
	r.counting.Lock()
	for i := range r.flows {
		progress.add(r.flows[i].Traffic)
	}
	r.counting.Unlock()
	r.tell(func(o Observer) {
		if h.joined {
			o.Sample(now, h.reachability, r.pairPath)
		} else {
			o.Sample(now, math.NaN(), r.pairPath)
		}
	})
	return progress
}

func (r *Recorder) pairPath(flow, pair int) (nodes []int, arrives bool) {
	ends := r.plan.Flows[flow].Pairs[pair]
	return r.network.Path(ends.From, ends.Address)
}

// Event records that an event has taken place, and checks an expect event.
// Call it after the link changes and daemon changes of that moment are recorded.
func (r *Recorder) Event(now time.Duration, event topologies.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	// An event that disturbs nothing has recovered at once, however late it was applied.
	if progress := r.sample(now); progress.Joined && progress.Reachability == 1 {
		r.history.events[event.Index].RecoveryS = seconds(0)
	} else {
		r.history.recovering = append(r.history.recovering, event)
	}
	if event.Action == topologies.Expect {
		checked := check(r.snapshot(now), event.Expect)
		checked.AtS = seconds(event.At)
		r.checked = append(r.checked, checked)
	}
}

func seconds(d time.Duration) *float64 {
	return new(float64(d.Round(time.Millisecond).Milliseconds()) / 1000)
}
