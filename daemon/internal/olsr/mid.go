package olsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// sendMID lists the addresses other than the main one (RFC 3626 §5.2).
func (in *Instance) sendMID(timing Timing) bool {
	var buf [4]netip.Addr
	others := buf[:0]
	add := func(a netip.Addr) {
		if a != in.main && !slices.Contains(others, a) {
			others = append(others, a)
		}
	}
	for _, p := range in.ports {
		if p.up {
			add(p.Address)
		}
	}
	for _, a := range in.aliases {
		add(a)
	}
	if len(others) == 0 {
		return false
	}
	in.sendList(wire.TypeMID, timing.Validity, nil, len(others), in.node.family.AddrLen(), func(b []byte, i int) []byte {
		return wire.AppendAddr(b, others[i])
	})
	return true
}

// receiveMID updates the interface associations (RFC 3626 §5.4).
func (in *Instance) receiveMID(r *Received) error {
	list, err := r.MID()
	if err != nil {
		return err
	}
	main := in.originator(r, maxAddresses)
	if main == none {
		return nil
	}
	for i := range list.Len() {
		if alias := in.learn(list.AddrBytes(i), maxAddresses); alias != none {
			in.holdAlias(alias, main, in.validUntil(r))
		}
	}
	in.accept(r)
	return nil
}

// holdAlias ties an address to a node, unless it is one of our own.
func (in *Instance) holdAlias(alias, main id, until time.Duration) {
	if alias == main || in.addresses.main[alias] == self {
		return
	}
	in.addresses.entries[alias].aliasUntil = until
	in.setMain(alias, main)
	in.topologyTimer.NoLaterThan(after(until))
}

// setMain says whose address an id is. An id that is no alias is its own main.
func (in *Instance) setMain(address, main id) {
	was := in.addresses.main[address]
	if was == main {
		return
	}
	in.addresses.main[address] = main
	if was != address {
		in.notifyPair(AliasRemoved, was, address)
	}
	if main != address {
		in.notifyPair(AliasAdded, main, address)
	}
	in.mprsStale = true
	in.PathsChanged()
}

// MainOf returns the main address of the node that has an address. An unknown
// address is its own main address (RFC 3626 §5.5).
func (in *Instance) MainOf(address netip.Addr) netip.Addr {
	if i := in.addresses.lookup(address); i != none {
		return in.addresses.addr(in.addresses.main[i])
	}
	return address
}

// Aliases yields each other node's further addresses, with its main one.
func (in *Instance) Aliases(yield func(alias, main netip.Addr) bool) {
	t := &in.addresses
	for i, main := range t.main {
		if main != id(i) && main != self && !yield(t.addr(id(i)), t.addr(main)) {
			return
		}
	}
}
