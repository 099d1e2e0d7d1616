package daemon

import "github.com/meshbed/meshbed/daemon/internal/olsr"

// What a Router tells of itself. All of it encodes as JSON.
type (
	// Status is a snapshot of all that a Router knows, in a stable order.
	Status = olsr.Status
	// InterfaceStatus describes one of the Router's own interfaces.
	InterfaceStatus = olsr.InterfaceStatus
	// LinkStatus describes the link from an interface to a neighbour's.
	LinkStatus = olsr.LinkStatus
	// NeighbourStatus describes a node that is heard directly.
	NeighbourStatus = olsr.NeighbourStatus
	// EdgeStatus is a link that a TC advertises.
	EdgeStatus = olsr.EdgeStatus
	// AliasStatus ties an interface address to its node's main address.
	AliasStatus = olsr.AliasStatus
	// NetworkStatus is a network that an HNA announces.
	NetworkStatus = olsr.NetworkStatus
	// RouteStatus is a route with its interface's name and its cost.
	RouteStatus = olsr.RouteStatus
	// Counters count from the Router's start.
	Counters = olsr.Counters
	// Summary is the part of Status that is cheap to take often.
	Summary = olsr.Summary
	// A Stall is a time for which a daemon had work that was due, and did not run.
	Stall = olsr.Stall
)
