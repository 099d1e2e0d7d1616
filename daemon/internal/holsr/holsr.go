// Package holsr is Hierarchical OLSR (Ge, Lamont and Villasenor). It runs one
// core instance for each radio level, divides a level into clusters around the
// nodes that also have a higher one, keeps TCs within a cluster, and tells the
// level above of a cluster's members by HTC. Links, MPRs and shortest paths are
// the core's.
package holsr

import (
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
)

// A hierarchy is one node's part in all its levels.
type hierarchy struct {
	node *olsr.Node
	// levels begin with the lowest.
	levels []*level
	// top indexes the highest level on which the node has a symmetric neighbour.
	// It heads a cluster on each level below.
	top int
}

// Attach starts HOLSR on a node that has no instance yet.
func Attach(node *olsr.Node) {
	h := &hierarchy{node: node}
	var numbers []int
	for _, in := range node.Config().Interfaces {
		numbers = append(numbers, in.Level)
	}
	slices.Sort(numbers)
	for _, number := range slices.Compact(numbers) {
		h.levels = append(h.levels, newLevel(node, number))
	}
	if len(h.levels) > 1 {
		for _, l := range h.levels {
			l.announcer, l.seq = newAnnouncer(l.in), firstSeq(node)
			l.in.Plug(olsr.Hooks{Event: h.watchNeighbours})
		}
	}
	h.assignRoles()
	node.RouteWith(h.fill)
	olsr.Describe(node, "holsr", h.status)
}

// watchNeighbours keeps a node from heading a cluster that it could lead nowhere.
func (h *hierarchy) watchNeighbours(e olsr.Event) {
	if e.Kind != olsr.NeighbourUp && e.Kind != olsr.NeighbourDown {
		return
	}
	top := len(h.levels) - 1
	for top > 0 && !slices.ContainsFunc(h.levels[top].in.Neighbours(), (*olsr.Neighbour).Symmetric) {
		top--
	}
	if top != h.top {
		h.top = top
		h.assignRoles()
		h.node.RoutesChanged()
	}
}

// assignRoles makes the node an ordinary member of its top level. There it
// announces its networks, and its addresses on the idle levels above.
func (h *hierarchy) assignRoles() {
	for i, l := range h.levels {
		var networks []netip.Prefix
		var aliases []netip.Addr
		if i == h.top {
			networks = h.node.Config().Announce
			for _, idle := range h.levels[i+1:] {
				aliases = append(aliases, idle.addresses...)
			}
		}
		l.in.SetNetworks(networks)
		l.in.SetAliases(aliases)
		l.setHeading(i < h.top)
	}
}
