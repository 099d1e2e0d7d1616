// Package status defines what an OLSR node tells of itself: its tables and its
// counters. The types are plain data, and their JSON is what holsrd serves.
// Package daemon fills them in, from a Router or from a running holsrd.
//
// A field whose name ends in S is in seconds. A node's main address is that of
// its first interface, and names the node in the whole network.
package status

import (
	"encoding/json"
	"net/netip"
)

// A Snapshot is all that a node knows at one time, in a stable order.
type Snapshot struct {
	// Address is the node's main address.
	Address netip.Addr `json:"address"`
	// Protocol is written as in a configuration file, such as "holsr+iolsr".
	Protocol string `json:"protocol"`
	// Metric is what routes minimise: "hops" or "etx".
	Metric string `json:"metric"`
	// UptimeS is the time since the protocol started.
	UptimeS float64 `json:"uptime_s"`
	// Interfaces are the node's own.
	Interfaces []Interface `json:"interfaces"`
	// Links is the link set (RFC 3626 §4.2.1).
	Links []Link `json:"links"`
	// Neighbours is the neighbour set (RFC 3626 §4.3).
	Neighbours []Neighbour `json:"neighbours"`
	// Topology is the topology set (RFC 3626 §4.4).
	Topology []Edge `json:"topology"`
	// Aliases is the interface association set (RFC 3626 §4.1).
	Aliases []Alias `json:"aliases"`
	// Networks is the association set of gateways (RFC 3626 §12.2).
	Networks []Network `json:"networks"`
	// Routes is the routing table, in the order of its prefixes.
	Routes []Route `json:"routes"`
	// Counters count the node's traffic and work.
	Counters Counters `json:"counters"`
	// Heads gives, by level, the address of the cluster head or tree root.
	Heads map[int]netip.Addr `json:"heads,omitempty"`
	// Extensions holds each extension's own state, by its name.
	Extensions map[string]json.RawMessage `json:"extensions,omitempty"`
	// Warnings tell of neighbours whose settings do not fit this node's.
	Warnings []string `json:"warnings,omitempty"`
}

// An Interface is one of the node's own interfaces.
type Interface struct {
	// Name is the configured name, such as "wlan0".
	Name string `json:"name"`
	// Address is the zero Addr while a daemon waits for the interface to get one.
	Address netip.Addr `json:"address"`
	// Level is the interface's place in a hierarchy, from 1.
	Level int `json:"level"`
	// Up says that the protocol sends and receives on it.
	Up bool `json:"up"`
}

// A Link joins one of the node's interfaces to one of a neighbour's.
type Link struct {
	// Interface is the name of the node's own interface.
	Interface string `json:"interface"`
	// Local is the address of that interface.
	Local netip.Addr `json:"local"`
	// Remote is the address of the neighbour's interface.
	Remote netip.Addr `json:"remote"`
	// Neighbour is the neighbour's main address.
	Neighbour netip.Addr `json:"neighbour"`
	// State is "symmetric", "heard", "pending" or "lost".
	State string `json:"state"`
	// LQ is the share of the neighbour's packets that arrive here, from 0 to 1.
	// It is 1 when counting hops.
	LQ float64 `json:"lq"`
	// NLQ is the same share for the other direction.
	NLQ float64 `json:"nlq"`
	// Cost is the expected transmission count (ETX), or 1 when counting hops.
	// It is 0 for an unusable link.
	Cost float64 `json:"cost"`
	// ValidS is how long the entry lasts unless a HELLO renews it.
	ValidS float64 `json:"valid_s"`
}

// A Neighbour is a node that is heard directly.
type Neighbour struct {
	// Address is its main address.
	Address netip.Addr `json:"address"`
	// Level is the level of the hierarchy on which it is heard.
	Level int `json:"level"`
	// Symmetric says that a link to it works in both directions.
	Symmetric bool `json:"symmetric"`
	// MPR says that this node has chosen it as a multipoint relay.
	MPR bool `json:"mpr"`
	// MPRSelector says that it has chosen this node as a multipoint relay.
	MPRSelector bool `json:"mpr_selector"`
	// Willingness is how readily it relays, from 0 (never) to 7 (always).
	Willingness int `json:"willingness"`
	// TwoHop lists the symmetric neighbours that its HELLOs name.
	TwoHop []netip.Addr `json:"two_hop"`
}

// An Edge is a link that a topology control (TC) message advertises.
type Edge struct {
	// From is the main address of the message's originator.
	From netip.Addr `json:"from"`
	// To is the neighbour that it advertises.
	To netip.Addr `json:"to"`
	// Level is the level of the hierarchy on which the message was heard.
	Level int `json:"level"`
	// Cost is as in a Link.
	Cost float64 `json:"cost"`
	// ANSN is the message's advertised neighbour sequence number.
	ANSN uint16 `json:"ansn"`
	// ValidS is how long the entry lasts unless a message renews it.
	ValidS float64 `json:"valid_s"`
}

// An Alias ties an interface address to its node's main address.
type Alias struct {
	// Address is that of one of another node's interfaces.
	Address netip.Addr `json:"address"`
	// Main is that node's main address.
	Main netip.Addr `json:"main"`
	// ValidS is how long the entry lasts unless a message renews it.
	ValidS float64 `json:"valid_s"`
}

// A Network is a prefix that a host and network association (HNA) message announces.
type Network struct {
	// Prefix is the announced network.
	Prefix netip.Prefix `json:"prefix"`
	// Gateway is the main address of the node that announces it.
	Gateway netip.Addr `json:"gateway"`
	// ValidS is how long the entry lasts unless a message renews it.
	ValidS float64 `json:"valid_s"`
}

// A Route is an entry of the routing table, with its interface's name and its cost.
type Route struct {
	// Prefix is the destination.
	Prefix netip.Prefix `json:"prefix"`
	// NextHop is a neighbour's address on the link.
	NextHop netip.Addr `json:"next_hop,omitzero"`
	// Interface is the name of the interface by which packets leave.
	Interface string `json:"interface,omitempty"`
	// Hops is the length of the path as far as the node knows it.
	Hops int `json:"hops"`
	// Cost is the sum of the costs of that path's links.
	Cost float64 `json:"cost"`
	// Unreachable refuses the prefix. Such a route has no next hop, interface or cost.
	Unreachable bool `json:"unreachable,omitempty"`
}
