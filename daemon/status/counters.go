package status

import "net/netip"

// Counters count from the node's start.
type Counters struct {
	// PacketsSent counts the OLSR packets sent, on all interfaces.
	PacketsSent uint64 `json:"packets_sent"`
	// PacketsReceived counts those that arrived.
	PacketsReceived uint64 `json:"packets_received"`
	// BytesSent counts the UDP payload of the packets sent.
	BytesSent uint64 `json:"bytes_sent"`
	// BytesReceived counts the UDP payload of those that arrived.
	BytesReceived uint64 `json:"bytes_received"`
	// MessagesSent counts the node's own messages, once for all interfaces.
	MessagesSent uint64 `json:"messages_sent"`
	// MessagesRelayed counts the messages of others that the node sent on.
	MessagesRelayed uint64 `json:"messages_relayed"`
	// MessagesReceived counts the messages in the packets that arrived.
	MessagesReceived uint64 `json:"messages_received"`
	// Duplicates counts the copies of flooded messages that had been seen before.
	Duplicates uint64 `json:"duplicates"`
	// Malformed counts the packets, messages and entries that were dropped for
	// their form.
	Malformed uint64 `json:"malformed"`
	// OverLimit counts what was dropped because a table was full.
	OverLimit uint64 `json:"over_limit"`
	// RoutingChanges counts the changes that call for a new routing table.
	RoutingChanges uint64 `json:"routing_changes"`
	// RoutingCalculations counts the tables that were computed. One may serve
	// several changes.
	RoutingCalculations uint64 `json:"routing_calculations"`
}

// Summary is the part of a Snapshot that is cheap to take often.
type Summary struct {
	// Changes is Counters.RoutingChanges.
	Changes uint64 `json:"changes"`
	// Calculations is Counters.RoutingCalculations.
	Calculations uint64 `json:"calculations"`
	// Heads gives, by level, the address of the cluster head or tree root.
	Heads map[int]netip.Addr `json:"heads,omitempty"`
	// Stalls come from a daemon on a host, never from a Router. They are the
	// longest of all, the longest after that one, and so on.
	Stalls []Stall `json:"stalls,omitempty"`
}

// A Stall is a time for which a daemon had work that was due, and did not run.
type Stall struct {
	// AgoS is how long ago it ended.
	AgoS float64 `json:"ago_s"`
	// LengthS is how long it lasted.
	LengthS float64 `json:"length_s"`
}
