package olsr

import (
	"cmp"
	"net/netip"
	"slices"
)

// A PathRule limits a search for shortest paths. The zero rule allows all.
type PathRule struct {
	// MaxHops bounds a path's length; 0 means no bound.
	MaxHops int
	// Transit reports whether a path may go on from a node, and Enter whether it
	// may reach the node at all. Both take main addresses, and nil allows all.
	Transit, Enter func(netip.Addr) bool
}

// A Path is the way to a node.
type Path struct {
	// NextHop is the first hop's address on the link from Interface, and
	// Neighbour its main address.
	NextHop, Neighbour netip.Addr
	Interface          int
	Hops               int
	// Cost is UnitCost for each hop, or for each expected transmission.
	Cost uint32
}

// A tree is the result of the search under one rule.
type tree struct {
	rule   PathRule
	labels []label
}

// A label is the best way to a node that a search has found.
type label struct {
	cost   uint32
	parent id
	// via indexes the first hops, which are in order of preference.
	via  uint16
	hops uint16
}

// rank orders labels by cost and then by first hop, in one comparison.
func (l label) rank() uint64 { return uint64(l.cost)<<viaBits | uint64(l.via) }

// A firstHop is a neighbour's best link, as it was during the last search.
type firstHop struct {
	link      *Link
	neighbour id
}

// SetPathRules replaces the one search without limits by several. A node gets
// the path of the first rule that reaches it. Call PathsChanged when the rules'
// answers change.
func (in *Instance) SetPathRules(rules ...PathRule) {
	in.trees = make([]tree, max(len(rules), 1))
	for i, rule := range rules {
		in.trees[i].rule = rule
	}
	in.recomputePaths()
}

// PathsChanged counts a change, and has the instance's paths and the node's
// routes computed anew.
func (in *Instance) PathsChanged() {
	in.node.changed = true
	in.recomputePaths()
}

func (in *Instance) recomputePaths() {
	in.pathsStale = true
	in.node.scheduleRoutes()
}

// affectsPaths reports whether an arc that now has a cost is part of a path, or
// would make a better one. Most changes do neither.
func (in *Instance) affectsPaths(s ownedArcs, to id, cost uint32) bool {
	from := s.from
	if e := &in.addresses.entries[from]; in.node.config.ETX && e.neighbour != nil {
		// A change to a neighbour's edges may switch between its two sets of arcs.
		return s.added == EdgeAdded || e.origin == nil || len(e.origin.edges.arcs) == 0
	}
	for i := range in.trees {
		t := &in.trees[i]
		start, end := t.label(from), t.label(to)
		if start.cost == noCost {
			continue
		}
		if end.parent == from || cost != noCost && start.rank()+uint64(cost)<<viaBits < end.rank() {
			return true
		}
	}
	return false
}

func (t *tree) label(i id) label {
	if int(i) >= len(t.labels) {
		return label{cost: noCost}
	}
	return t.labels[i]
}

// label returns the way to a node under the first rule that has one.
func (in *Instance) label(i id) (label, bool) {
	for rule := range in.trees {
		if l := in.trees[rule].label(i); l.cost != noCost {
			return l, true
		}
	}
	return label{}, false
}

// compareLinks orders by cost, then by the speed of the interface.
func compareLinks(a, b *Link) int {
	return cmp.Or(cmp.Compare(a.cost, b.cost), compareSpeed(a, b))
}

// compareSpeed puts the faster interface first. A rate of 0, no limit, wraps
// round to the greatest.
func compareSpeed(a, b *Link) int {
	return cmp.Compare(uint64(b.port.Rate-1), uint64(a.port.Rate-1))
}

// computePaths finds the shortest paths of RFC 3626 §10. Of equal ones it takes
// the faster radio, then the more willing neighbour, then an MPR selector.
func (in *Instance) computePaths() {
	in.pathsStale = false
	in.prefetchGraph()
	in.firstHops = in.firstHops[:0]
	for _, nb := range in.neighbours {
		if l := nb.BestLink(); l != nil {
			in.firstHops = append(in.firstHops, firstHop{l, nb.id})
		}
	}
	merit := func(h firstHop) int {
		if nb := h.link.neighbour; nb.selector {
			return 2*int(nb.willingness) + 1
		}
		return 2 * int(h.link.neighbour.willingness)
	}
	slices.SortStableFunc(in.firstHops, func(a, b firstHop) int {
		return cmp.Or(compareSpeed(a.link, b.link), merit(b)-merit(a))
	})
	for i := range in.trees {
		in.search(&in.trees[i])
	}
}

func (in *Instance) search(t *tree) {
	addresses, queue := &in.addresses, &in.frontier
	labels := slices.Grow(t.labels[:0], len(addresses.entries))[:len(addresses.entries)]
	for i := range labels {
		labels[i] = label{cost: noCost}
	}
	t.labels, labels[self].cost = labels, 0
	queue.reset(in.node.config.ETX)
	for via, hop := range in.firstHops {
		if t.rule.Enter == nil || t.rule.Enter(hop.link.neighbour.address) {
			labels[hop.neighbour] = label{cost: hop.link.cost, parent: self, via: uint16(via), hops: 1}
			queue.push(hop.neighbour, labels[hop.neighbour])
		}
	}
	main, filtered := addresses.main, t.rule.Enter != nil || len(in.hooks.arc) > 0
	for from, cost, ok := queue.pop(); ok; from, cost, ok = queue.pop() {
		here := labels[from]
		if cost != here.cost || int(here.hops) == t.rule.MaxHops {
			continue
		}
		arcs := in.arcsFrom(from)
		if len(arcs) == 0 || t.rule.Transit != nil && !t.rule.Transit(addresses.addr(from)) {
			continue
		}
		rank := here.rank()
		for i := range arcs {
			to, step := main[arcs[i].to], arcs[i].cost
			// An arc that has noCost ranks below even a node that is not reached.
			if rank+uint64(step)<<viaBits >= labels[to].rank() {
				continue
			}
			if cost+step > maxPathCost || filtered && !in.allows(t, from, to) {
				continue
			}
			labels[to] = label{cost: cost + step, parent: from, via: here.via, hops: here.hops + 1}
			queue.push(to, labels[to])
		}
	}
}

// arcsFrom returns the links by which a path may leave a node. For a neighbour
// the RFC reads its HELLOs. Under ETX its TCs are taken where there are any, as
// other nodes see those costs too, and all must agree to be free of loops.
func (in *Instance) arcsFrom(i id) []arc {
	e := &in.addresses.entries[i]
	var edges []arc
	if e.origin != nil {
		edges = e.origin.edges.arcs
	}
	switch nb := e.neighbour; {
	case nb == nil || !nb.symmetric:
		return edges
	case nb.willingness == WillNever:
		return nil
	case in.node.config.ETX && len(edges) > 0:
		return edges
	default:
		return nb.twoHop.arcs
	}
}

func (in *Instance) allows(t *tree, from, to id) bool {
	start, end := in.addresses.addr(from), in.addresses.addr(to)
	for _, allowed := range in.hooks.arc {
		if !allowed(start, end) {
			return false
		}
	}
	return t.rule.Enter == nil || t.rule.Enter(end)
}

// path returns the way to the node that has an address.
func (in *Instance) path(address id) (Path, bool) {
	l, reached := in.label(address)
	if !reached {
		l, _ = in.label(in.addresses.main[address])
	}
	return in.pathOf(l)
}

func (in *Instance) pathOf(l label) (Path, bool) {
	if l.cost == noCost || l.hops == 0 {
		return Path{}, false
	}
	link := in.firstHops[l.via].link
	return Path{
		NextHop: link.address, Neighbour: link.neighbour.address, Interface: link.port.index,
		Hops: int(l.hops), Cost: l.cost,
	}, true
}

// Path returns the way to the node that has an address, as of the last
// computation of routes.
func (in *Instance) Path(address netip.Addr) (Path, bool) {
	if i := in.addresses.lookup(address); i != none {
		return in.path(i)
	}
	return Path{}, false
}

// PathBy is Path under one rule alone, to the node of a main address.
func (in *Instance) PathBy(rule int, main netip.Addr) (Path, bool) {
	if i := in.addresses.lookup(main); i != none {
		return in.pathOf(in.trees[rule].label(i))
	}
	return Path{}, false
}

// Paths yields the way to each address that can be reached, aliases included,
// as of the last computation of routes. The order is the same in every run.
func (in *Instance) Paths(yield func(netip.Addr, Path) bool) {
	for i := range id(len(in.addresses.entries)) {
		if p, ok := in.path(i); ok && !yield(in.addresses.addr(i), p) {
			return
		}
	}
}
