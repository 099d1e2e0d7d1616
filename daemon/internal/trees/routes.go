package trees

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
)

// The rules for paths while trees carry the data. A node two hops away is a
// neighbour's neighbour in any tree, so that shortcut cannot loop.
const (
	nearRule = iota
	treeRule
)

func (f *forest) setPathRules() {
	if f.mode.routesByTrees() {
		f.in.SetPathRules(olsr.PathRule{MaxHops: 2}, olsr.PathRule{Enter: f.isMember})
	} else {
		f.in.SetPathRules()
	}
	f.node.RoutesChanged()
}

// fill makes the node's table. A packet for another tree climbs toward the root
// until it meets a node that holds its exit, and descends from there.
func (f *forest) fill(t *olsr.Table) {
	t.AddHosts(f.in)
	if !f.mode.routesByTrees() {
		t.AddNetworks(f.in)
		f.countKnown()
		return
	}
	t.AddAnnounced(f.in.Announcements(func(gateway netip.Addr) (olsr.Path, bool) { return f.in.PathBy(treeRule, gateway) }))
	for _, e := range f.exits.list {
		if next := f.toward(e.tree, e.leaf); next != nil {
			f.routeVia(t, next.node, e.prefixes)
		}
	}
	mesh := f.node.Config().MeshPrefixes
	if f.super != nil {
		// A root knows the whole mesh. A gateway's default route would only bring the rest of it back.
		for _, p := range mesh {
			t.Refuse(p)
		}
		return
	}
	f.routeVia(t, f.branch.parent, f.members.roster.upward)
	f.routeVia(t, f.branch.parent, mesh)
	f.routeVia(t, f.branch.parent, []netip.Prefix{netip.PrefixFrom(f.self, 0)})
}

// routeVia hands destinations to a neighbour. How far they are is not known here.
func (f *forest) routeVia(t *olsr.Table, neighbour netip.Addr, prefixes []netip.Prefix) {
	link := f.linkTo(neighbour)
	if link == nil {
		return
	}
	for _, p := range prefixes {
		t.Add(p, olsr.Path{NextHop: link.Address(), Interface: link.Interface(), Hops: 1, Cost: link.Cost()})
	}
}
