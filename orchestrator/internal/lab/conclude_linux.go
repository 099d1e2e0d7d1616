package lab

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// memorySample is the most daemons whose memory is read.
const memorySample = 250

// conclude takes the last observations of a run that ends now, judges whether
// the host kept time, and returns what the run cost.
func (l *Emulation) conclude(end time.Duration, judged bool) result.Host {
	testbed, last := process.OwnTime(), l.readHost(end)
	l.check(l.traffic.Close())
	t, used := l.timekeeper.finish(last, *l.traffic.Lateness(), l.traffic.Overflowed()), last.daemons
	host := result.Host{
		TestbedCPUS:   seconds(testbed),
		LateMs:        lateness(&t.medium.Late),
		LinkLateMs:    lateness(&t.changes),
		DroppedFrames: int64(t.medium.HostDrops),
	}
	if used.Running > 0 {
		host.DaemonCPUS = new(seconds(used.Running))
	}

	// A crowd that has the host at its knees would drag the rest out for minutes.
	if l.timekeeper.invalidReason() != "" && len(l.routers) > output.TopologyNodes {
		l.freezeRouters()
	} else {
		l.readSummaries()
	}
	invalidReason := l.timekeeper.invalidReason()
	if judged && invalidReason != "" {
		l.recorder.Invalidate(invalidReason)
	}
	l.check(l.mirror.Reread(end))
	l.countDrops()
	host.DaemonPSSKiB = l.daemonMemory()
	l.saveStatuses()
	return host
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

func lateness(l *impairments.Lateness) result.Lateness {
	return result.Lateness{P99: measure.Milliseconds(l.Quantile(0.99)), Max: measure.Milliseconds(l.Quantile(1))}
}

// lives lists every process that a daemon has been.
func (l *Emulation) lives() (all []process.Process) {
	for node := range l.routers {
		r := &l.routers[node]
		r.mu.Lock()
		all = append(all, r.lives...)
		r.mu.Unlock()
	}
	return all
}

// daemonTime adds up all that the daemons have used, and counts those whose waiting is known.
func (l *Emulation) daemonTime() (total process.Time, living int) {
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
func (l *Emulation) daemonMemory() *float64 {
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
func (l *Emulation) saveRoutes() error {
	return nsenter.Each(len(l.routers), func(node int) error { return output.WriteRoutes(l.job, node, l.recorder.Routes(node)) })
}
