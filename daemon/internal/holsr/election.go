package holsr

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	// restartGap is how far a head's sequence number must fall back to be taken
	// as a new start.
	restartGap = 256
	// maxRecords bounds the heads that a node remembers having followed.
	maxRecords = 16
)

// An offer is a neighbour's last CIA.
type offer struct {
	cia
	from  netip.Addr
	until time.Duration
}

// A record is what a node last announced of a head.
type record struct {
	cia
	until time.Duration
}

// An election chooses a node's head on one level (paper §II.B.2).
//
// A node moves away from a head only on a newer sequence number than any that it
// has announced. A dead head makes none, so its members cannot count to infinity.
type election struct {
	// offers are in the order of their senders.
	offers []offer
	// chosen is what the node announces, and parent the neighbour that it follows.
	// With no head, both are zero.
	chosen cia
	parent netip.Addr
	// left holds the heads that the node followed lately.
	left []record
	// leaf says that no neighbour follows the node, so that any offer is safe.
	leaf bool
	// hold is how long such a record lasts.
	hold time.Duration
}

func (e *election) search(from netip.Addr) (int, bool) {
	return slices.BinarySearchFunc(e.offers, from, func(o offer, a netip.Addr) int { return o.from.Compare(a) })
}

// headOf returns a neighbour's head, or the zero address.
func (e *election) headOf(neighbour netip.Addr) netip.Addr {
	if at, found := e.search(neighbour); found {
		return e.offers[at].head
	}
	return netip.Addr{}
}

// hear takes a neighbour's CIA, and reports whether it may change the choice.
func (e *election) hear(o offer) bool {
	at, found := e.search(o.from)
	switch {
	case o.distance == lostHead:
		return e.forget(o.from)
	case !found:
		e.offers = slices.Insert(e.offers, at, o)
		return true
	}
	was := e.offers[at]
	e.offers[at] = o
	return was.head != o.head || was.distance != o.distance || o.from == e.parent || !e.parent.IsValid() ||
		compareHeads(o.onward(), e.chosen) < 0
}

// forget drops a neighbour's offer, and reports whether it had made one.
func (e *election) forget(neighbour netip.Addr) bool {
	at, found := e.search(neighbour)
	if found {
		e.offers = slices.Delete(e.offers, at, at+1)
	}
	return found
}

// expire drops the offers and records that have run out, and reports whether
// there were any.
func (e *election) expire(now time.Duration) bool {
	before := len(e.offers) + len(e.left)
	e.offers = slices.DeleteFunc(e.offers, func(o offer) bool { return o.until < now })
	e.left = slices.DeleteFunc(e.left, func(r record) bool { return r.until < now })
	return len(e.offers)+len(e.left) < before
}

// nextExpiry is when the first record runs out.
func (e *election) nextExpiry() time.Duration {
	if len(e.left) == 0 {
		return olsr.Never
	}
	return e.left[0].until
}

// onward is what a node announces that follows the sender.
func (c cia) onward() cia { return cia{c.head, c.seq, c.distance + 1} }

// compareHeads puts the nearer head first, then the lower address.
func compareHeads(a, b cia) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), a.head.Compare(b.head))
}

// announced returns what the node last said of a head, if it remembers.
func (e *election) announced(head netip.Addr) (cia, bool) {
	if e.chosen.head == head {
		return e.chosen, true
	}
	for _, r := range e.left {
		if r.head == head {
			return r.cia, true
		}
	}
	return cia{}, false
}

// feasible reports whether an offer cannot stem from the node's own CIAs.
func (e *election) feasible(c cia) bool {
	said, ok := e.announced(c.head)
	return c.distance < lostHead-1 && (!ok || e.leaf || c.distance < said.distance || wire.Newer(c.seq, said.seq))
}

// choose follows the best offer among those for which cost gives that of a
// usable link.
func (e *election) choose(now time.Duration, cost func(offer) (uint32, bool)) {
	var best cia
	var parent netip.Addr
	var least uint32
	for _, o := range e.offers {
		order := compareHeads(o.onward(), best)
		if parent.IsValid() && order > 0 || !e.feasible(o.cia) {
			continue
		}
		if c, ok := cost(o); ok && (!parent.IsValid() || order < 0 || c < least || c == least && o.from == e.parent) {
			best, parent, least = o.onward(), o.from, c
		}
	}
	if said, ok := e.announced(best.head); ok && said.seq-best.seq < restartGap {
		best.seq = said.seq
	}
	e.adopt(now, best, parent)
}

func (e *election) adopt(now time.Duration, c cia, parent netip.Addr) {
	if c.head != e.chosen.head {
		e.left = slices.DeleteFunc(e.left, func(r record) bool { return r.head == c.head })
		if e.parent.IsValid() {
			e.left = append(e.left[max(len(e.left)+1-maxRecords, 0):], record{e.chosen, now + e.hold})
		}
	}
	e.chosen, e.parent = c, parent
}
