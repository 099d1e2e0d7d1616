package holsr

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
)

// A kind is what a head says of a prefix. Of two for one prefix, the lower holds.
type kind uint8

const (
	// subnet stands for all the members that it holds (paper §II.C). The head
	// refuses its other addresses.
	subnet kind = iota
	// reached is a member's address, or a network behind a member.
	reached
	// gone is an address in a subnet whose member has left.
	gone
	// withdrawn, in an update, takes a prefix off the list.
	withdrawn
)

// An entry is one item of an HTC.
type entry struct {
	netip.Prefix
	kind kind
}

func hostEntry(a netip.Addr) entry { return entry{olsr.HostPrefix(a), reached} }

// A list is a slice of entries. Unless said otherwise it is in the order of
// their prefixes, with each prefix once.
type list []entry

// sort puts any entries in order, in place.
func (l list) sort() list {
	slices.SortFunc(l, func(a, b entry) int {
		if a.Prefix == b.Prefix {
			return cmp.Compare(a.kind, b.kind)
		}
		return prefix.Compare(a.Prefix, b.Prefix)
	})
	return slices.CompactFunc(l, func(a, b entry) bool { return a.Prefix == b.Prefix })
}

func (l list) find(p netip.Prefix) (entry, bool) {
	at, found := slices.BinarySearchFunc(l, p, func(e entry, p netip.Prefix) int { return prefix.Compare(e.Prefix, p) })
	if !found {
		return entry{}, false
	}
	return l[at], true
}

// set returns the prefixes of the entries that pass. They may be in any order.
func (l list) set(pass func(entry) bool) prefix.Set {
	var prefixes []netip.Prefix
	for _, e := range l {
		if pass(e) {
			prefixes = append(prefixes, e.Prefix)
		}
	}
	return prefix.NewSet(prefixes)
}

func (e entry) routed() bool { return e.kind < gone }

// zip walks two lists in step. It passes nil for the one that lacks a prefix.
func zip(a, b list, visit func(inA, inB *entry)) {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && prefix.Compare(a[0].Prefix, b[0].Prefix) < 0:
			visit(&a[0], nil)
			a = a[1:]
		case len(a) == 0 || a[0].Prefix != b[0].Prefix:
			visit(nil, &b[0])
			b = b[1:]
		default:
			visit(&a[0], &b[0])
			a, b = a[1:], b[1:]
		}
	}
}

// changesTo returns the update that turns the list into next.
func (l list) changesTo(next list) (changes list) {
	zip(l, next, func(was, is *entry) {
		if is == nil {
			changes = append(changes, entry{was.Prefix, withdrawn})
		} else if was == nil || *was != *is {
			changes = append(changes, *is)
		}
	})
	return changes
}

// with returns a new list, after an update.
func (l list) with(changes list) list {
	next := make(list, 0, len(l)+len(changes))
	zip(l, changes, func(was, change *entry) {
		if change == nil {
			next = append(next, *was)
		} else if change.kind != withdrawn {
			next = append(next, *change)
		}
	})
	return next
}
