package olsr

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"time"
)

// An arc is a link that another node says it has.
type arc struct {
	// to is the address as it was listed, which a MID may later show to be an
	// alias.
	to   id
	cost uint32
	// until is when the arc expires, or current.
	until time.Duration
}

// current is the time of the arcs that the last message listed. They expire
// with their set, so a message that repeats the last touches none of them.
const current = Never

// An arcSet is what one node's HELLOs or TCs list.
type arcSet struct {
	arcs []arc
	// digest stands for the body of the last message, or is 0.
	digest uint64
	// until is when the current arcs expire, and earliest when the first of the
	// others does.
	until, earliest time.Duration
}

// ownedArcs is an arc set with its place in an instance.
type ownedArcs struct {
	*arcSet
	from           id
	total          *int
	added, removed EventKind
}

func (in *Instance) twoHopOf(nb *Neighbour) ownedArcs {
	return ownedArcs{&nb.twoHop, nb.id, &in.twoHopCount, TwoHopAdded, TwoHopRemoved}
}

func (in *Instance) edgesOf(from id, o *origin) ownedArcs {
	return ownedArcs{&o.edges, from, &in.edgeCount, EdgeAdded, EdgeRemoved}
}

// digest hashes a body whose length is a multiple of 4. It is never 0.
func (in *Instance) digest(body []byte) uint64 {
	h := in.addresses.salt + uint64(len(body))
	for ; len(body) >= 8; body = body[8:] {
		h = mix(h, binary.LittleEndian.Uint64(body))
	}
	if len(body) >= 4 {
		h = mix(h, uint64(binary.LittleEndian.Uint32(body)))
	}
	return h | 1
}

// refresh takes a message that repeats the last one, and reports whether it did.
func (s *arcSet) refresh(digest uint64, until time.Duration) bool {
	if s.digest != digest || until < s.until {
		return false
	}
	s.until = until
	return true
}

// beginListing readies a set for the addresses of a new message. An arc that
// the message leaves out keeps its time, but does not outlive the message: a
// node that shortens its validity times thereby withdraws what it said before.
func (in *Instance) beginListing(s ownedArcs, digest uint64, until time.Duration) {
	for i := range s.arcs {
		a := &s.arcs[i]
		if a.until == current {
			a.until = s.until
		}
		a.until = min(a.until, until)
		in.addresses.mark[a.to] = int32(i + 1)
	}
	s.digest, s.until = digest, until
}

// list adds or refreshes one arc, between beginListing and endListing. An
// address that did not fit the table comes as none.
func (in *Instance) list(s ownedArcs, to id, cost uint32) {
	if to == none {
		s.digest = 0
		return
	}
	if at := in.addresses.mark[to]; at != 0 {
		a := &s.arcs[at-1]
		if a.until == current {
			cost = min(cost, a.cost)
		}
		if a.cost != cost {
			in.arcChanged(s, to, cost)
		}
		a.cost, a.until = cost, current
		return
	}
	if len(s.arcs) >= maxArcsPerNode || *s.total >= maxArcs {
		s.digest = 0
		in.overLimit()
		return
	}
	s.arcs = append(s.arcs, arc{to, cost, current})
	in.addresses.mark[to] = int32(len(s.arcs))
	*s.total++
	in.arcChanged(s, to, cost)
	in.notifyPair(s.added, s.from, in.addresses.main[to])
}

// endListing drops the arcs that the message left out if it was complete, and
// those that were withdrawn. It returns when the first of the rest expires.
func (in *Instance) endListing(s ownedArcs, complete bool) time.Duration {
	for i := range s.arcs {
		a := &s.arcs[i]
		in.addresses.mark[a.to] = 0
		if complete && a.until != current {
			a.until = expired
		}
	}
	s.earliest = expired
	return in.expireArcs(s, in.node.now)
}

// expireArcs drops the arcs that expired before a time, or all before Never. It
// returns when the first of the rest expires.
func (in *Instance) expireArcs(s ownedArcs, now time.Duration) time.Duration {
	if s.until < now {
		s.digest = 0
	}
	if min(s.until, s.earliest) < now {
		kept := s.arcs[:0]
		s.earliest = Never
		for _, a := range s.arcs {
			if a.until < now || a.until == current && s.until < now {
				*s.total--
				in.arcChanged(s, a.to, noCost)
				in.notifyPair(s.removed, s.from, in.addresses.main[a.to])
				continue
			}
			kept = append(kept, a)
			s.earliest = min(s.earliest, a.until)
		}
		if len(kept) < cap(kept)/4 {
			kept = append([]arc(nil), kept...)
		}
		s.arcs = kept
	}
	if len(s.arcs) == 0 {
		return Never
	}
	return min(s.until, s.earliest)
}

// arcChanged follows an arc that came, went or changed its cost.
func (in *Instance) arcChanged(s ownedArcs, to id, cost uint32) {
	in.node.changed = true
	if s.added == TwoHopAdded {
		in.mprsStale = true
	}
	if !in.pathsStale && in.affectsPaths(s, in.addresses.main[to], cost) {
		in.recomputePaths()
	}
}

func (in *Instance) targets(s *arcSet) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		for _, a := range s.arcs {
			if !yield(in.addresses.addr(in.addresses.main[a.to])) {
				return
			}
		}
	}
}

// TwoHop yields the main addresses of a neighbour's symmetric neighbours, other
// than us. One that it lists under two addresses comes twice.
func (in *Instance) TwoHop(nb *Neighbour) iter.Seq[netip.Addr] { return in.targets(&nb.twoHop) }
