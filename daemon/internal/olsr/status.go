package olsr

import (
	"encoding/json"
	"net/netip"
)

// Status is a snapshot of all that a node knows, in a stable order.
type Status struct {
	Address    netip.Addr        `json:"address"`
	Protocol   string            `json:"protocol"`
	Metric     string            `json:"metric"`
	UptimeS    float64           `json:"uptime_s"`
	Interfaces []InterfaceStatus `json:"interfaces"`
	Links      []LinkStatus      `json:"links"`
	Neighbours []NeighbourStatus `json:"neighbours"`
	Topology   []EdgeStatus      `json:"topology"`
	Aliases    []AliasStatus     `json:"aliases"`
	Networks   []NetworkStatus   `json:"networks"`
	Routes     []RouteStatus     `json:"routes"`
	Counters   Counters          `json:"counters"`
	// Heads gives, by level, the address of the cluster head or tree root.
	Heads map[int]netip.Addr `json:"heads,omitempty"`
	// Extensions holds each extension's own state, by its name.
	Extensions map[string]json.RawMessage `json:"extensions,omitempty"`
	// Warnings tell of neighbours whose settings do not fit ours.
	Warnings []string `json:"warnings,omitempty"`
}

// InterfaceStatus describes one of the node's own interfaces.
type InterfaceStatus struct {
	Name    string     `json:"name"`
	Address netip.Addr `json:"address"`
	Level   int        `json:"level"`
	Up      bool       `json:"up"`
}

// LinkStatus describes the link from one of our interfaces to a neighbour's.
type LinkStatus struct {
	Interface string     `json:"interface"`
	Local     netip.Addr `json:"local"`
	Remote    netip.Addr `json:"remote"`
	Neighbour netip.Addr `json:"neighbour"`
	// State is symmetric, heard, pending or lost.
	State string `json:"state"`
	// LQ is the share of the neighbour's packets that arrive here, NLQ the
	// share of ours that arrive there. Both are 1 when counting hops.
	LQ  float64 `json:"lq"`
	NLQ float64 `json:"nlq"`
	// Cost is the ETX, or 1 when counting hops. It is 0 for an unusable link.
	Cost   float64 `json:"cost"`
	ValidS float64 `json:"valid_s"`
}

// NeighbourStatus describes a node that is heard directly.
type NeighbourStatus struct {
	Address     netip.Addr   `json:"address"`
	Level       int          `json:"level"`
	Symmetric   bool         `json:"symmetric"`
	MPR         bool         `json:"mpr"`
	MPRSelector bool         `json:"mpr_selector"`
	Willingness int          `json:"willingness"`
	TwoHop      []netip.Addr `json:"two_hop"`
}

// EdgeStatus is a link that a TC advertises.
type EdgeStatus struct {
	From   netip.Addr `json:"from"`
	To     netip.Addr `json:"to"`
	Level  int        `json:"level"`
	Cost   float64    `json:"cost"`
	ANSN   uint16     `json:"ansn"`
	ValidS float64    `json:"valid_s"`
}

// AliasStatus ties an interface address to its node's main address.
type AliasStatus struct {
	Address netip.Addr `json:"address"`
	Main    netip.Addr `json:"main"`
	ValidS  float64    `json:"valid_s"`
}

// NetworkStatus is a network that an HNA announces.
type NetworkStatus struct {
	Prefix  netip.Prefix `json:"prefix"`
	Gateway netip.Addr   `json:"gateway"`
	ValidS  float64      `json:"valid_s"`
}

// RouteStatus is a route with its interface's name and its cost.
type RouteStatus struct {
	Prefix      netip.Prefix `json:"prefix"`
	NextHop     netip.Addr   `json:"next_hop,omitzero"`
	Interface   string       `json:"interface,omitempty"`
	Hops        int          `json:"hops"`
	Cost        float64      `json:"cost"`
	Unreachable bool         `json:"unreachable,omitempty"`
}

// Counters count from the node's start.
type Counters struct {
	PacketsSent     uint64 `json:"packets_sent"`
	PacketsReceived uint64 `json:"packets_received"`
	BytesSent       uint64 `json:"bytes_sent"`
	BytesReceived   uint64 `json:"bytes_received"`
	// MessagesSent counts the node's own messages, once for all interfaces.
	MessagesSent     uint64 `json:"messages_sent"`
	MessagesRelayed  uint64 `json:"messages_relayed"`
	MessagesReceived uint64 `json:"messages_received"`
	Duplicates       uint64 `json:"duplicates"`
	// Malformed counts the packets, messages and entries that were dropped for
	// their form.
	Malformed uint64 `json:"malformed"`
	// OverLimit counts what was dropped because a table was full.
	OverLimit uint64 `json:"over_limit"`
	// RoutingChanges counts the changes that call for a new routing table, and
	// RoutingCalculations the tables that were really computed.
	RoutingChanges      uint64 `json:"routing_changes"`
	RoutingCalculations uint64 `json:"routing_calculations"`
}

// Summary is the part of Status that is cheap to take often.
type Summary struct {
	Changes      uint64             `json:"changes"`
	Calculations uint64             `json:"calculations"`
	Heads        map[int]netip.Addr `json:"heads,omitempty"`
	// Stalls come from a daemon on a host, never from a Router. They are the
	// longest of all, the longest after that one, and so on.
	Stalls []Stall `json:"stalls,omitempty"`
}

// A Stall is a time for which a daemon had work that was due, and did not run.
type Stall struct {
	// AgoS is how long ago it ended.
	AgoS    float64 `json:"ago_s"`
	LengthS float64 `json:"length_s"`
}
