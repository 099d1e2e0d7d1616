package forwarding

import "slices"

// A Severed link joined two nodes both ways, and is down.
type Severed [2]int

// CutOff counts the live nodes that some links, and the end of one node's daemon,
// have parted from the largest piece of the component that they were in. ended is
// -1 for no node. The links in spared are down too, but count as if they were not.
func (n *Network) CutOff(severed, spared []Severed, ended int) (cutOff int) {
	if len(severed) == 0 && ended == nowhere {
		return 0
	}
	n.labelComponents()
	// Each node leads to the one that stands for its piece.
	parent := slices.Clone(n.survey.component)
	root := func(node int32) int32 {
		for parent[node] != node {
			node, parent[node] = parent[node], parent[parent[node]]
		}
		return node
	}
	join := func(links ...Severed) {
		for _, link := range links {
			if parent[link[0]] != nowhere && parent[link[1]] != nowhere {
				parent[root(int32(link[0]))] = root(int32(link[1]))
			}
		}
	}
	join(spared...)
	sizes := make([]int, len(parent))
	for node, alive := range n.alive {
		if alive {
			sizes[root(int32(node))]++
		}
	}
	if ended != nowhere && parent[ended] == nowhere {
		parent[ended] = int32(ended)
		for _, p := range n.peers[ended] {
			join(Severed{ended, int(p.node)})
		}
		join(spared...)
	}
	join(severed...)
	largest := make([]int, len(parent))
	for piece, size := range sizes {
		if size > 0 {
			whole := root(int32(piece))
			cutOff, largest[whole] = cutOff+min(size, largest[whole]), max(size, largest[whole])
		}
	}
	return cutOff
}
