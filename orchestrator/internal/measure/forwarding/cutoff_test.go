package forwarding

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
)

// pieces returns the sets of live nodes that links join.
func (m *model) pieces() (all [][]int) {
	seen := map[int]bool{}
	for node := range m.routes {
		if !m.dead[node] && !seen[node] {
			all = append(all, slices.Sorted(maps.Keys(m.distances(node))))
			for _, member := range all[len(all)-1] {
				seen[member] = true
			}
		}
	}
	return all
}

func TestCutOffIsWhatEachComponentLosesBesideItsLargestPiece(t *testing.T) {
	const nodes = 10
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := &model{routes: make([]map[netip.Prefix]daemon.Route, nodes), up: map[direction]bool{}, dead: map[int]bool{}}
		n := New(testPlan(nodes))
		set := func(link Severed, up bool) {
			a, b := impairments.Port(2*link[0]), impairments.Port(2*link[1])
			m.up[direction{a, b}], m.up[direction{b, a}] = up, up
		}
		var severed, spared []Severed
		for a := range nodes {
			for b := range a {
				kind := random.IntN(20)
				set(Severed{a, b}, kind < 5)
				switch setTwoWay(n, a, b, kind < 3); kind {
				case 3:
					severed = append(severed, Severed{a, b})
				case 4:
					spared = append(spared, Severed{a, b})
				}
			}
		}
		before, ended := m.pieces(), random.IntN(nodes+1)-1
		if m.dead[ended] = true; ended != nowhere {
			n.SetAlive(ended, false)
		}
		for _, link := range severed {
			set(link, false)
		}
		want := 0
		for _, whole := range before {
			largest := 0
			for _, piece := range m.pieces() {
				if slices.Contains(whole, piece[0]) {
					want, largest = want+len(piece), max(largest, len(piece))
				}
			}
			want -= largest
		}
		if got := n.CutOff(severed, spared, ended); got != want {
			t.Fatalf("seed %d: %d cut off, want %d", seed, got, want)
		}
	}
}
