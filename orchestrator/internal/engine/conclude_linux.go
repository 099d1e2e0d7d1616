package engine

import (
	"context"
	"errors"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/process"
)

// conclude takes the last observations of a run that ends now, judges whether
// the host kept time, and returns what the run cost.
func (l *Lab) conclude(end time.Duration, complete bool) measure.Host {
	testbed, stats := process.OwnTime(), l.medium.Stats().Since(l.timekeeper.mediumBefore)
	l.check(l.traffic.Close())
	l.check(l.mirror.Reread(end))
	used := l.daemonTime()
	memory, living := l.daemonMemory()
	l.readSummaries()
	l.countUnrouted(l.everyNode())
	if l.kind == impairments.Netem && end > l.plan.Warmup {
		for cause, count := range stats.Drops {
			l.recorder.DroppedMany(impairments.Cause(cause), int64(count))
		}
	}

	t := &l.timekeeper.timing
	t.medium, t.sending = stats, *l.traffic.Lateness()
	t.medium.HostDrops += uint64(l.traffic.Overflowed())
	host := measure.Host{
		TestbedCPUS:   testbed.Round(time.Millisecond).Seconds(),
		LateMs:        lateness(&t.medium.Late),
		LinkLateMs:    lateness(&t.changes),
		DroppedFrames: int64(t.medium.HostDrops),
	}
	if used.Running > 0 {
		host.DaemonCPUS = new(used.Running.Round(time.Millisecond).Seconds())
	}
	if living > 0 {
		host.DaemonPSSKiB = new(float64(memory / living))
		t.waiting = float64(used.Waiting-l.timekeeper.waitingBefore) / float64(living) / float64(max(end-l.plan.Warmup, time.Second))
	}
	if doubt := t.doubt(); complete && doubt != "" {
		l.recorder.Invalidate(doubt)
	}
	l.saveNodes()
	return host
}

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

func (l *Lab) daemonTime() (total process.Time) {
	for _, life := range l.lives() {
		used := life.Time()
		total.Running += used.Running
		total.Waiting += used.Waiting
	}
	return total
}

func (l *Lab) daemonMemory() (totalKiB, living int64) {
	for _, life := range l.lives() {
		if size := life.Memory(); size > 0 {
			totalKiB += size
			living++
		}
	}
	return totalKiB, living
}

// saveNodes writes each node's routes and status into its folder.
func (l *Lab) saveNodes() {
	l.eachNode(func(node int) {
		routes, err := l.network.Routes(node)
		l.check(errors.Join(err, l.job.WriteRoutes(node, routes)))
		// A status comes whole, and those of a large network together take longer to read than it ran.
		if len(l.plan.Nodes) > backend.TopologyNodes {
			return
		}
		// A daemon that has only just been started has none to save.
		_ = l.askHolsrd(node, func(ctx context.Context) error {
			status, err := daemon.QueryStatus(ctx, "")
			if err == nil {
				l.check(l.job.WriteStatus(node, status))
			}
			return err
		})
	})
}
