package olsr

import "net/netip"

// An EventKind says what has changed.
type EventKind uint8

// The kinds of event, with what From and To hold. Both are main addresses as
// far as those are known, unless said otherwise.
const (
	// LinkChanged: the link on Interface to address To of neighbour From came,
	// went, or changed its state.
	LinkChanged EventKind = iota
	// LinkFailed: the link layer gave notice of such a link.
	LinkFailed
	// NeighbourUp and NeighbourDown: From became, or ceased to be, symmetric.
	NeighbourUp
	NeighbourDown
	// SelectorAdded and SelectorLost: From chose us as an MPR, or no longer does.
	SelectorAdded
	SelectorLost
	// MPRSetChanged: a selection gave other MPRs than the one before.
	MPRSetChanged
	// TwoHopAdded and TwoHopRemoved: neighbour From's HELLOs list To, or no
	// longer do.
	TwoHopAdded
	TwoHopRemoved
	// EdgeAdded and EdgeRemoved: From's TCs list To, or no longer do.
	EdgeAdded
	EdgeRemoved
	// AliasAdded and AliasRemoved: To is another address of From, or no longer.
	AliasAdded
	AliasRemoved
	// NetworksChanged: gateway From announces other networks than before.
	NetworksChanged
)

// An Event is a change in an instance's tables.
type Event struct {
	Kind      EventKind
	From, To  netip.Addr
	Interface int
}

type pendingEvent struct {
	instance *Instance
	Event
}

func (in *Instance) notify(e Event) {
	if len(in.hooks.event) > 0 {
		in.node.events = append(in.node.events, pendingEvent{in, e})
	}
}

func (in *Instance) notifyPair(kind EventKind, from, to id) {
	if len(in.hooks.event) > 0 {
		in.notify(Event{Kind: kind, From: in.addresses.addr(from), To: in.addresses.addr(to)})
	}
}

// dispatch delivers the pending events, and those that they cause.
func (n *Node) dispatch() {
	for i := 0; i < len(n.events); i++ {
		e := n.events[i]
		for _, hear := range e.instance.hooks.event {
			hear(e.Event)
		}
	}
	n.events = reuse(n.events)
}

// reuse empties a scratch slice, and lets go of one that a burst has made large.
func reuse[T any](s []T) []T {
	if cap(s) > 64 && len(s) < cap(s)/8 {
		return nil
	}
	return s[:0]
}
