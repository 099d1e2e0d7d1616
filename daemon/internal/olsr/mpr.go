package olsr

import "cmp"

// mprSelection is the scratch space of MPR selection on one interface.
type mprSelection struct {
	candidates []candidate
	targets    []target
	// reach holds each candidate's pairs, end to end.
	reach []pair
}

// A candidate is a member of N that is willing to relay.
type candidate struct {
	neighbour *Neighbour
	// first and end delimit its pairs. Their number before poor ones were
	// dropped is its degree D(y).
	first, end, degree int
	preferred, chosen  bool
}

// A target is a member of N2.
type target struct {
	id id
	// best is the cost of the cheapest two-hop path, direct that of the link.
	best, direct uint32
	// relays counts the candidates in play that reach it, covered the chosen.
	relays, covered int
	// last is the last candidate that listed it, plus one.
	last int
}

// A pair says that a candidate reaches a target, and at what cost from here.
type pair struct {
	target int32
	cost   uint32
}

// MPRsChanged has the MPRs chosen anew before they are next needed.
func (in *Instance) MPRsChanged() { in.mprsStale = true }

// SelectMPRs brings the MPR set up to date (RFC 3626 §8.3), and reports whether
// it changed. The core calls it before each HELLO.
func (in *Instance) SelectMPRs() (changed bool) {
	if !in.mprsStale {
		return false
	}
	in.mprsStale = false
	for _, p := range in.ports {
		in.gatherCandidates(p)
		in.relays.choose(in.node.config.MPRCoverage, len(in.hooks.preferred) > 0)
	}
	for _, nb := range in.neighbours {
		mpr := nb.symmetric && applyHooks(in.hooks.chooseMPR, nb, nb.chosen)
		changed = changed || mpr != nb.mpr
		nb.mpr, nb.chosen = mpr, false
	}
	if changed {
		in.notify(Event{Kind: MPRSetChanged})
		if in.redundancy() == 1 {
			in.TC.Reset()
		}
	}
	return changed
}

// gatherCandidates builds N and N2 for one interface.
func (in *Instance) gatherCandidates(p *port) {
	c, t := &in.relays, &in.addresses
	c.candidates, c.targets, c.reach = c.candidates[:0], c.targets[:0], c.reach[:0]
	for _, nb := range in.neighbours {
		linkCost := noCost
		for _, l := range nb.links {
			if l.port == p {
				linkCost = min(linkCost, l.cost)
			}
		}
		if linkCost == noCost || nb.willingness == WillNever {
			continue
		}
		first, number := len(c.reach), len(c.candidates)+1
		for _, a := range nb.twoHop.arcs {
			to := t.main[a.to]
			if to == self || a.cost == noCost {
				continue
			}
			if t.mark[to] == 0 {
				c.targets = append(c.targets, target{id: to, best: noCost, direct: in.directCost(to)})
				t.mark[to] = int32(len(c.targets))
			}
			index, cost := t.mark[to]-1, linkCost+a.cost
			// A neighbour needs a relay only if its own link is much worse.
			if two := &c.targets[index]; two.last != number && !nearlyAsGood(two.direct, cost) {
				two.last, two.best = number, min(two.best, cost)
				c.reach = append(c.reach, pair{index, cost})
			}
		}
		c.candidates = append(c.candidates, candidate{
			neighbour: nb, first: first, end: len(c.reach), degree: len(c.reach) - first,
			preferred: all(in.hooks.preferred, nb),
		})
	}
	for _, two := range c.targets {
		t.mark[two.id] = 0
	}
	if in.node.config.ETX {
		c.dropPoorPairs()
	}
}

func (in *Instance) directCost(to id) uint32 {
	if nb := in.addresses.entries[to].neighbour; nb != nil {
		if l := nb.BestLink(); l != nil {
			return l.cost
		}
	}
	return noCost
}

// nearlyAsGood reports whether a cost is within a quarter of the best.
func nearlyAsGood(cost, best uint32) bool { return cost <= best+best/4 }

// dropPoorPairs lets a candidate cover a target only over a path that is nearly
// the best, since a flood over a lossy link seldom arrives.
func (c *mprSelection) dropPoorPairs() {
	for i := range c.candidates {
		y := &c.candidates[i]
		pairs := c.reach[y.first:y.end]
		y.end = y.first
		for _, p := range pairs {
			if nearlyAsGood(p.cost, c.targets[p.target].best) {
				c.reach[y.end] = p
				y.end++
			}
		}
	}
}

// choose runs the heuristic of RFC 3626 §8.3.1 and §16.2, first among the
// preferred candidates alone if there is a preference.
func (c *mprSelection) choose(coverage int, preference bool) {
	for i := range c.candidates {
		if y := &c.candidates[i]; y.neighbour.willingness >= WillAlways {
			if y.preferred {
				c.take(y)
			}
			y.neighbour.chosen = true
		}
	}
	c.cover(coverage)
	if !preference {
		return
	}
	for i := range c.candidates {
		y := &c.candidates[i]
		y.preferred = true
		if !y.chosen && y.neighbour.willingness >= WillAlways {
			c.take(y)
		}
	}
	c.cover(coverage)
}

// cover chooses among the preferred candidates until each target has its
// coverage or all that reach it.
func (c *mprSelection) cover(coverage int) {
	for i := range c.targets {
		c.targets[i].relays = 0
	}
	for _, y := range c.candidates {
		if y.preferred {
			for _, p := range c.reach[y.first:y.end] {
				c.targets[p.target].relays++
			}
		}
	}
	for i := range c.candidates {
		y := &c.candidates[i]
		for _, p := range c.reach[y.first:y.end] {
			if y.preferred && !y.chosen && c.targets[p.target].relays <= coverage {
				c.take(y)
			}
		}
	}
	for y := c.mostUseful(coverage); y != nil; y = c.mostUseful(coverage) {
		c.take(y)
	}
}

// mostUseful ranks by willingness, then by the targets that a candidate would
// help, then by degree. The lowest address wins a tie.
func (c *mprSelection) mostUseful(coverage int) (best *candidate) {
	bestGain := 0
	for i := range c.candidates {
		y := &c.candidates[i]
		if y.chosen || !y.preferred {
			continue
		}
		gain := 0
		for _, p := range c.reach[y.first:y.end] {
			if c.targets[p.target].covered < coverage {
				gain++
			}
		}
		if gain > 0 && (best == nil || cmp.Or(
			cmp.Compare(y.neighbour.willingness, best.neighbour.willingness), gain-bestGain, y.degree-best.degree) > 0) {
			best, bestGain = y, gain
		}
	}
	return best
}

func (c *mprSelection) take(y *candidate) {
	y.chosen, y.neighbour.chosen = true, true
	for _, p := range c.reach[y.first:y.end] {
		c.targets[p.target].covered++
	}
}
