package generate

import (
	"fmt"
	"math"
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/linkstream"
)

func built(t *testing.T, source string, seed uint64) *Network {
	t.Helper()
	g, _ := Find(source)
	n, err := g.Build(source, seed, false, nil)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// parts counts the connected sets of ports.
func parts(n *Network) int {
	p, count := linkstream.NewParts(len(n.Nodes)), 0
	for _, l := range n.Links {
		p.Join(l.A, l.B)
	}
	for i := range n.Nodes {
		if p.Root(i) == i {
			count++
		}
	}
	return count
}

func TestRegularShapes(t *testing.T) {
	for source, want := range map[string][2]int{"line:1": {1, 0}, "line:5": {5, 4}, "ring:3": {3, 3}, "Ring:8": {8, 8}, "grid:10x10": {100, 180}, "grid:3X2": {6, 7}} {
		n := built(t, source, 1)
		if got := [2]int{len(n.Nodes), len(n.Links)}; got != want || parts(n) != 1 {
			t.Errorf("%s has %v nodes and links in %d parts, want %v in one", source, got, parts(n), want)
		}
		for _, l := range n.Links {
			a, b := n.Nodes[l.A].Track[0], n.Nodes[l.B].Track[0]
			if d := math.Hypot(a.X-b.X, a.Y-b.Y); math.Abs(d-spacing) > 0.02 {
				t.Errorf("%s has a link of %v m", source, d)
			}
		}
	}
}

func TestRandomIsAConnectedDiskGraph(t *testing.T) {
	for seed := range uint64(10) {
		for _, size := range []int{1, 2, 12, 60, 500} {
			n := built(t, fmt.Sprint("random:", size), seed)
			inReach := 0
			for i, a := range n.Nodes {
				for _, b := range n.Nodes[:i] {
					if math.Hypot(a.Track[0].X-b.Track[0].X, a.Track[0].Y-b.Track[0].Y) <= reach {
						inReach++
					}
				}
			}
			degree := 2 * float64(len(n.Links)) / float64(size)
			if parts(n) != 1 || inReach != len(n.Links) || size == 500 && math.Abs(degree-10) > 0.8 {
				t.Errorf("%d nodes, seed %d: %d parts, %d links for %d pairs in reach, degree %v", size, seed, parts(n), len(n.Links), inReach, degree)
			}
		}
	}
}

func TestEveryLevelIsConnected(t *testing.T) {
	for size := 1; size < 3000; size += 1 + size/8 {
		n := built(t, fmt.Sprint("levels:", size), uint64(size))
		for _, l := range n.Links {
			if n.Ports[l.A].Radio != n.Ports[l.B].Radio {
				t.Fatalf("%d nodes: a link joins two radios", size)
			}
		}
		if parts(n) != 3 {
			t.Errorf("%d nodes: the three levels are in %d parts", size, parts(n))
		}
	}
	var perLevel [3]int
	for _, port := range built(t, "levels:10000", 1).Ports {
		perLevel[port.Radio]++
	}
	if perLevel != [3]int{10_000, 400, 16} {
		t.Errorf("the levels have %v nodes", perLevel)
	}
}
