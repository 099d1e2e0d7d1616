package forwarding

import (
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// graph is the nodes that are alive and the links that are up.
type graph struct {
	plan  *topologies.Plan
	alive []bool
	up    map[direction]bool
	// peers lists the two-way links of each node.
	peers [][]peer
}

func newGraph(plan *topologies.Plan) graph {
	count := len(plan.Nodes)
	return graph{plan: plan, alive: slices.Repeat([]bool{true}, count), up: map[direction]bool{}, peers: make([][]peer, count)}
}

// setLink records one direction of a link, and reports whether that brought it up or down.
func (g *graph) setLink(from, to impairments.Port, up bool) (changed bool) {
	forward, reverse := direction{from, to}, direction{to, from}
	if g.up[forward] == up {
		return false
	}
	if up {
		g.up[forward] = true
	} else {
		delete(g.up, forward)
	}
	if a, b := g.plan.Ports[from].Node, g.plan.Ports[to].Node; g.up[reverse] {
		g.setPeer(a, peer{int32(b), forward}, up)
		g.setPeer(b, peer{int32(a), reverse}, up)
	}
	return true
}

type direction struct{ from, to impairments.Port }

type peer struct {
	node int32
	direction
}

// TwoWay reports whether both directions between two ports are up.
func (g *graph) TwoWay(a, b impairments.Port) bool {
	return g.up[direction{a, b}] && g.up[direction{b, a}]
}

func (g *graph) setPeer(node int, p peer, linked bool) {
	if linked {
		g.peers[node] = append(g.peers[node], p)
		return
	}
	g.peers[node] = slices.DeleteFunc(g.peers[node], func(q peer) bool { return q == p })
}

// search fills distance with the hops from a node to each live node over
// two-way links, and returns the nodes reached, nearest first, in order[:0].
// It passes over every node whose distance is not nowhere.
func (g *graph) search(from int32, distance, order []int32) []int32 {
	distance[from] = 0
	order = append(order[:0], from)
	for i := 0; i < len(order); i++ {
		at := order[i]
		for _, p := range g.peers[at] {
			if distance[p.node] == nowhere && g.alive[p.node] {
				distance[p.node] = distance[at] + 1
				order = append(order, p.node)
			}
		}
	}
	return order
}

func fill(values []int32, value int32) {
	for i := range values {
		values[i] = value
	}
}
