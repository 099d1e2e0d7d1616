package olsr

import "github.com/meshbed/meshbed/daemon/wire"

// A router that shares a processor with hundreds of others finds its tables out
// of the cache each time it runs, and spends most of its time waiting for one
// load after another. The functions here read what is about to be needed, in
// loops whose loads do not depend on each other, so that the waits overlap. They
// change nothing but Instance.prefetchSum, which keeps the compiler from dropping them.

// prefetchPacket reads each message's place in the duplicate set and its
// originator's in the address table.
func (in *Instance) prefetchPacket(packet wire.Packet) {
	places, t := in.duplicates.places, &in.addresses
	if len(places) == 0 {
		return
	}
	var sum uint32
	for m, ok := packet.Next(); ok; m, ok = packet.Next() {
		from := m.OriginatorBytes()
		sum += in.duplicates.home(in.duplicates.originatorKey(from) | uint64(m.Seq())).state
		sum += t.home(t.tag(from)).tag
	}
	in.prefetchSum += sum
}

// prefetchList reads what taking a list of addresses into a set will.
func (in *Instance) prefetchList(s *arcSet, list wire.List) {
	t := &in.addresses
	var sum uint32
	for i := range list.Len() {
		sum += t.home(t.tag(list.AddrBytes(i))).tag
	}
	in.prefetchSum += sum + prefetchArcs(s.arcs)
}

// prefetchGraph reads every node's arcs before a search.
func (in *Instance) prefetchGraph() {
	var sum uint32
	for i := range in.addresses.entries {
		if o := in.addresses.entries[i].origin; o != nil {
			sum += uint32(len(o.edges.arcs))
		}
	}
	for i := range in.addresses.entries {
		if o := in.addresses.entries[i].origin; o != nil {
			sum += prefetchArcs(o.edges.arcs)
		}
	}
	for _, nb := range in.neighbours {
		sum += prefetchArcs(nb.twoHop.arcs)
	}
	in.prefetchSum += sum
}

func prefetchArcs(arcs []arc) uint32 {
	if len(arcs) == 0 {
		return 0
	}
	return arcs[0].cost + arcs[len(arcs)/2].cost + arcs[len(arcs)-1].cost
}
