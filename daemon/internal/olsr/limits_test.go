package olsr_test

import (
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestAFloodOfInventionsTakesBoundedMemoryAndSparesTheRealNodes(t *testing.T) {
	const mebibyte = 1 << 20
	next := 1000
	invent := func(count int) (nodes []int) {
		for range count {
			next++
			nodes = append(nodes, next)
		}
		return nodes
	}
	for name, flood := range map[string]func(g *rig) (source int, m message){
		"originators": func(g *rig) (int, message) { return 2, g.tc(invent(1)[0], 1, invent(8)...) },
		"edges":       func(g *rig) (int, message) { return 2, g.tc(invent(1)[0], 1, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20) },
		"aliases":     func(g *rig) (int, message) { return 2, g.mid(invent(1)[0], invent(8)...) },
		"networks":    func(g *rig) (int, message) { k := invent(1)[0]; return 2, g.hna(k, ip(k).String()+"/32") },
		"neighbours": func(g *rig) (int, message) {
			k := invent(1)[0]%(other-1000) + 1000
			return k, g.hello(k, block(symmetric, us), block(symmetric, invent(8)...))
		},
		"unknown types": func(g *rig) (int, message) { return 2, g.message(unknown, invent(1)[0], make([]byte, 400)) },
	} {
		t.Run(name, func(t *testing.T) {
			before := liveHeap()
			g := newRig(t, 1)
			g.meet(2, mpr, 3)
			g.from(2, g.tc(3, 1, 4).valid(time.Hour))
			for range 4 {
				for range 35_000 {
					source, m := flood(g)
					g.Receive(g.now, 0, ip(source), encode(0, m.valid(time.Hour)))
				}
				g.wait(2 * second)
				g.sent = nil
				if used := liveHeap() - before; used > 24*mebibyte {
					t.Fatalf("the Router holds %d MiB", used/mebibyte)
				}
			}
			expect(t, "refusals are counted", g.status().Counters.OverLimit > 0, true)
			g.from(2, g.tc(4, 1, 5))
			g.wait(2 * second)
			if routes := g.routes(); name != "neighbours" && routes != "2>2/1 3>2/2 4>2/3 5>2/4" || !strings.HasPrefix(routes, "2>2/1 3>2/2 4>2/3") {
				t.Errorf("routes after the flood: %.80s", routes)
			}
		})
	}
}

func TestAddressesThatComeAndGoAreReclaimed(t *testing.T) {
	g := newRig(t, 1)
	var early int
	for round := range 1000 {
		if round == 100 {
			early = liveHeap()
		}
		var visitors []int
		for i := range 50 {
			visitors = append(visitors, 100+50*round+i)
		}
		g.meet(2, symmetric, 3)
		g.from(2, g.tc(3, uint16(round), visitors...), g.mid(visitors[0], other+visitors[0]))
		g.wait(5 * second)
		expect(t, "routes", len(g.Routes()), 53)
	}
	if growth := liveHeap() - early; growth > 32<<10 {
		t.Errorf("45,000 more addresses left %d bytes behind", growth)
	}
	expect(t, "refused", g.status().Counters.OverLimit, 0)
}

// BenchmarkGrid runs one second of a settled network, whose cost is its floods.
func BenchmarkGrid(b *testing.B) {
	for _, metric := range []string{"hops", "etx"} {
		b.Run(metric, func(b *testing.B) {
			net := simnet.New(b, 1, "metric="+metric)
			net.Grid(20, 20)
			net.Run(30 * second)
			for b.Loop() {
				net.Run(second)
			}
		})
	}
}

// BenchmarkRouteComputation changes the edge on which 1,000 routes hang.
func BenchmarkRouteComputation(b *testing.B) {
	const nodes = 1000
	g := newRig(b, 1)
	for ansn := uint16(0); b.Loop(); ansn++ {
		if ansn%2048 == 0 { // before the hour is up
			g.meet(2, symmetric, 3)
			for k := 5; k < nodes; k++ {
				g.from(2, g.tc(k, 1, k+1, k+2, k+3, k+30, k+31, k-1, k-2, k-3).valid(time.Hour))
			}
		}
		g.from(2, g.tc(3, ansn, 5+int(ansn%2)))
		g.now += second
		g.Advance(g.now)
	}
}
