package traffic

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/wiring"
	"github.com/meshbed/meshbed/topologies"
)

// Sink counts the packets of flows. It must be safe for concurrent use.
type Sink interface {
	Sent(now time.Duration, flow, pair int)
	Received(now time.Duration, flow, pair int, sentAt time.Duration, bytes, hops int)
	Dropped(now time.Duration, flow, node int, cause impairments.Cause)
}

// Clock tells the time since the start of the run.
type Clock interface {
	Now() time.Duration
	// Wait returns at a time, or with false as soon as the context ends.
	Wait(ctx context.Context, until time.Duration) bool
}

// Generator holds the sockets of all flows.
type Generator struct {
	plan       *topologies.Plan
	network    *wiring.Network
	clock      Clock
	sink       Sink
	classifier Classifier

	senders map[int]*sender
	// ownAddresses holds the addresses at which flows start or end.
	ownAddresses map[ownAddress]struct{}
	closers      []io.Closer
	receivers    sync.WaitGroup

	late       impairments.Lateness
	overflowed atomic.Int64
}

type ownAddress struct {
	node    int
	address netip.Addr
}

// Open makes the sockets of a plan's flows, and starts to receive.
func Open(plan *topologies.Plan, network *wiring.Network, clock Clock, sink Sink) (*Generator, error) {
	g := &Generator{
		plan: plan, network: network, clock: clock, sink: sink, classifier: NewClassifier(plan.Flows),
		senders: map[int]*sender{}, ownAddresses: map[ownAddress]struct{}{},
	}
	if err := g.open(); err != nil {
		return nil, errors.Join(err, g.Close())
	}
	return g, nil
}

func (g *Generator) open() error {
	receiving := map[int]bool{}
	for i, flow := range g.plan.Flows {
		ends := map[int]bool{}
		for _, pair := range flow.Pairs {
			if err := g.findEnds(pair, ends); err != nil {
				return err
			}
			if !flow.TCP && g.senders[pair.From] == nil {
				if err := g.openSender(pair.From); err != nil {
					return g.failure(flow, pair.From, err)
				}
			}
		}
		for node := range ends {
			var err error
			if flow.TCP {
				err = g.listenTCP(i, node)
			} else if !receiving[node] {
				receiving[node], err = true, g.listenUDP(node)
			}
			if err != nil {
				return g.failure(flow, node, err)
			}
		}
	}
	return nil
}

func (g *Generator) failure(flow topologies.Flow, node int, err error) error {
	return fmt.Errorf("flow %s: open a socket in %s: %w", flow.Name, g.plan.Nodes[node].Name, err)
}

// findEnds adds a pair's receiver. For an address behind a gateway that is every
// node that announces it, since the routes decide which one gets the packets.
func (g *Generator) findEnds(pair topologies.Pair, ends map[int]bool) error {
	ends[pair.To] = true
	g.ownAddresses[ownAddress{pair.From, g.mainAddress(pair.From)}] = struct{}{}
	g.ownAddresses[ownAddress{pair.To, pair.Address}] = struct{}{}
	if slices.ContainsFunc(g.plan.Nodes[pair.To].Ports, func(p impairments.Port) bool { return g.plan.Ports[p].Address == pair.Address }) {
		return nil
	}
	for i, node := range g.plan.Nodes {
		if slices.ContainsFunc(node.Announce, func(p netip.Prefix) bool { return p.Contains(pair.Address) }) {
			ends[i] = true
			g.ownAddresses[ownAddress{i, pair.Address}] = struct{}{}
			if err := g.network.Answer(i, pair.Address); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *Generator) mainAddress(node int) netip.Addr {
	return g.plan.Ports[g.plan.Nodes[node].Ports[0]].Address
}

// Flow returns the index of a packet's flow, or NoFlow.
func (g *Generator) Flow(p Packet) int { return g.classifier.Flow(p) }

// Relays reports whether a node has to pass on a packet of a flow.
func (g *Generator) Relays(node int, p Packet) bool {
	_, own := g.ownAddresses[ownAddress{node, p.To}]
	return !own
}

// Run sends until the last flow stops or the context ends.
func (g *Generator) Run(ctx context.Context) {
	var transfers sync.WaitGroup
	for i, flow := range g.plan.Flows {
		for pair := range flow.Pairs {
			if flow.TCP {
				transfers.Go(func() { g.transfer(ctx, i, pair) })
			}
		}
	}
	g.sendUDP(ctx)
	transfers.Wait()
}

// Lateness says how long after their time packets were sent. Call it after Run has returned.
func (g *Generator) Lateness() *impairments.Lateness { return &g.late }

// Overflowed counts the packets that arrived and were lost because they were not read in time.
func (g *Generator) Overflowed() int64 { return g.overflowed.Load() }

// Close closes all sockets, and returns when nothing more will be counted.
func (g *Generator) Close() error {
	var errs []error
	for _, closer := range g.closers {
		errs = append(errs, closer.Close())
	}
	g.closers = nil
	g.receivers.Wait()
	return errors.Join(errs...)
}
