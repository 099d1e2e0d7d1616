package trees

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

// The R and T bits of a TC's Reserved field (paper figure 4), which a Super-TC
// has too. stubBit marks a root that forwards for no other.
const (
	rootBit = 0x8000
	treeBit = 0x4000
	stubBit = 0x2000
)

// A superTC lists all of a root's symmetric super-neighbours. Roots route by
// distance, and the shortest ways need not run through super-MPRs.
type superTC struct {
	flags uint16
	arcs  []superArc
}

type superArc struct {
	root     netip.Addr
	distance uint16
}

func (t superTC) encode() []byte {
	content := bigEndian.AppendUint16(bigEndian.AppendUint16(nil, t.flags), uint16(len(t.arcs)))
	for _, arc := range t.arcs {
		content = bigEndian.AppendUint16(wire.AppendAddr(content, arc.root), arc.distance)
	}
	return pad(content)
}

func (r *reader) superTC() superTC {
	t, count := superTC{flags: r.uint16()}, r.uint16()
	r.bad = r.bad || count > maxAdjacent
	for len(t.arcs) < int(count) && !r.bad {
		t.arcs = append(t.arcs, superArc{r.addr(), max(r.uint16(), 1)})
	}
	return t
}

// A superHNA lists the addresses of a tree's nodes, and the networks that they announce.
type superHNA struct {
	nodes    uint16
	prefixes []netip.Prefix
}

func (h superHNA) encode() []byte {
	return pad(appendPrefixes(bigEndian.AppendUint16(nil, h.nodes), h.prefixes))
}

func (r *reader) superHNA() superHNA { return superHNA{r.uint16(), r.prefixes()} }
