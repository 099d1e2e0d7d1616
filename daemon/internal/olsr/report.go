package olsr

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/status"
)

type statusSource struct {
	name  string
	state func() ([]byte, error)
}

// Describe adds an extension's state to the node's Status, under its name.
func Describe[T any](n *Node, name string, state func() T) {
	n.describers = append(n.describers, statusSource{name, func() ([]byte, error) { return json.Marshal(state()) }})
}

// SetHead records the cluster head or tree root of a level, or with the zero
// address that there is none.
func (n *Node) SetHead(level int, head netip.Addr) {
	if !head.IsValid() {
		delete(n.heads, level)
		return
	}
	if n.heads == nil {
		n.heads = map[int]netip.Addr{}
	}
	n.heads[level] = head
}

// A warning tells of a neighbour whose settings do not fit ours.
type warning struct {
	about netip.Addr
	text  string
	until time.Duration
}

// warn keeps one warning about an address for as long as it is repeated.
func (n *Node) warn(about netip.Addr, text func() string) {
	const hold = time.Minute
	n.warnings = slices.DeleteFunc(n.warnings, func(w warning) bool { return w.until < n.now })
	if i := slices.IndexFunc(n.warnings, func(w warning) bool { return w.about == about }); i >= 0 {
		n.warnings[i].until = n.now + hold
	} else if len(n.warnings) < maxWarnings {
		n.warnings = append(n.warnings, warning{about, text(), n.now + hold})
	}
}

// Summary returns the counters of route computation and the heads.
func (n *Node) Summary() status.Summary {
	return status.Summary{Changes: n.counters.RoutingChanges, Calculations: n.counters.RoutingCalculations, Heads: maps.Clone(n.heads)}
}

// Status returns a snapshot, and changes nothing. It leaves Protocol and Metric
// to the caller.
func (n *Node) Status(now time.Duration) status.Snapshot {
	now = max(now, n.now)
	s := status.Snapshot{
		Address: n.ports[0].Address, UptimeS: (now - n.started).Seconds(), Counters: n.counters, Heads: maps.Clone(n.heads),
		Links: []status.Link{}, Neighbours: []status.Neighbour{}, Topology: []status.Edge{},
		Aliases: []status.Alias{}, Networks: []status.Network{}, Routes: make([]status.Route, 0, len(n.table.index)),
	}
	for _, p := range n.ports {
		s.Interfaces = append(s.Interfaces, status.Interface{Name: p.Name, Address: p.Address, Level: p.Level, Up: p.up})
	}
	for _, in := range n.instances {
		in.reportNeighbours(&s, now)
		in.reportTopology(&s, now)
	}
	for _, r := range n.Routes() {
		route := status.Route{Prefix: r.Prefix, NextHop: r.NextHop, Hops: r.Hops, Unreachable: r.Unreachable}
		if !r.Unreachable {
			route.Interface, route.Cost = n.ports[r.Interface].Name, costOf(n.table.slots[n.table.index[r.Prefix]].cost)
		}
		s.Routes = append(s.Routes, route)
	}
	slices.SortFunc(s.Routes, func(a, b status.Route) int { return a.Prefix.Compare(b.Prefix) })
	slices.SortFunc(s.Topology, func(a, b status.Edge) int { return cmp.Or(a.Level-b.Level, a.From.Compare(b.From), a.To.Compare(b.To)) })
	slices.SortFunc(s.Aliases, func(a, b status.Alias) int { return cmp.Or(a.Main.Compare(b.Main), a.Address.Compare(b.Address)) })
	slices.SortFunc(s.Networks, func(a, b status.Network) int { return cmp.Or(a.Prefix.Compare(b.Prefix), a.Gateway.Compare(b.Gateway)) })
	for _, w := range n.warnings {
		if w.until >= now {
			s.Warnings = append(s.Warnings, w.text)
		}
	}
	n.reportExtensions(&s)
	return s
}

func (n *Node) reportExtensions(s *status.Snapshot) {
	for _, d := range n.describers {
		state, err := d.state()
		if err != nil {
			s.Warnings = append(s.Warnings, d.name+": "+err.Error())
			continue
		}
		if s.Extensions == nil {
			s.Extensions = map[string]json.RawMessage{}
		}
		s.Extensions[d.name] = state
	}
}

func costOf(cost uint32) float64 {
	if cost == noCost {
		return 0
	}
	return float64(uint64(cost)*1000/UnitCost) / 1000
}

func secondsLeft(until, now time.Duration) float64 {
	return float64(max(until-now, 0).Milliseconds()) / 1000
}

func (in *Instance) reportNeighbours(s *status.Snapshot, now time.Duration) {
	share := func(q uint8) float64 {
		if !in.node.config.ETX {
			return 1
		}
		return float64(int(q)*1000/perfect) / 1000
	}
	for _, nb := range in.neighbours {
		twoHop := slices.AppendSeq([]netip.Addr{}, in.TwoHop(nb))
		slices.SortFunc(twoHop, netip.Addr.Compare)
		s.Neighbours = append(s.Neighbours, status.Neighbour{
			Address: nb.address, Level: in.Level(), Symmetric: nb.symmetric, MPR: nb.mpr && nb.symmetric,
			MPRSelector: nb.selector, Willingness: int(nb.willingness), TwoHop: slices.Compact(twoHop),
		})
		for _, l := range nb.links {
			s.Links = append(s.Links, status.Link{
				Interface: l.port.Name, Local: l.port.Address, Remote: l.address, Neighbour: nb.address, State: l.state.String(),
				LQ: share(l.lq), NLQ: share(l.nlq), Cost: costOf(l.cost), ValidS: secondsLeft(l.until, now),
			})
		}
	}
}

func (in *Instance) reportTopology(s *status.Snapshot, now time.Duration) {
	t := &in.addresses
	s.Topology = slices.Grow(s.Topology, in.edgeCount)
	for i, e := range t.entries {
		if main := t.main[i]; main != id(i) && main != self {
			s.Aliases = append(s.Aliases, status.Alias{Address: e.addr, Main: t.addr(main), ValidS: secondsLeft(e.aliasUntil, now)})
		}
		if e.origin == nil {
			continue
		}
		for _, a := range e.origin.edges.arcs {
			s.Topology = append(s.Topology, status.Edge{
				From: e.addr, To: t.addr(a.to), Level: in.Level(), Cost: costOf(a.cost),
				ANSN: e.origin.ansn, ValidS: secondsLeft(min(a.until, e.origin.edges.until), now),
			})
		}
		for _, n := range e.origin.networks {
			s.Networks = append(s.Networks, status.Network{Prefix: n.prefix, Gateway: e.addr, ValidS: secondsLeft(n.until, now)})
		}
	}
}
