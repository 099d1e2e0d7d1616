package daemon

import "github.com/meshbed/meshbed/daemon/status"

// What a Router tells of itself. Package [status] documents the fields.
type (
	// Status is a snapshot of all that a Router knows, in a stable order.
	Status = status.Snapshot
	// InterfaceStatus describes one of the Router's own interfaces.
	InterfaceStatus = status.Interface
	// LinkStatus describes the link from an interface to a neighbour's.
	LinkStatus = status.Link
	// NeighbourStatus describes a node that is heard directly.
	NeighbourStatus = status.Neighbour
	// EdgeStatus is a link that a TC advertises.
	EdgeStatus = status.Edge
	// AliasStatus ties an interface address to its node's main address.
	AliasStatus = status.Alias
	// NetworkStatus is a network that an HNA announces.
	NetworkStatus = status.Network
	// RouteStatus is a route with its interface's name and its cost.
	RouteStatus = status.Route
	// Counters count from the Router's start.
	Counters = status.Counters
	// Summary is the part of Status that is cheap to take often.
	Summary = status.Summary
	// A Stall is a time for which a daemon had work that was due, and did not run.
	Stall = status.Stall
)
