package pages

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/status"
)

// The objects of NetJSON (netjson.org/rfc.html).
type (
	heading struct {
		Type     string     `json:"type"`
		Protocol string     `json:"protocol"`
		Version  string     `json:"version"`
		Metric   string     `json:"metric"`
		RouterID netip.Addr `json:"router_id,omitzero"`
	}
	graph struct {
		heading
		Nodes []node `json:"nodes"`
		Links []link `json:"links"`
	}
	node struct {
		ID             netip.Addr   `json:"id"`
		LocalAddresses []netip.Addr `json:"local_addresses,omitempty"`
	}
	link struct {
		Source netip.Addr `json:"source"`
		Target netip.Addr `json:"target"`
		Cost   float64    `json:"cost"`
	}
	routes struct {
		heading
		Routes []route `json:"routes"`
	}
	route struct {
		Destination netip.Prefix `json:"destination"`
		Next        netip.Addr   `json:"next"`
		Device      string       `json:"device"`
		Cost        float64      `json:"cost"`
	}
	collection struct {
		Type       string `json:"type"`
		Collection [2]any `json:"collection"`
	}
)

func newHeading(kind string, s status.Snapshot) heading {
	return heading{Type: kind, Protocol: "OLSR", Version: "1", Metric: s.Metric, RouterID: s.Address}
}

// newGraph gives each direction of a link once, at its lowest cost.
func newGraph(s status.Snapshot) graph {
	g := graph{heading: newHeading("NetworkGraph", s), Nodes: []node{}, Links: []link{}}
	aliases := map[netip.Addr][]netip.Addr{}
	for _, in := range s.Interfaces {
		if in.Address.IsValid() && in.Address != s.Address {
			aliases[s.Address] = append(aliases[s.Address], in.Address)
		}
	}
	for _, alias := range s.Aliases {
		aliases[alias.Main] = append(aliases[alias.Main], alias.Address)
	}
	nodes := map[netip.Addr]bool{s.Address: true}
	position := map[[2]netip.Addr]int{}
	add := func(from, to netip.Addr, cost float64) {
		nodes[from], nodes[to] = true, true
		if i, ok := position[[2]netip.Addr{from, to}]; ok {
			g.Links[i].Cost = min(g.Links[i].Cost, cost)
			return
		}
		position[[2]netip.Addr{from, to}] = len(g.Links)
		g.Links = append(g.Links, link{from, to, cost})
	}
	for _, l := range s.Links {
		if l.State == symmetric && l.Cost > 0 {
			add(s.Address, l.Neighbour, l.Cost)
		}
	}
	for _, edge := range s.Topology {
		if edge.Cost > 0 {
			add(edge.From, edge.To, edge.Cost)
		}
	}
	delete(nodes, netip.Addr{})
	for _, id := range slices.SortedFunc(maps.Keys(nodes), netip.Addr.Compare) {
		g.Nodes = append(g.Nodes, node{id, aliases[id]})
	}
	return g
}

// newRoutes leaves out unreachable routes, for which NetJSON has no form.
func newRoutes(s status.Snapshot) routes {
	r := routes{heading: newHeading("NetworkRoutes", s), Routes: []route{}}
	for _, entry := range s.Routes {
		if !entry.Unreachable {
			r.Routes = append(r.Routes, route{entry.Prefix, entry.NextHop, entry.Interface, entry.Cost})
		}
	}
	return r
}

func newCollection(s status.Snapshot) collection {
	return collection{"NetworkCollection", [2]any{newGraph(s), newRoutes(s)}}
}
