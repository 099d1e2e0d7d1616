package planner

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// among returns the nodes that a flow's pairs are drawn from whatever the links, or nil if they must be connected.
func (p *planner) among(key document.Field[string]) (nodes []int, err error) {
	group, word := p.groups[key.V], strings.ToLower(key.V)
	switch isWord := word == "connected" || word == "all"; {
	case isWord && group != nil:
		return nil, key.Errorf("%q is also the name of a group; rename the group", key.V)
	case !key.Given() || word == "connected":
		return nil, nil
	case word == "all":
		for node := range p.plan.Nodes {
			group = append(group, node)
		}
	case group == nil:
		names := append([]string{"connected", "all"}, slices.Sorted(maps.Keys(p.groups))...)
		return nil, key.Errorf("no group %q; %s", key.V, suggest.Nearest(key.V, names, "write "+suggest.Or(names)))
	}
	if len(group) < 2 {
		return nil, key.Errorf("%q is one node, and a pair takes two", key.V)
	}
	return group, nil
}

// untimed returns the names of the flows whose start is ours to choose.
func (p *planner) untimed() map[string]bool {
	names := map[string]bool{}
	for _, entry := range p.Keys.Traffic {
		names[entry.Key] = !entry.V.Start.Given() && entry.V.Pairs.V > 0
	}
	return names
}

// spreadOverContacts is for a recording in which few nodes are connected at a time,
// where flows of one drawn pair each would all take the same one. It gives each a
// contact of its own, and starts it with that, for as long as there are new ones.
func (p *planner) spreadOverContacts(wanted []int) {
	var flows []*plan.Flow
	untimed := p.untimed()
	for i := range p.plan.Flows {
		if flow := &p.plan.Flows[i]; wanted[i] == 1 && flow.Pairs != nil && untimed[flow.Name] {
			flows = append(flows, flow)
		}
	}
	if !p.plan.Replay || len(flows) < 2 {
		return
	}
	start, up, taken := flows[0].Start, map[[2]impairments.Port]bool{}, map[[2]int]bool{}
	var waited bool
	give := func(at time.Duration, link [2]impairments.Port) {
		a, b := p.plan.Ports[link[0]].Node, p.plan.Ports[link[1]].Node
		ends := [2]int{min(a, b), max(a, b)}
		if len(flows) > 0 && at < flows[0].Stop && up[link] && up[[2]impairments.Port{link[1], link[0]}] && !taken[ends] {
			flows[0].Start, flows[0].Pairs = at, p.drawAmong([][]int{ends[:]}, flows[0].Name, 1)
			flows, taken[ends], waited = flows[1:], true, waited || at > start
		}
	}
	for at, link := range p.network.Changes(p.plan.Duration) {
		if at > start && len(taken) == 0 {
			connected := 0
			for _, set := range p.connected(up) {
				connected += len(set) * (len(set) - 1)
			}
			if connected >= min(len(flows), len(p.plan.Nodes)*(len(p.plan.Nodes)-1)) {
				return
			}
			for _, link := range slices.SortedFunc(maps.Keys(up), func(a, b [2]impairments.Port) int { return slices.Compare(a[:], b[:]) }) {
				give(start, link)
			}
		}
		key := [2]impairments.Port{link.From, link.To}
		if up[key] = link.Up; at > start {
			give(at, key)
		}
		if !link.Up {
			delete(up, key)
		}
		if len(flows) == 0 {
			break
		}
	}
	if waited {
		p.note("few nodes are connected at a time, so flows of one drawn pair each take a contact of their own and start with it; among: all draws from every node")
	}
}

// drawPairs follows the links up to the start of each flow that has the key pairs.
// It returns the names of those that find nobody connected.
func (p *planner) drawPairs(wanted []int) (idle []string) {
	var waiting []int
	for i, count := range wanted {
		if count > 0 {
			waiting = append(waiting, i)
		}
	}
	if len(waiting) == 0 {
		return nil
	}
	flows := p.plan.Flows
	slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(flows[a].Start, flows[b].Start) })
	up := map[[2]impairments.Port]bool{}
	drawBefore := func(t time.Duration) {
		if len(waiting) == 0 || flows[waiting[0]].Start >= t {
			return
		}
		parts := p.connected(up)
		for ; len(waiting) > 0 && flows[waiting[0]].Start < t; waiting = waiting[1:] {
			flow := &flows[waiting[0]]
			if flow.Pairs = p.drawAmong(parts, flow.Name, wanted[waiting[0]]); flow.Pairs == nil {
				idle = append(idle, flow.Name)
			}
		}
	}
	for at, link := range p.network.Changes(flows[waiting[len(waiting)-1]].Start) {
		drawBefore(at)
		if key := [2]impairments.Port{link.From, link.To}; link.Up {
			up[key] = true
		} else {
			delete(up, key)
		}
	}
	drawBefore(math.MaxInt64)
	return idle
}

// awaitContact has the flows that found nobody connected, and whose start is not
// given, begin with the next two-way link. It reports whether there are any.
func (p *planner) awaitContact() (moved bool) {
	up := map[[2]impairments.Port]bool{}
	var first time.Duration
	for at, link := range p.network.Changes(p.plan.Duration) {
		up[[2]impairments.Port{link.From, link.To}] = link.Up
		if at > p.plan.Warmup && link.Up && up[[2]impairments.Port{link.To, link.From}] {
			first = at
			break
		}
	}
	untimed := p.untimed()
	for i, flow := range p.plan.Flows {
		if first > 0 && first < flow.Stop && flow.Pairs == nil && untimed[flow.Name] {
			p.plan.Flows[i].Start, moved = first, true
		}
	}
	if moved {
		p.note("no two nodes are connected at warmup, so flows between drawn pairs start with the next link, at %s", units.Seconds(first))
	}
	return moved
}

// connected returns the sets of two nodes or more that two-way links join, each in order.
func (p *planner) connected(up map[[2]impairments.Port]bool) [][]int {
	parts := linkstream.NewParts(len(p.plan.Nodes))
	for link := range up {
		if up[[2]impairments.Port{link[1], link[0]}] {
			parts.Join(p.plan.Ports[link[0]].Node, p.plan.Ports[link[1]].Node)
		}
	}
	var sets [][]int
	index := map[int]int{}
	for node := range p.plan.Nodes {
		if root := parts.Root(node); parts.Size(root) > 1 {
			if _, known := index[root]; !known {
				index[root], sets = len(sets), append(sets, nil)
			}
			sets[index[root]] = append(sets[index[root]], node)
		}
	}
	return sets
}

// drawAmong draws ordered pairs, all equally likely. None repeats before all have been used.
func (p *planner) drawAmong(sets [][]int, flow string, count int) []plan.Pair {
	// Pairs are numbered set by set; ends has the number after each set's last.
	var total int64
	ends := make([]int64, len(sets))
	for i, set := range sets {
		total += int64(len(set)) * int64(len(set)-1)
		ends[i] = total
	}
	var pairs []plan.Pair
	draws, used := p.draws("pairs", flow), map[int64]bool{}
	for total > 0 && len(pairs) < count {
		if int64(len(used)) == total {
			clear(used)
		}
		n := draws.Below(total)
		if used[n] {
			continue
		}
		used[n] = true
		i := sort.Search(len(ends), func(i int) bool { return ends[i] > n })
		size, rest := int64(len(sets[i])), ends[i]-1-n
		from := rest % size
		pairs = append(pairs, p.pair(sets[i][from], sets[i][(from+1+rest/size)%size]))
	}
	return pairs
}
