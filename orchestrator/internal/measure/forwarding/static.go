package forwarding

import (
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// Static works out the routes of the nodes that have `protocol: static`:
// shortest paths over the two-way links, to every address and announced network.
type Static struct {
	network *Network
	nodes   []int32
	targets []target
	// given[i][j] is the first link from nodes[i] toward targets[j], as last handed out.
	given [][]direction
	// doubted marks the nodes whose tables may not hold what was handed out.
	doubted map[int32]bool
}

// target is a prefix and the nodes that have it. The nearest of them is routed to.
type target struct {
	prefix netip.Prefix
	owners []int32
}

var unrouted = direction{nowhere, nowhere}

// NewStatic returns the static routing of a network, with no route handed out.
func NewStatic(n *Network) *Static {
	s := &Static{network: n, doubted: map[int32]bool{}}
	for _, port := range n.plan.Ports {
		s.targets = append(s.targets, target{hostPrefix(port.Address), []int32{int32(port.Node)}})
	}
	for i, node := range n.plan.Nodes {
		for _, prefix := range node.Announce {
			at := slices.IndexFunc(s.targets, func(t target) bool { return t.prefix == prefix })
			if at < 0 {
				at, s.targets = len(s.targets), append(s.targets, target{prefix: prefix})
			}
			s.targets[at].owners = append(s.targets[at].owners, int32(i))
		}
		if node.Routing.Kind == topologies.Static {
			s.nodes = append(s.nodes, int32(i))
		}
	}
	for range s.nodes {
		s.given = append(s.given, slices.Repeat([]direction{unrouted}, len(s.targets)))
	}
	return s
}

// Restart has the next Update hand out all of a node's routes, whether its table was lost or kept.
func (s *Static) Restart(node int) { s.doubted[int32(node)] = true }

// Update hands apply, node by node, the changes that bring the live nodes' routes
// in line with the links. They hold until it returns.
func (s *Static) Update(apply func(node int, changes []daemon.RouteChange)) {
	var changes []daemon.RouteChange
	n := s.network
	distance := make([]int32, len(n.tables))
	first := make([]direction, len(n.tables))
	order := make([]int32, 0, len(n.tables))
	for i, node := range s.nodes {
		if !n.alive[node] {
			continue
		}
		fill(distance, nowhere)
		n.firstLinks(n.search(node, distance, order), distance, first)
		doubted := s.doubted[node]
		delete(s.doubted, node)
		for j, t := range s.targets {
			link, hops := unrouted, int32(nowhere)
			for _, owner := range t.owners {
				if d := distance[owner]; d != nowhere && (hops == nowhere || d < hops) {
					link, hops = first[owner], d
				}
			}
			if link != s.given[i][j] || doubted && link != unrouted {
				changes = append(changes, s.change(int(node), t.prefix, s.given[i][j], link, int(hops)))
				s.given[i][j] = link
			}
		}
		if len(changes) > 0 {
			apply(int(node), changes)
			changes = changes[:0]
		}
	}
}

func (s *Static) change(node int, prefix netip.Prefix, old, link direction, hops int) daemon.RouteChange {
	plan := s.network.plan
	removed := link == unrouted
	if removed {
		link, hops = old, 0
	}
	return daemon.RouteChange{Removed: removed, Route: daemon.Route{
		Prefix:    prefix,
		NextHop:   plan.Ports[link.to].Address,
		Interface: slices.Index(plan.Nodes[node].Ports, link.from),
		Hops:      hops,
	}}
}

// firstLinks fills first with the link by which order[0] reaches each node of
// order. Of equal paths it takes the lowest ports, so that the choice does not
// depend on the order in which links came up.
func (n *Network) firstLinks(order, distance []int32, first []direction) {
	first[order[0]] = unrouted
	for _, node := range order[1:] {
		best := direction{impairments.Port(len(n.plan.Ports)), 0}
		for _, p := range n.peers[node] {
			if distance[p.node] != distance[node]-1 {
				continue
			}
			link := first[p.node]
			if p.node == order[0] {
				link = direction{p.to, p.from}
			}
			if link.from < best.from || link.from == best.from && link.to < best.to {
				best = link
			}
		}
		first[node] = best
	}
}
