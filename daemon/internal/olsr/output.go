package olsr

import "net/netip"

// Output is the work that a node hands to its host.
type Output struct {
	// Packets are to be broadcast, in order.
	Packets []Packet
	// Routes are to be applied in order: routes to neighbours come first and
	// removals last. A route that is not Removed replaces any for its prefix.
	Routes []RouteChange
}

// A Packet is a UDP payload for one interface.
type Packet struct {
	// Interface indexes the configured interfaces.
	Interface int
	Data      []byte
}

// A Route is one entry of the forwarding table.
type Route struct {
	Prefix netip.Prefix
	// NextHop is a neighbour's address on the link; for a neighbour's own
	// address it equals that address.
	NextHop netip.Addr
	// Interface indexes the configured interfaces.
	Interface int
	Hops      int
	// Unreachable refuses the prefix with an ICMP error. Such a route has no
	// next hop or interface.
	Unreachable bool
}

// A RouteChange adds, replaces or removes the route for a prefix.
type RouteChange struct {
	Route
	Removed bool
}
