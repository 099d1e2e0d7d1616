package olsr

import (
	"iter"
	"net/netip"
	"slices"
	"time"
)

// An origin is what one node's TCs and HNAs have said.
type origin struct {
	edges arcSet
	// ansn holds until edges.until, even with no edge left, so that a late old
	// TC cannot revive any. It was last confirmed at heard.
	ansn     uint16
	heard    time.Duration
	networks []network
}

func (in *Instance) ensureOrigin(from id) *origin {
	e := &in.addresses.entries[from]
	if e.origin == nil {
		e.origin = &origin{edges: arcSet{until: expired}}
	}
	return e.origin
}

// expireTopology applies the passing of time to what TC, MID and HNA messages
// have said. It looks at every entry, so it runs no more often than routes are
// computed.
func (in *Instance) expireTopology() {
	now, next, t := in.node.now, Never, &in.addresses
	for i := range id(len(t.entries)) {
		e := &t.entries[i]
		if t.main[i] != i && e.aliasUntil < now {
			in.setMain(i, i)
		} else if t.main[i] != i {
			next = min(next, e.aliasUntil)
		}
		if e.origin != nil {
			next = min(next, in.expireOrigin(i, e.origin, now))
		}
	}
	in.topologyTimer.Set(max(after(next), now+in.node.routeHoldDown()))
}

// expireOrigin drops what expired before a time, or all before Never. It returns
// when the first of the rest expires.
func (in *Instance) expireOrigin(from id, o *origin, now time.Duration) time.Duration {
	next := in.expireArcs(in.edgesOf(from, o), now)
	if o.edges.until >= now {
		next = min(next, o.edges.until)
	}
	before := len(o.networks)
	o.networks = slices.DeleteFunc(o.networks, func(n network) bool { return n.until < now })
	if len(o.networks) < before {
		in.networkCount -= before - len(o.networks)
		o.networks = append([]network(nil), o.networks...)
		in.networksChanged(from)
	}
	for _, n := range o.networks {
		next = min(next, n.until)
	}
	if next == Never {
		in.addresses.entries[from].origin = nil
	}
	return next
}

// Originators yields the nodes whose TCs still hold.
func (in *Instance) Originators(yield func(netip.Addr) bool) {
	for i := range in.addresses.entries {
		if e := &in.addresses.entries[i]; e.origin != nil && e.origin.edges.until >= in.node.now && !yield(e.addr) {
			return
		}
	}
}

// Edges yields the main addresses that a node's TCs list.
func (in *Instance) Edges(from netip.Addr) iter.Seq[netip.Addr] {
	if i := in.addresses.lookup(from); i != none && in.addresses.entries[i].origin != nil {
		return in.targets(&in.addresses.entries[i].origin.edges)
	}
	return func(func(netip.Addr) bool) {}
}

// Forget drops at once what a node's TCs and HNAs have said.
func (in *Instance) Forget(originator netip.Addr) {
	if i := in.addresses.lookup(originator); i != none && in.addresses.entries[i].origin != nil {
		in.expireOrigin(i, in.addresses.entries[i].origin, Never)
	}
}
