package holsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// The bounds of what one level keeps of HTCs.
const (
	maxClaimants = 1 << 12
	maxEntries   = 1 << 16
	maxParts     = 1 << 12
)

// overtaking is how long after a newer HTC an older one may still arrive. One
// that comes later is from a head that has restarted.
const overtaking = 3 * time.Second

// A claim is what one head's HTCs say that it reaches.
type claim struct {
	head    netip.Addr
	entries list
	// seq is the last version heard of, and whole says that entries is that version.
	seq   uint16
	whole bool
	// heard is when the last HTC was taken, and asked when one was last requested.
	heard, asked, until time.Duration
	// parts marks the parts of a long full HTC that have come, and gathered holds
	// their entries, in no order.
	parts    []bool
	gathered list
}

// claims holds the HTCs of one level, in the order of their originators.
type claims struct {
	all []*claim
	// size counts the entries held, and the parts awaited.
	size int
}

// An outcome is what an HTC did.
type outcome struct {
	changed bool
	// gap says that an HTC before it was lost.
	gap bool
	// refused says that it did not fit.
	refused bool
}

func (cs *claims) search(head netip.Addr) (int, bool) {
	return slices.BinarySearchFunc(cs.all, head, func(c *claim, a netip.Addr) int { return c.head.Compare(a) })
}

func (cs *claims) of(head netip.Addr) *claim {
	if at, found := cs.search(head); found {
		return cs.all[at]
	}
	return nil
}

// take applies a full or update HTC. It keeps no reference to its entries.
func (cs *claims) take(now time.Duration, head netip.Addr, h htc, validity time.Duration) outcome {
	at, found := cs.search(head)
	if !found && len(cs.all) >= maxClaimants || h.parts > maxParts {
		return outcome{refused: true}
	}
	if !found {
		cs.all = slices.Insert(cs.all, at, &claim{head: head, seq: h.seq - 1, asked: -olsr.Never})
	}
	c := cs.all[at]
	if found && now-c.heard <= overtaking && wire.Newer(c.seq, h.seq) && c.seq-h.seq < restartGap {
		return outcome{}
	}
	others, before := cs.size-c.size(), *c
	var result outcome
	if h.form == update {
		result.gap = c.update(h)
	} else {
		c.replace(h)
	}
	if others+c.size() > maxEntries {
		c.entries, c.whole, c.parts, c.gathered = before.entries, false, nil, nil
		result = outcome{refused: true}
	}
	c.seq, c.heard, c.until = h.seq, now, now+validity
	cs.size = others + c.size()
	result.changed = !slices.Equal(before.entries, c.entries)
	return result
}

func (c *claim) size() int { return len(c.entries) + len(c.gathered) + len(c.parts) }

// update applies changes even across a gap, as they are the latest news.
func (c *claim) update(h htc) (gap bool) {
	c.entries, c.parts, c.gathered = c.entries.with(h.entries), nil, nil
	c.whole = c.whole && h.seq-c.seq <= 1
	return !c.whole
}

// replace takes one part of a full HTC. What a part lists holds at once, and what
// none lists goes when all have come, in this round or over several.
func (c *claim) replace(h htc) {
	if h.parts == 1 {
		if !slices.Equal(c.entries, h.entries) {
			c.entries = slices.Clone(h.entries)
		}
		c.whole, c.parts, c.gathered = true, nil, nil
		return
	}
	if h.seq != c.seq || len(c.parts) != int(h.parts) {
		c.whole, c.parts, c.gathered = c.whole && h.seq == c.seq, make([]bool, h.parts), nil
	}
	if c.parts[h.part] {
		return
	}
	c.parts[h.part], c.gathered = true, append(c.gathered, h.entries...)
	if !slices.Contains(c.parts, false) {
		c.entries, c.whole, c.parts, c.gathered = c.gathered.sort(), true, nil, nil
	} else if !c.whole {
		c.entries = c.entries.with(h.entries)
	}
}

// expire drops the claims that have run out. It reports whether that took any
// entry away, and when the first of the rest runs out.
func (cs *claims) expire(now time.Duration) (changed bool, next time.Duration) {
	next = olsr.Never
	cs.all = slices.DeleteFunc(cs.all, func(c *claim) bool {
		if c.until >= now {
			next = min(next, c.until)
			return false
		}
		changed = changed || len(c.entries) > 0
		cs.size -= c.size()
		return true
	})
	return changed, next
}
