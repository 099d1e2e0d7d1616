package olsr

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// An id is a small number that stands for an address within one instance, so
// that tables are slices.
type id int32

const (
	// self is the instance's own main address.
	self id = 0
	none id = -1
)

// An entry is all that is known under one address.
type entry struct {
	// addr is invalid while the id is free.
	addr      netip.Addr
	neighbour *Neighbour
	origin    *origin
	// aliasUntil is when the address ceases to stand for another.
	aliasUntil time.Duration
	// slot is where the address last stood in the node's Table.
	slot int32
}

// An addressTable numbers addresses. Those that nothing refers to any more are
// reclaimed by Instance.collect.
type addressTable struct {
	// buckets is an open-addressed index whose size is a power of two.
	buckets []bucket
	salt    uint64
	entries []entry
	// main maps each id to that of its node's main address.
	main []id
	// mark is scratch space for each id, zero between uses.
	mark []int32
	free []id
	// kept is the number of addresses that the last collection left.
	kept int
	// refused notes that something did not fit since then.
	refused bool
}

// A bucket's tag is an IPv4 address itself, or the hash of an IPv6 one.
type bucket struct {
	tag uint32
	// ref is the id plus one, so that zero is empty.
	ref id
}

func mix(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a^0xa0761d6478bd642f, b^0xe7037ed1a0b428db)
	return hi ^ lo
}

func hashAddress(salt uint64, b []byte) uint64 {
	if len(b) == 4 {
		return mix(salt, uint64(binary.BigEndian.Uint32(b)))
	}
	return mix(mix(salt, binary.BigEndian.Uint64(b)), binary.BigEndian.Uint64(b[8:]))
}

func (t *addressTable) tag(b []byte) uint32 {
	if len(b) == 4 {
		return binary.BigEndian.Uint32(b)
	}
	return uint32(hashAddress(t.salt, b))
}

// home is where the search for a tag begins.
func (t *addressTable) home(tag uint32) *bucket {
	return &t.buckets[mix(t.salt, uint64(tag))&uint64(len(t.buckets)-1)]
}

// probe finds the bucket that holds an address, or the empty one that would.
func (t *addressTable) probe(b []byte) (*bucket, uint32) {
	tag, mask := t.tag(b), uint64(len(t.buckets)-1)
	for i := mix(t.salt, uint64(tag)); ; i++ {
		at := &t.buckets[i&mask]
		if at.ref == 0 || at.tag == tag && (len(b) == 4 || t.entries[at.ref-1].addr.As16() == [16]byte(b)) {
			return at, tag
		}
	}
}

// find returns the id of an address in wire form, or none.
func (t *addressTable) find(b []byte) id {
	at, _ := t.probe(b)
	return at.ref - 1
}

// lookup is find for a decoded address of any family.
func (t *addressTable) lookup(a netip.Addr) id {
	if a.BitLen() != t.addr(self).BitLen() {
		return none
	}
	var buf [16]byte
	return t.find(wire.AppendAddr(buf[:0], a))
}

// intern returns the id of an address in wire form, and gives it one if the
// table holds fewer than limit. Otherwise it returns none.
func (t *addressTable) intern(b []byte, limit int) id {
	if 2*t.len() >= len(t.buckets) {
		t.reindex()
	}
	at, tag := t.probe(b)
	if at.ref != 0 {
		return at.ref - 1
	}
	if t.len() >= limit {
		return none
	}
	i := id(len(t.entries))
	if last := len(t.free) - 1; last >= 0 {
		i, t.free = t.free[last], t.free[:last]
	} else {
		t.entries, t.main, t.mark = append(t.entries, entry{}), append(t.main, i), append(t.mark, 0)
	}
	t.entries[i], t.main[i] = entry{addr: wire.Family(len(b)).Addr(b)}, i
	*at = bucket{tag, i + 1}
	return i
}

func (t *addressTable) len() int { return len(t.entries) - len(t.free) }

func (t *addressTable) addr(i id) netip.Addr { return t.entries[i].addr }

// reindex rebuilds the buckets, less than half full.
func (t *addressTable) reindex() {
	t.buckets = make([]bucket, 1<<bits.Len(uint(2*t.len()+8)))
	var buf [16]byte
	for i := range t.entries {
		if a := t.entries[i].addr; a.IsValid() {
			at, tag := t.probe(wire.AppendAddr(buf[:0], a))
			*at = bucket{tag, id(i) + 1}
		}
	}
}

// sweep frees the ids that are not marked, and clears the marks.
func (t *addressTable) sweep() {
	size := len(t.entries)
	for t.mark[size-1] == 0 {
		size--
	}
	clear(t.entries[size:])
	t.entries, t.main, t.mark, t.free = t.entries[:size], t.main[:size], t.mark[:size], t.free[:0]
	for i := id(size - 1); i >= 0; i-- {
		if t.mark[i] == 0 {
			t.entries[i], t.main[i] = entry{}, i
			t.free = append(t.free, i)
		}
	}
	clear(t.mark)
	t.kept, t.refused = t.len(), false
	t.reindex()
}

// learn is intern for an address that a message brings. It counts a refusal.
func (in *Instance) learn(b []byte, limit int) id {
	i := in.addresses.intern(b, limit)
	if i == none {
		in.overLimit()
	}
	return i
}

// overLimit counts what a full table refused, and asks for room to be made.
func (in *Instance) overLimit() {
	in.node.OverLimit()
	if !in.addresses.refused {
		in.addresses.refused = true
		in.node.routesAt = min(in.node.routesAt, in.node.now+time.Second)
	}
}

// collect reclaims the ids that no table refers to, once their number may have
// doubled or a table is full. It needs fresh paths.
func (in *Instance) collect() {
	t := &in.addresses
	if t.refused {
		in.forgetUnreachable()
	} else if t.len() < 2*t.kept+32 {
		return
	}
	keepArcs := func(s *arcSet) {
		for _, a := range s.arcs {
			t.mark[a.to] = 1
		}
	}
	t.mark[self] = 1
	for i := range t.entries {
		e := &t.entries[i]
		if e.neighbour != nil || e.origin != nil || t.main[i] != id(i) {
			t.mark[i], t.mark[t.main[i]] = 1, 1
		}
		if e.neighbour != nil {
			keepArcs(&e.neighbour.twoHop)
			for _, l := range e.neighbour.links {
				t.mark[l.id] = 1
			}
		}
		if e.origin != nil {
			keepArcs(&e.origin.edges)
		}
	}
	t.sweep()
}

// forgetUnreachable drops what was said by nodes that no path leads to. Invented
// originators are such nodes, and would otherwise hold a full table for as long
// as they claim.
func (in *Instance) forgetUnreachable() {
	t := &in.addresses
	for i := range id(len(t.entries)) {
		if _, reached := in.label(i); reached {
			continue
		}
		if o := t.entries[i].origin; o != nil {
			in.expireOrigin(i, o, Never)
		}
		if main := t.main[i]; main != i && main != self {
			if _, reached := in.label(main); !reached {
				in.setMain(i, i)
			}
		}
	}
}
