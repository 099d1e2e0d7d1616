// Package daemon is holsrd: OLSR (RFC 3626) with HOLSR, MORHE, OLSR trees,
// iOLSR and Fast-OLSR. A Router is the protocol as a state machine with no
// I/O, and Serve runs one on a Linux host.
package daemon

import "github.com/meshbed/meshbed/daemon/internal/olsr"

// What a Router hands to its host.
type (
	// Output holds packets to broadcast and route changes to apply, in order.
	Output = olsr.Output
	// A Packet is a UDP payload for the interface of that index in the Config.
	Packet = olsr.Packet
	// A Route is one entry of the forwarding table.
	Route = olsr.Route
	// A RouteChange adds, replaces or removes the route for a prefix.
	RouteChange = olsr.RouteChange
)
