// Package trees is OLSR trees: nodes form a forest around those with
// the most neighbours, flooding stays within a tree, and the roots run OLSR
// among themselves, one level up. Links, MPRs and the paths inside a tree are
// the core's.
//
// Messages only store what they say and call changed. All that follows from
// them is worked out in one place, update.
package trees

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// Config holds the extension's options.
type Config struct {
	// MaxDepth limits the trees that this node is the root of; 0 means no limit.
	MaxDepth int
	// Threshold is the number of known nodes above which trees are used; 0 means always.
	Threshold int
}

// The bounds of the extension's tables. What does not fit is dropped and counted.
const (
	// maxListed bounds the prefixes of all neighbours' reports together, and those of all other trees.
	maxListed = 1 << 16
	maxTrees  = 1 << 12
	// maxAdjacent bounds the trees next to one tree.
	maxAdjacent = 1 << 7
)

// A forest is one node's part in the trees.
type forest struct {
	Config
	node *olsr.Node
	in   *olsr.Instance
	self netip.Addr
	// interval is the TC interval, which sets the pace of all but Branch messages.
	interval time.Duration
	timer    *olsr.Timer
	// periodic sends the Members, Leaf and Super-Hello messages, in one packet.
	periodic *olsr.Periodic

	mode mode
	// branch is the node's place. Its root is invalid while the node is in no tree.
	branch branch
	// withdrawals counts the HELLOs that are yet to withdraw the last Branch.
	withdrawals int
	peers       map[netip.Addr]*peer
	members     members
	leaves      leaves
	exits       exits
	// super is nil unless the node is a root.
	super *superNode
	// version numbers the node's Super-TCs and Super-HNAs through all its times as a root.
	version uint16
	refresh *olsr.Periodic
	parts   assembler
}

// Attach starts the extension on a node that has no instance yet.
func Attach(node *olsr.Node, config Config) {
	in := node.AddFlatInstance()
	f := &forest{
		Config: config, node: node, in: in, self: in.Main(), interval: node.Config().TCInterval,
		peers: map[netip.Addr]*peer{}, version: randomNumber(node), mode: mode{steadySince: olsr.Never},
	}
	f.timer = node.NewTimer(f.update)
	f.periodic = in.Every(f.interval, f.sendPeriodic)
	f.refresh = in.Every(refreshIntervals*f.interval, f.sendRefresh)
	in.Plug(olsr.Hooks{Scope: f.scope, Accepted: f.noteMarks, WithHello: f.sendWithHello, Advertise: f.advertise, Event: f.hear})
	in.Handle(wire.TypeBranch, olsr.OneHop, f.receiveBranch)
	in.Handle(wire.TypeTreeMode, olsr.OneHop, f.receiveMode)
	in.Handle(wire.TypeTreeExits, olsr.OneHop, f.receiveExits)
	in.Handle(wire.TypeTreeMembers, olsr.Flooded, f.receiveMembers)
	in.Handle(wire.TypeLeaf, olsr.Flooded, f.receiveLeaf)
	for _, kind := range []wire.Type{wire.TypeSuperHello, wire.TypeSuperTC, wire.TypeSuperHNA} {
		in.Handle(kind, olsr.OneHop, f.receiveSuper)
	}
	node.RouteWith(f.fill)
	olsr.Describe(node, "trees", f.status)
	if config.Threshold == 0 {
		f.enter(uint32(treePhase))
	}
	f.changed()
}

func randomNumber(node *olsr.Node) uint16 { return uint16(node.Jitter(1 << 16)) }

// changed has update run once the packet in hand is done with.
func (f *forest) changed() { f.timer.NoLaterThan(f.node.Now()) }

// holds reports whether something that lasts until a time still does, and sees to an update when it ends.
func (f *forest) holds(until time.Duration) bool {
	if until < f.node.Now() {
		return false
	}
	f.timer.NoLaterThan(until + 1)
	return true
}

func (f *forest) validUntil(r *olsr.Received) time.Duration {
	return f.node.Now() + r.Vtime().Duration()
}

func (f *forest) hear(e olsr.Event) {
	switch e.Kind {
	case olsr.NeighbourUp, olsr.NeighbourDown:
		f.changed()
	case olsr.LinkChanged:
		// Routes to the parent and to exits name a link.
		f.node.RoutesChanged()
		f.changed()
	case olsr.AliasAdded, olsr.AliasRemoved, olsr.NetworksChanged:
		if f.super != nil {
			f.changed()
		}
	}
}

// update works from the neighbours upward, since each step rests on those before.
func (f *forest) update() {
	f.updatePeers()
	f.updateMode()
	f.updateBranch()
	if f.inTree() {
		f.updateMembers()
		f.updateLeaves()
		if f.super != nil {
			f.super.update()
		}
		f.updateExits()
	}
	f.markTCs()
}

func (f *forest) inTree() bool { return f.branch.root.IsValid() }

func (f *forest) sendPeriodic(timing olsr.Timing) bool {
	if !f.inTree() {
		return false
	}
	f.sendMembers(timing)
	f.sendLeaf(timing)
	if f.super != nil {
		f.super.sendHellos(timing)
	}
	return true
}

// sendSoon is for a change in what the periodic messages say.
func (f *forest) sendSoon() {
	f.periodic.Reset()
	f.periodic.SendSoon()
}

func (f *forest) sendRefresh(timing olsr.Timing) bool {
	if f.super != nil {
		f.super.originate(timing)
	}
	return f.super != nil
}

// floodAfresh is for a change in who listens to the node's TCs, MIDs and HNAs.
func (f *forest) floodAfresh() {
	for _, periodic := range []*olsr.Periodic{f.in.TC, f.in.MID, f.in.HNA} {
		periodic.Reset()
		periodic.SendSoon()
	}
}
