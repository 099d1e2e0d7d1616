package lab

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/topologies"
)

// askAll calls ask for every node, several at a time, with one deadline for all:
// on a host that is overloaded, the waits must not add up.
func (l *Emulation) askAll(ask func(ctx context.Context, node int)) {
	const atOnce, perNode = 8, timeout / 1000
	ctx, cancel := context.WithTimeout(context.Background(), timeout+perNode*time.Duration(len(l.routers)))
	defer cancel()
	var group errgroup.Group
	group.SetLimit(atOnce)
	for node := range l.routers {
		group.Go(func() error { ask(ctx, node); return nil })
	}
	_ = group.Wait()
}

// askHolsrd runs a query in a node, where holsrd's socket is, if holsrd runs there.
func (l *Emulation) askHolsrd(ctx context.Context, node int, query func() error) error {
	r := &l.routers[node]
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.wanted || l.kindOf(node) != topologies.Holsrd {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return nsenter.Do(l.network.Node(node).Namespace, query)
}

// readSummary records what a node's holsrd says of itself. It reports false for
// one that gives no answer, as while it starts; its last summary then stands.
func (l *Emulation) readSummary(ctx context.Context, node int) bool {
	err := l.askHolsrd(ctx, node, func() error {
		asked := l.Now()
		summary, err := daemon.QuerySummary(ctx, "")
		now := l.Now()
		// One that is held up just now can tell of that only by its silence.
		l.timekeeper.daemonHeld(node, now, now-asked)
		for _, stall := range summary.Stalls {
			l.timekeeper.daemonHeld(node, now-duration(stall.AgoS), duration(stall.LengthS))
		}
		if err == nil {
			l.recorder.SetSummary(now, node, summary)
		}
		return err
	})
	return err == nil
}

func (l *Emulation) readSummaries() {
	l.askAll(func(ctx context.Context, node int) { l.readSummary(ctx, node) })
}

// saveStatuses writes what each holsrd knows into its node's folder.
func (l *Emulation) saveStatuses() {
	// A status comes whole, and those of a large network together take longer to read than it ran.
	if len(l.routers) > output.TopologyNodes {
		return
	}
	l.askAll(func(ctx context.Context, node int) {
		// A daemon that has only just been started has none to save.
		_ = l.askHolsrd(ctx, node, func() error {
			status, err := daemon.QueryStatus(ctx, "")
			if err == nil {
				l.checkSaved(output.WriteStatus(l.job, node, status))
			}
			return err
		})
	})
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
