package olsr

import "slices"

// Inherit takes over from a node that ran with another configuration, and must
// not be used again. Routes carry on, and the next output holds their
// differences. An instance keeps its tables and sequence numbers if its main
// address and metric are the same; extensions start afresh.
func (n *Node) Inherit(old *Node) {
	n.started, n.counters, n.stopped = old.started, old.counters, old.stopped
	successors := make([]*port, len(old.ports))
	for i, was := range old.ports {
		at := slices.IndexFunc(n.ports, func(p port) bool { return p.Name == was.Name && p.Address == was.Address })
		if at >= 0 && !slices.Contains(successors, &n.ports[at]) {
			successors[i] = &n.ports[at]
			n.ports[at].seq, n.ports[at].up = was.seq, was.up
		}
	}
	for _, was := range old.instances {
		at := slices.IndexFunc(n.instances, func(in *Instance) bool { return in.main == was.main && in.Level() == was.Level() })
		if at >= 0 && n.config.ETX == old.config.ETX && len(n.instances[at].neighbours) == 0 {
			n.instances[at].inherit(was, successors)
		}
	}
	n.table = old.table
	n.table.node = n
	for i := range n.table.slots {
		s := &n.table.slots[i]
		if !s.prefix.IsValid() {
			continue
		}
		s.filtered = !n.routes(s.prefix)
		if s.nextHop.IsValid() && s.iface != noInterface {
			if p := successors[s.iface]; p == nil || p.index != int(s.iface) {
				s.iface = noInterface
			}
		}
	}
	n.scheduleRoutes()
}

func (in *Instance) inherit(old *Instance, successors []*port) {
	for _, p := range old.ports {
		heir := successors[p.index]
		if heir != nil && heir.instance == in {
			heir.links, heir.peers = p.links, p.peers
			continue
		}
		for _, l := range slices.Clone(p.links) {
			old.removeLink(l)
		}
	}
	in.state = old.state
	for i := range in.addresses.main[1:] {
		if own := id(i + 1); in.addresses.main[own] == self {
			in.addresses.main[own], in.addresses.entries[own].aliasUntil = own, 0
		}
	}
	in.markOwnAddresses()
	for _, p := range in.ports {
		for _, l := range p.links {
			l.port = p
			if !in.node.config.Hysteresis {
				l.pending = false
			}
			if !in.watchesLoss() {
				l.silentAt = expired
			}
			in.notifyLink(LinkChanged, l)
		}
	}
	for _, nb := range in.neighbours {
		if nb.symmetric {
			in.notify(Event{Kind: NeighbourUp, From: nb.address})
		}
	}
	in.mprsStale, in.pathsStale = true, true
	in.linkTimer.Set(in.node.now)
	in.topologyTimer.Set(in.node.now)
}
