package forwarding

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// Static works out the routes of the nodes that have `protocol: static`:
// shortest paths over the two-way links, to every address and announced network.
// A back end tells it of links and nodes at any time, and calls Update one call at a time.
type Static struct {
	// mu guards the graph, relinked and restarted.
	mu       sync.Mutex
	graph    graph
	relinked bool
	nodes    []int32
	targets  []target
	// given[i][j] is the first link from nodes[i] toward targets[j], as last handed out.
	given [][]direction
	// restarted marks the nodes whose tables may not hold what was handed out.
	restarted map[int32]bool
}

// target is a prefix and the nodes that have it. The nearest of them is routed to.
type target struct {
	prefix netip.Prefix
	owners []int32
}

var unrouted = direction{nowhere, nowhere}

// NewStatic returns the static routing of a plan, with every node alive and no link up.
func NewStatic(plan *topologies.Plan) *Static {
	s := &Static{graph: newGraph(plan), restarted: map[int32]bool{}}
	for _, port := range plan.Ports {
		s.targets = append(s.targets, target{hostPrefix(port.Address), []int32{int32(port.Node)}})
	}
	for i, node := range plan.Nodes {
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

// SetLinks takes the new state of some directions of links.
func (s *Static) SetLinks(links ...impairments.Link) {
	if len(s.nodes) == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, link := range links {
		s.relinked = s.graph.setLink(link.From, link.To, link.Up) || s.relinked
	}
}

// SetAlive takes a node's going or return. After a return, all its routes are handed out again, whether its table was lost or kept.
func (s *Static) SetAlive(node int, alive bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.graph.alive[node] != alive {
		s.graph.alive[node], s.restarted[int32(node)], s.relinked = alive, alive, true
	}
}

// Update hands apply, node by node, the changes that bring the live nodes' routes in line
// with the links. They hold until it returns. It costs nothing while nothing has changed.
func (s *Static) Update(apply func(node int, changes []daemon.RouteChange)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.relinked {
		return
	}
	s.relinked = false
	var changes []daemon.RouteChange
	n := &s.graph
	distance := make([]int32, len(n.alive))
	first := make([]direction, len(n.alive))
	order := make([]int32, 0, len(n.alive))
	for i, node := range s.nodes {
		if !n.alive[node] {
			continue
		}
		fill(distance, nowhere)
		n.firstLinks(n.search(node, distance, order), distance, first)
		restarted := s.restarted[node]
		delete(s.restarted, node)
		for j, t := range s.targets {
			link, hops := unrouted, int32(nowhere)
			for _, owner := range t.owners {
				if d := distance[owner]; d != nowhere && (hops == nowhere || d < hops) {
					link, hops = first[owner], d
				}
			}
			if link != s.given[i][j] || restarted && link != unrouted {
				changes = append(changes, s.change(int(node), t.prefix, s.given[i][j], link, int(hops)))
				s.given[i][j] = link
			}
		}
		if len(changes) > 0 {
			s.mu.Unlock() // links must not wait for the kernel
			apply(int(node), changes)
			s.mu.Lock()
			changes = changes[:0]
		}
	}
}

func (s *Static) change(node int, prefix netip.Prefix, old, link direction, hops int) daemon.RouteChange {
	plan := s.graph.plan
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
func (g *graph) firstLinks(order, distance []int32, first []direction) {
	first[order[0]] = unrouted
	for _, node := range order[1:] {
		best := direction{impairments.Port(len(g.plan.Ports)), 0}
		for _, p := range g.peers[node] {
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
