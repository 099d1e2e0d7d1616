package engine

import (
	"context"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/namespace"
	"github.com/meshbed/meshbed/topologies"
)

// followSchedule changes links on time, and hands on each event once the links
// of its moment have changed. Events can be slow, so they are applied elsewhere.
func (l *Lab) followSchedule(ctx context.Context, due chan<- topologies.Event) {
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
func (l *Lab) changeLinks(ctx context.Context, until time.Duration) bool {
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
func (l *Lab) SetLinks(links []impairments.Link) error {
	if err := l.network.Introduce(links); err != nil {
		return err
	}
	if err := l.medium.SetLinks(links); err != nil {
		return err
	}
	now := l.Now()
	for _, link := range links {
		l.recorder.SetLink(now, link)
	}
	return nil
}

// setStaticRoutes puts the nodes that have no daemon on the shortest paths of the moment.
func (l *Lab) setStaticRoutes() error {
	l.routing.Lock()
	defer l.routing.Unlock()
	changes := l.recorder.StaticRoutes()
	if len(changes) == 0 {
		return nil
	}
	byNode := make([][]daemon.RouteChange, len(l.plan.Nodes))
	for _, change := range changes {
		byNode[change.Node] = append(byNode[change.Node], change.RouteChange)
	}
	return namespace.Each(len(byNode), func(node int) error { return l.network.SetRoutes(node, byNode[node]) })
}

// Apply makes an event of the plan happen, apart from what it does to links, and records it.
func (l *Lab) Apply(event topologies.Event) {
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
		l.countUnrouted(l.everyNode())
	case topologies.LinkChange:
	}
	l.check(l.setStaticRoutes())
	l.check(l.mirror.Update(l.Now()))
	l.recorder.Event(l.Now(), event)
}
