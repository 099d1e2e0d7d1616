package simnet

import "math"

// AddMany adds count nodes, each as Add does.
func (n *Network) AddMany(count int, levels ...int) []*Node {
	nodes := make([]*Node, count)
	for i := range nodes {
		nodes[i] = n.Add(levels...)
	}
	return nodes
}

// Chain links each node to the next.
func (n *Network) Chain(nodes ...*Node) {
	for i := 1; i < len(nodes); i++ {
		n.Link(nodes[i-1], nodes[i])
	}
}

// Line adds a chain of nodes.
func (n *Network) Line(count int) []*Node {
	nodes := n.AddMany(count)
	n.Chain(nodes...)
	return nodes
}

// Grid adds nodes row by row, each linked to those beside, above and below it.
func (n *Network) Grid(columns, rows int) []*Node {
	nodes := n.AddMany(columns * rows)
	for i, node := range nodes {
		if i%columns > 0 {
			n.Link(nodes[i-1], node)
		}
		if i >= columns {
			n.Link(nodes[i-columns], node)
		}
	}
	return nodes
}

// A Point is a place in the unit square.
type Point struct{ X, Y float64 }

// Scatter draws a place for each of count nodes.
func (n *Network) Scatter(count int) []Point {
	points := make([]Point, count)
	for i := range points {
		points[i] = Point{n.Rand.Float64(), n.Rand.Float64()}
	}
	return points
}

// Disk links on one level the nodes whose places are within reach of each other,
// and cuts the rest. Call it again after moving the places.
func (n *Network) Disk(nodes []*Node, places []Point, level int, reach float64) {
	for i, a := range nodes {
		for j, b := range nodes[:i] {
			// The conversions keep a fused multiply-add from moving the boundary.
			dx, dy := places[i].X-places[j].X, places[i].Y-places[j].Y
			if float64(dx*dx)+float64(dy*dy) <= reach*reach {
				n.Link(a, b, level)
			} else {
				n.Cut(a, b, level)
			}
		}
	}
}

// Reach is the range at which count scattered nodes have about that mean degree.
func Reach(count int, degree float64) float64 {
	return math.Sqrt(degree / (math.Pi * float64(count)))
}

// Random adds a disk graph of about that mean degree. It may have several parts.
func (n *Network) Random(count int, degree float64) []*Node {
	nodes := n.AddMany(count)
	n.Disk(nodes, n.Scatter(count), 1, Reach(count, degree))
	return nodes
}
