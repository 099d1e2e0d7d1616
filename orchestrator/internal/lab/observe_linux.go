package lab

import (
	"context"
	"sync"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/topologies"
)

const (
	// routeInterval is how often route notices are read, which keeps their sockets from overflowing.
	routeInterval = 100 * time.Millisecond
	// pollInterval is how often cluster heads and relays' drops are asked for.
	pollInterval = time.Second
	// mostPolled is the largest lab whose daemons are asked that often.
	mostPolled = 200
)

// sample follows reachability, and reports progress.
func (l *Emulation) sample(ctx context.Context) {
	var next, nextSave time.Duration
	for tick := time.Duration(0); l.clock.Wait(ctx, tick); tick = l.Now().Truncate(routeInterval) + routeInterval {
		l.check(l.setStaticRoutes())
		l.check(l.mirror.Follow(l.Now()))
		if now := l.Now(); tick >= next && now < l.lastMoment() {
			next = tick + l.recorder.SampleInterval()
			l.job.Progress(l.recorder.Sample(now))
			if now >= nextSave && l.recording.SavePartial(measure.Ending{Backend: l.job.Backend, Medium: string(l.kind)}) {
				nextSave = now + l.recording.PartialInterval()
			}
		}
	}
}

// poll asks for what gives no notice when it changes.
func (l *Emulation) poll(ctx context.Context) {
	heads := l.job.Timeline && len(l.plan.Nodes) <= mostPolled && mayHaveHeads(l.plan)
	pollUntil := func(until time.Duration) bool {
		for l.clock.Wait(ctx, min(l.Now()+pollInterval, until)) {
			if l.Now() >= until {
				return true
			}
			l.lookAtHost()
			l.countUnrouted(l.tap.ledger.Suspects())
			if heads {
				l.readSummaries()
			}
		}
		return false
	}
	if !pollUntil(l.plan.Warmup) {
		return
	}
	l.beginCounting()
	if l.plan.Warmup > 0 {
		l.startUnrouted()
		l.readSummaries()
	}
	pollUntil(l.lastMoment())
}

func mayHaveHeads(plan *topologies.Plan) bool {
	for _, node := range plan.Nodes {
		if routing := node.Routing; routing.Kind == topologies.Holsrd {
			if base := routing.Config.Protocol.Base; base == daemon.Trees || base != daemon.OLSR && len(node.Ports) > 1 {
				return true
			}
		}
	}
	return false
}

// unrouted holds each node's count of packets that it had no route for, as last read.
type unrouted struct {
	mu     sync.Mutex
	counts map[int]int64
	// counting is set once the counts from before the warm-up are out of the way.
	counting bool
}

func (l *Emulation) startUnrouted() {
	l.countUnrouted(l.everyNode())
	l.unrouted.mu.Lock()
	defer l.unrouted.mu.Unlock()
	l.unrouted.counting = true
}

// countDrops brings up to date the drops that the tap does not see.
func (l *Emulation) countDrops() {
	l.countUnrouted(l.everyNode())
	if before, counting := l.timekeeper.mediumAtWarmup(); counting && l.kind == impairments.Netem {
		l.recorder.SetUntraced(l.medium.Stats().Since(before).Drops)
	}
}

// countUnrouted records the packets that some nodes have lost for want of a route.
func (l *Emulation) countUnrouted(nodes []int) {
	u := &l.unrouted
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, node := range nodes {
		count, err := l.network.Unrouted(node)
		if err == nil && count > u.counts[node] {
			// A packet that the kernel is handling just now looks lost for a moment.
			var again int64
			again, err = l.network.Unrouted(node)
			count = min(count, again)
		}
		l.check(err)
		for ; u.counts[node] < count; u.counts[node]++ {
			if flow := l.tap.ledger.Blame(node); u.counting {
				l.recorder.Dropped(l.Now(), flow, node, impairments.DropNoRoute)
			}
		}
	}
}

func (l *Emulation) everyNode() []int {
	nodes := make([]int, len(l.plan.Nodes))
	for i := range nodes {
		nodes[i] = i
	}
	return nodes
}
