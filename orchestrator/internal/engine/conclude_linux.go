package engine

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/namespace"
	"github.com/meshbed/meshbed/orchestrator/internal/process"
)

// memorySample is the most daemons whose memory is read.
const memorySample = 250

// conclude takes the last observations of a run that ends now, judges whether
// the host kept time, and returns what the run cost.
func (l *Lab) conclude(end time.Duration, complete bool) measure.Host {
	testbed, stats := process.OwnTime(), l.medium.Stats().Since(l.timekeeper.mediumBefore)
	l.check(l.traffic.Close())
	used, living := l.daemonTime()

	t := &l.timekeeper.timing
	t.medium, t.sending = stats, *l.traffic.Lateness()
	t.medium.HostDrops += uint64(l.traffic.Overflowed())
	t.waiting = float64(used.Waiting-l.timekeeper.waitingBefore) / float64(max(living, 1)) / float64(max(end-l.plan.Warmup, time.Second))
	doubt := t.doubt()
	if complete && doubt != "" {
		l.recorder.Invalidate(doubt)
	}
	host := measure.Host{
		TestbedCPUS:   seconds(testbed),
		LateMs:        lateness(&t.medium.Late),
		LinkLateMs:    lateness(&t.changes),
		DroppedFrames: int64(t.medium.HostDrops),
	}
	if used.Running > 0 {
		host.DaemonCPUS = new(seconds(used.Running))
	}

	// A crowd that has the host at its knees would drag the rest out for minutes.
	swamped := doubt != "" && len(l.routers) > backend.TopologyNodes
	if swamped {
		l.freezeRouters()
	}
	l.check(l.mirror.Reread(end))
	l.countUnrouted(l.everyNode())
	if l.kind == impairments.Netem && end > l.plan.Warmup {
		for cause, count := range stats.Drops {
			l.recorder.DroppedMany(impairments.Cause(cause), int64(count))
		}
	}
	if !swamped {
		l.readSummaries()
	}
	host.DaemonPSSKiB = l.daemonMemory()
	l.saveStatuses()
	return host
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

func lateness(l *impairments.Lateness) measure.Lateness {
	return measure.Lateness{P99: measure.Milliseconds(l.Quantile(0.99)), Max: measure.Milliseconds(l.Quantile(1))}
}

// lives lists every process that a daemon has been.
func (l *Lab) lives() (all []process.Process) {
	for node := range l.routers {
		r := &l.routers[node]
		r.mu.Lock()
		all = append(all, r.lives...)
		r.mu.Unlock()
	}
	return all
}

// daemonTime adds up all that the daemons have used, and counts those whose waiting is known.
func (l *Lab) daemonTime() (total process.Time, living int) {
	for _, life := range l.lives() {
		used := life.Time()
		total.Running += used.Running
		total.Waiting += used.Waiting
		if used.Waiting > 0 {
			living++
		}
	}
	return total, living
}

// daemonMemory returns the mean PSS of the living daemons, in KiB.
func (l *Lab) daemonMemory() *float64 {
	var total, measured int64
	lives := l.lives()
	// Reading one means a walk of its page tables, so of many daemons only a sample is read.
	for i := 0; i < len(lives); i += len(lives)/memorySample + 1 {
		if size := lives[i].Memory(); size > 0 {
			total += size
			measured++
		}
	}
	if measured == 0 {
		return nil
	}
	return new(float64(total / measured))
}

// saveRoutes writes each node's routes into its folder.
func (l *Lab) saveRoutes() error {
	return namespace.Each(len(l.routers), func(node int) error { return l.job.WriteRoutes(node, l.recorder.Routes(node)) })
}
