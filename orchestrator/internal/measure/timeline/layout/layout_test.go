package layout

import (
	"math"
	"reflect"
	"testing"
)

func link(graph [][]int, a, b int) { graph[a], graph[b] = append(graph[a], b), append(graph[b], a) }

func grid(side int) [][]int {
	graph := make([][]int, side*side)
	for node := range graph {
		if node%side > 0 {
			link(graph, node, node-1)
		}
		if node >= side {
			link(graph, node, node-side)
		}
	}
	return graph
}

func star(leaves int) [][]int {
	graph := make([][]int, leaves+1)
	for leaf := range leaves {
		link(graph, leaves, leaf)
	}
	return graph
}

func distance(p, q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

func TestNodesStandApartAndLinksAreShort(t *testing.T) {
	parts := make([][]int, 9)
	link(parts, 0, 4)
	link(parts, 1, 2)
	link(parts, 2, 8)
	for name, graph := range map[string][][]int{"empty": {}, "grid": grid(25), "star": star(30), "parts": parts} {
		points := Graph(graph)
		for a, p := range points {
			for b, q := range points[:a] {
				if !(distance(p, q) > 0.1) {
					t.Fatalf("%s: nodes %d and %d are at %v and %v", name, a, b, p, q)
				}
			}
			for _, b := range graph[a] {
				if d := distance(p, points[b]); d > 2 {
					t.Fatalf("%s: the link from %d to %d is %g long", name, a, b, d)
				}
			}
		}
	}
}

func TestGridIsUprightAndAlwaysTheSame(t *testing.T) {
	points := Graph(grid(8))
	if first, last := points[0], points[7]; min(math.Abs(first.X-last.X), math.Abs(first.Y-last.Y)) > 0.2 {
		t.Errorf("the first row runs from %v to %v", first, last)
	}
	if !reflect.DeepEqual(points, Graph(grid(8))) {
		t.Error("two layouts of one graph differ")
	}
}

func TestBesideKeepsClearOfTheArea(t *testing.T) {
	points, area := Graph(star(3)), Box{Point{-50, 0}, Point{600, 600}}
	Beside(points, area)
	if got := Bounds(points); got.Min.X <= area.Max.X || got.Min.Y < area.Min.Y || got.Max.Y > area.Max.Y {
		t.Errorf("%v is not beside %v", got, area)
	}
}

func BenchmarkGrid10000(b *testing.B) {
	graph := grid(100)
	for b.Loop() {
		Graph(graph)
	}
}
