package linkstream

// Parts tells which nodes are connected. An entry is a node's parent, or for
// the root of a part the negative of its size.
type Parts []int

// NewParts returns nodes of which none is connected to another.
func NewParts(nodes int) Parts {
	p := make(Parts, nodes)
	for i := range p {
		p[i] = -1
	}
	return p
}

// Root returns the node that stands for a node's part.
func (p Parts) Root(node int) int {
	for p[node] >= 0 {
		node = p[node]
	}
	return node
}

// Size returns the number of nodes in a node's part.
func (p Parts) Size(node int) int { return -p[p.Root(node)] }

// Join connects two nodes.
func (p Parts) Join(a, b int) {
	if a, b = p.Root(a), p.Root(b); a == b {
		return
	}
	if p.Size(a) < p.Size(b) {
		a, b = b, a
	}
	p[a], p[b] = p[a]+p[b], a
}
