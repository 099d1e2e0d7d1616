package measure

import (
	"math"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// history follows reachability and connectivity through the run.
type history struct {
	// reach is as it was at the latest sample.
	at    time.Duration
	reach forwarding.Reach
	// complete is as in Progress, and has been so since the time since.
	complete                   bool
	since                      time.Duration
	reachability, connectivity timeMean
	convergence                *float64
}

// A timeMean is area over span. They count whole nanoseconds, so that no
// rounding of the processor's can reach the result.
type timeMean struct{ area, span time.Duration }

func (m *timeMean) add(elapsed time.Duration, part, whole int64) {
	if elapsed > 0 && whole > 0 {
		m.area += time.Duration(float64(elapsed) * (float64(part) / float64(whole)))
		m.span += elapsed
	}
}

func (m timeMean) value() *float64 { return ratio(int64(m.area), int64(m.span)) }

// SampleInterval is how often a back end calls Sample. A walk of all pairs
// grows with the square of the nodes, so large networks are sampled less often.
func (r *Recorder) SampleInterval() time.Duration {
	const finest, coarsest, perPair = 100 * time.Millisecond, 5 * time.Second, 500 * time.Nanosecond
	nodes := time.Duration(len(r.plan.Nodes))
	return min(max((nodes*nodes*perPair).Truncate(finest), finest), coarsest)
}

// Sample measures reachability. It walks only toward destinations for which something has changed.
func (r *Recorder) Sample(now time.Duration) result.Progress {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.sample(now)
}

func (r *Recorder) sample(now time.Duration) result.Progress {
	h := &r.history
	now = max(now, h.at)
	r.events.advance(now, h)
	elapsed := now - max(h.at, r.plan.Warmup)
	h.reachability.add(elapsed, h.reach.Arriving, h.reach.Joined)
	h.connectivity.add(elapsed, h.reach.Joined, h.reach.Pairs)
	h.at, h.reach = now, r.network.Reach()
	progress := result.Progress{At: now, Warmup: r.plan.Warmup, Duration: r.plan.Duration, Joined: h.reach.Joined > 0}
	if progress.Joined {
		progress.Reachability = float64(h.reach.Arriving) / float64(h.reach.Joined)
		progress.Connectivity = float64(h.reach.Joined) / float64(h.reach.Pairs)
	}
	if progress.Reachability == 1 && h.convergence == nil {
		h.convergence = seconds(now)
	}
	if progress.Complete = progress.Reachability == 1 && r.network.NetworksReached(); progress.Complete != h.complete {
		h.complete, h.since = progress.Complete, now
	}
	if h.complete {
		r.events.recovered(now)
	}
	r.counting.Lock()
	for i := range r.flows {
		addTraffic(&progress.Traffic, r.flows[i].Traffic)
	}
	r.counting.Unlock()
	r.tell(func(o Observer) {
		if progress.Joined {
			o.Sample(now, progress.Reachability, r.pairPath)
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

func seconds(d time.Duration) *float64 {
	return new(float64(d.Round(time.Millisecond).Milliseconds()) / 1000)
}
