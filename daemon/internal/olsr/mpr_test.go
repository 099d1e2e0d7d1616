package olsr_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

func mprsOf(g *rig) string {
	g.nextHello(0)
	var chosen []int
	for _, n := range g.status().Neighbours {
		if n.MPR {
			chosen = append(chosen, number(n.Address))
		}
	}
	return fmt.Sprint(chosen)
}

func TestMPRSelection(t *testing.T) {
	type graph = map[int][]int
	type wills = map[int]uint8
	for name, c := range map[string]struct {
		twoHop   graph
		wills    wills
		coverage int
		want     string
	}{
		"of two equals, the lower address":          {graph{2: {4}, 3: {4}}, nil, 1, "[2]"},
		"a sole relay covers all that it reaches":   {graph{2: {4}, 3: {4, 5}}, nil, 1, "[3]"},
		"each sole relay":                           {graph{2: {4, 5}, 3: {4, 6}}, nil, 1, "[2 3]"},
		"WILL_ALWAYS, though it covers nothing":     {graph{2: {4}, 7: nil}, wills{7: 7}, 1, "[2 7]"},
		"never WILL_NEVER, though it alone reaches": {graph{2: {4}, 8: {9}}, wills{8: 0}, 1, "[2]"},
		"none for a symmetric neighbour":            {graph{2: {3}, 3: {2}}, nil, 1, "[]"},
		"willingness before reach":                  {graph{2: {7, 8}, 3: {7}, 4: {8}}, wills{3: 6, 4: 6}, 1, "[3 4]"},
		"reach before address":                      {graph{2: {7}, 3: {8}, 4: {7, 8}}, nil, 1, "[4]"},
		"degree breaks a tie in reach":              {graph{2: {7}, 3: {7, 8}, 4: {8, 9}}, nil, 1, "[3 4]"},
		"two for each with coverage 2":              {graph{2: {7}, 3: {7}, 4: {7}}, nil, 2, "[2 3]"},
		"all that there are, if fewer":              {graph{2: {7}, 3: {7, 8}, 4: nil}, nil, 3, "[2 3]"},
	} {
		g := newRig(t, 1, fmt.Sprint("mpr_coverage=", c.coverage))
		for k, reach := range c.twoHop {
			hello := g.hello(k, block(symmetric, us), block(symmetric, reach...))
			if will, ok := c.wills[k]; ok {
				hello = hello.willing(will)
			}
			g.from(k, hello)
		}
		expect(t, name, mprsOf(g), c.want)
	}
}

func TestANeighbourThatIsOnlyHeardNeedsARelay(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 3)
	g.from(3, g.hello(3))
	expect(t, "MPRs", mprsOf(g), "[2]")
}

func TestMPRsAreChosenForEachInterface(t *testing.T) {
	g := newRig(t, 2)
	g.meet(2, symmetric, 9)
	g.meet(4, symmetric, 3)
	g.from(other+3, g.hello(3, block(symmetric, other+us, 9)))
	expect(t, "MPRs", mprsOf(g), "[2 3]")
}

func TestTheSideOfAGridWithDiagonalsChoosesOnlyTheCentre(t *testing.T) {
	net := simnet.New(t, 1)
	n := net.Grid(3, 3)
	for _, corner := range []int{0, 1, 3, 4} {
		net.Link(n[corner], n[corner+4])
		net.Link(n[corner+1], n[corner+3])
	}
	net.Run(15 * second)
	for _, side := range []int{1, 3, 5, 7} {
		for _, neighbour := range n[side].Status().Neighbours {
			expect(t, fmt.Sprint(n[side], " chooses ", neighbour.Address), neighbour.MPR, neighbour.Address == n[4].Addr())
		}
	}
}

func TestMPRsCoverEveryTwoHopNodeAsOftenAsAsked(t *testing.T) {
	for coverage := 1; coverage <= 3; coverage++ {
		net := simnet.New(t, uint64(coverage), fmt.Sprint("mpr_coverage=", coverage))
		net.Random(40, 10)
		net.Run(12 * time.Second)
		for _, node := range net.Nodes {
			relays, chosen := map[netip.Addr]int{}, map[netip.Addr]int{}
			for _, neighbour := range node.Status().Neighbours {
				for _, two := range neighbour.TwoHop {
					relays[two]++
					if neighbour.MPR {
						chosen[two]++
					}
				}
			}
			for two, count := range relays {
				direct := slices.ContainsFunc(node.Peers(), func(p *simnet.Node) bool { return p.Addr() == two })
				if !direct && chosen[two] < min(count, coverage) {
					t.Errorf("%v covers %v with %d of %d relays; want %d", node, two, chosen[two], count, coverage)
				}
			}
		}
	}
}
