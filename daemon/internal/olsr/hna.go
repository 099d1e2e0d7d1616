package olsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A network is a prefix that a gateway announces.
type network struct {
	prefix netip.Prefix
	until  time.Duration
}

// SetNetworks replaces what the instance's HNAs announce. A change is sent soon.
// The instance offers no route to exactly these prefixes.
func (in *Instance) SetNetworks(prefixes []netip.Prefix) {
	networks := make([]netip.Prefix, len(prefixes))
	for i, p := range prefixes {
		networks[i] = p.Masked()
	}
	slices.SortFunc(networks, netip.Prefix.Compare)
	if networks = slices.Compact(networks); slices.Equal(networks, in.networks) {
		return
	}
	in.networks = networks
	in.HNA.Reset()
	in.HNA.SendSoon()
	in.node.scheduleRoutes()
}

// sendHNA announces the instance's networks (RFC 3626 §12.3). When the last one
// goes, empty HNAs cut short any validity that was longer than theirs.
func (in *Instance) sendHNA(timing Timing) bool {
	now := in.node.now
	if len(in.networks) > 0 {
		in.hnaUntil = max(in.hnaUntil, now+timing.Validity)
	} else if in.hnaUntil <= now+timing.Validity {
		return false
	}
	in.sendNetworks(timing.Validity)
	return true
}

func (in *Instance) sendNetworks(validity time.Duration) {
	in.sendList(wire.TypeHNA, validity, nil, len(in.networks), 2*in.node.family.AddrLen(), func(b []byte, i int) []byte {
		return wire.AppendPrefix(b, in.networks[i])
	})
}

// receiveHNA updates the association set (RFC 3626 §12.5). As with arcs, what a
// message leaves out does not outlive it.
func (in *Instance) receiveHNA(r *Received) error {
	hna, err := r.HNA()
	if err != nil {
		return err
	}
	from := in.originator(r, maxAddresses)
	if from == none {
		return nil
	}
	o, until := in.ensureOrigin(from), in.validUntil(r)
	for i := range o.networks {
		o.networks[i].until = min(o.networks[i].until, until)
	}
	before := len(o.networks)
	for i := range hna.Len() {
		if prefix, ok := hna.Prefix(i); !ok {
			in.node.counters.Malformed++
		} else if in.node.Accepts(prefix) {
			in.holdNetwork(o, network{prefix, until})
		}
	}
	if len(o.networks) > before {
		in.networksChanged(from)
	}
	in.topologyTimer.NoLaterThan(after(until))
	in.accept(r)
	return nil
}

func (in *Instance) holdNetwork(o *origin, n network) {
	at, found := slices.BinarySearchFunc(o.networks, n, func(a, b network) int { return a.prefix.Compare(b.prefix) })
	switch {
	case found:
		o.networks[at] = n
	case in.networkCount >= maxNetworks:
		in.overLimit()
	default:
		o.networks = slices.Insert(o.networks, at, n)
		in.networkCount++
	}
}

func (in *Instance) networksChanged(gateway id) {
	in.notify(Event{Kind: NetworksChanged, From: in.addresses.addr(gateway)})
	in.node.RoutesChanged()
}

// Networks yields each network that another node announces, with that gateway,
// whether it can be reached or not.
func (in *Instance) Networks(yield func(prefix netip.Prefix, gateway netip.Addr) bool) {
	for i := range in.addresses.entries {
		if e := &in.addresses.entries[i]; e.origin != nil {
			for _, n := range e.origin.networks {
				if !yield(n.prefix, e.addr) {
					return
				}
			}
		}
	}
}
