// Package protocol defines what a routing protocol gives back to whatever runs
// it: packets to send, and changes to the forwarding table. It holds no
// protocol and does no I/O. Package daemon has the OLSR state machine that
// returns these values, and the host that carries them out on Linux.
package protocol

import "net/netip"

// Output is the work that a protocol hands to its host.
type Output struct {
	// Packets are to be broadcast, in order.
	Packets []Packet
	// Routes are to be applied in order: routes to neighbours come first and
	// removals last.
	Routes []RouteChange
}

// A Packet is a UDP payload for one interface.
type Packet struct {
	// Interface is an index into the configured interfaces.
	Interface int
	// Data is the payload, without IP and UDP headers.
	Data []byte
}

// A Route is one entry of the forwarding table.
type Route struct {
	// Prefix is the destination. A single node is a /32 or a /128.
	Prefix netip.Prefix
	// NextHop is a neighbour's address on the link. In the route to that
	// address itself, it equals the destination.
	NextHop netip.Addr
	// Interface is an index into the configured interfaces.
	Interface int
	// Hops is the length of the path as far as the protocol knows it. A
	// neighbour is 1 hop away.
	Hops int
	// Unreachable refuses the prefix with an ICMP error. Such a route has no
	// next hop or interface.
	Unreachable bool
}

// A RouteChange adds, replaces or removes the route for a prefix.
type RouteChange struct {
	// Route takes the place of any other route for its prefix, unless Removed.
	Route
	// Removed says that the prefix no longer has a route.
	Removed bool
}
