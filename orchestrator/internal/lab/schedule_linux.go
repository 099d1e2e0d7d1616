package lab

import (
	"context"
	"runtime"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// followSchedule changes links on time, and hands on each event once the links
// of its moment have changed. Events can be slow, so they are applied elsewhere.
func (l *Emulation) followSchedule(ctx context.Context, due chan<- topologies.Event) {
	defer close(due)
	for _, event := range l.plan.Events {
		if !l.changeLinks(ctx, event.At) || !l.clock.Wait(ctx, event.At) {
			return
		}
		due <- event
	}
	l.changeLinks(ctx, l.plan.Duration)
}

// changeLinks follows the schedule up to a time, and reports false if the context ended first.
func (l *Emulation) changeLinks(ctx context.Context, until time.Duration) bool {
	for at, more := l.links.Next(); more && at <= until; at, more = l.links.Next() {
		if !l.clock.Wait(ctx, at) {
			return false
		}
		l.check(l.links.Advance(min(l.Now(), until), l.SetLinks))
		l.timekeeper.changeApplied(at, l.Now())
	}
	return true
}

// SetLinks gives some directions of links their new state, now. Only l.links calls it, one call at a time.
func (l *Emulation) SetLinks(links []impairments.Link) error {
	err := l.impose(links)
	if err == nil {
		l.recordLinks(links)
	}
	return err
}

func (l *Emulation) impose(links []impairments.Link) error {
	if err := l.network.Introduce(links); err != nil {
		return err
	}
	return l.medium.SetLinks(links)
}

func (l *Emulation) recordLinks(links []impairments.Link) {
	l.static.SetLinks(links...)
	l.recorder.SetLinks(l.Now(), links...)
}

// setStaticRoutes puts the nodes that have no daemon on the shortest paths of the moment.
func (l *Emulation) setStaticRoutes() error {
	l.routing.Lock()
	defer l.routing.Unlock()
	// The kernel takes longer over a node's routes than they take to work out.
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	l.static.Update(func(node int, changes []daemon.RouteChange) {
		changes = slices.Clone(changes)
		group.Go(func() error { return l.network.SetRoutes(node, changes) })
	})
	return group.Wait()
}

// Apply makes an event of the plan happen, apart from what it does to links, and records it.
func (l *Emulation) Apply(event topologies.Event) {
	switch event.Action {
	case topologies.NodeDown:
		l.check(l.powerOff(event.Node))
	case topologies.Kill:
		l.signalRouter(event.Node, syscall.SIGKILL)
	case topologies.Stop:
		l.check(l.stopRouter(event.Node))
	case topologies.NodeUp, topologies.Start:
		l.check(l.startRouter(event.Node))
	case topologies.Run:
		l.check(l.startCommand(event))
	case topologies.Expect:
		l.readSummaries()
		l.countDrops()
	case topologies.LinkChange:
	}
	l.check(l.setStaticRoutes())
	l.check(l.mirror.Update(l.Now()))
	l.recorder.Event(l.Now(), event)
}
