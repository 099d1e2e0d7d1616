// Package layout finds positions for the nodes of a graph that has none, so that distances on the page follow hops.
// The same graph always gets the same picture, in a time that is close to linear in its size.
package layout

import (
	"cmp"
	"math"
	"slices"
)

// Point is a position. One hop is about one unit long.
type Point struct{ X, Y float64 }

// Box is an upright rectangle.
type Box struct{ Min, Max Point }

// Width is the box's extent along x.
func (b Box) Width() float64 { return b.Max.X - b.Min.X }

// Height is the box's extent along y.
func (b Box) Height() float64 { return b.Max.Y - b.Min.Y }

// Bounds returns the smallest box that holds the points.
func Bounds(points []Point) Box {
	if len(points) == 0 {
		return Box{}
	}
	b := Box{points[0], points[0]}
	for _, p := range points {
		b = Box{Point{min(b.Min.X, p.X), min(b.Min.Y, p.Y)}, Point{max(b.Max.X, p.X), max(b.Max.Y, p.Y)}}
	}
	return b
}

// Graph places each node, given the neighbours of each. The connected parts stand in rows, the largest first.
func Graph(neighbours [][]int) []Point {
	const gap, aspect = 1.0, 2.0
	type part struct {
		nodes  []int
		points []Point
		box    Box
	}
	var parts []part
	var area, widest float64
	for _, nodes := range components(neighbours) {
		points := connected(subgraph(neighbours, nodes))
		box := Bounds(points)
		parts = append(parts, part{nodes, points, box})
		area, widest = area+(box.Width()+gap)*(box.Height()+gap), max(widest, box.Width())
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(len(b.nodes), len(a.nodes)) })

	all := make([]Point, len(neighbours))
	width := max(widest, math.Sqrt(area*aspect))
	var corner Point
	var rowHeight float64
	for _, p := range parts {
		if corner.X+p.box.Width() > width {
			corner, rowHeight = Point{0, corner.Y + rowHeight + gap}, 0
		}
		for i, node := range p.nodes {
			all[node] = Point{corner.X + p.points[i].X - p.box.Min.X, corner.Y + p.points[i].Y - p.box.Min.Y}
		}
		corner.X, rowHeight = corner.X+p.box.Width()+gap, max(rowHeight, p.box.Height())
	}
	return all
}

// Beside scales and moves points so that they stand to the right of an area.
func Beside(points []Point, area Box) {
	size, own := max(area.Width(), area.Height(), 100), Bounds(points)
	scale := size / max(own.Width(), own.Height(), 6)
	for i, p := range points {
		points[i] = Point{
			X: area.Max.X + size/8 + (p.X-own.Min.X)*scale,
			Y: area.Min.Y + area.Height()/2 + (p.Y-own.Min.Y-own.Height()/2)*scale,
		}
	}
}

// components returns the nodes of each connected part, in ascending order.
func components(neighbours [][]int) [][]int {
	var parts [][]int
	walk := newWalk(neighbours)
	seen := make([]bool, len(neighbours))
	for node := range neighbours {
		if seen[node] {
			continue
		}
		part := slices.Sorted(slices.Values(walk.from(node, len(neighbours))))
		for _, member := range part {
			seen[member] = true
		}
		parts = append(parts, part)
	}
	return parts
}

// subgraph numbers the sorted nodes of one component from zero.
func subgraph(neighbours [][]int, nodes []int) [][]int {
	graph := make([][]int, len(nodes))
	for i, node := range nodes {
		for _, other := range neighbours[node] {
			j, _ := slices.BinarySearch(nodes, other)
			graph[i] = append(graph[i], j)
		}
	}
	return graph
}

// walk is a breadth-first search whose cost follows the nodes that it reaches.
type walk struct {
	neighbours [][]int
	hops       []int // -1 where the last search did not reach
	reached    []int
}

func newWalk(neighbours [][]int) *walk {
	return &walk{neighbours: neighbours, hops: slices.Repeat([]int{-1}, len(neighbours))}
}

// from returns up to limit nodes, nearest to start first. The slice is valid until the next search.
func (w *walk) from(start, limit int) []int {
	for _, node := range w.reached {
		w.hops[node] = -1
	}
	w.reached, w.hops[start] = append(w.reached[:0], start), 0
	for i := 0; i < len(w.reached) && len(w.reached) < limit; i++ {
		for _, next := range w.neighbours[w.reached[i]] {
			if w.hops[next] < 0 && len(w.reached) < limit {
				w.hops[next] = w.hops[w.reached[i]] + 1
				w.reached = append(w.reached, next)
			}
		}
	}
	return w.reached
}
