package daemon

import (
	"cmp"
	"net/netip"
)

// HostOptions say how Serve fits into its host. A zero field means its default.
type HostOptions struct {
	// IPv6 picks the family where no interface is given an address.
	IPv6 bool
	// StatusSocket is the path of the Unix socket that answers QueryStatus. A
	// leading @ makes it abstract, and so private to the network namespace. The
	// default is @holsrd, or @holsrd6 for IPv6.
	StatusSocket string
	// HTTP is where status is also served over TCP. The default is nowhere.
	HTTP netip.AddrPort
	// RouteProtocol marks the daemon's routes in the kernel. The default is 98.
	RouteProtocol uint8
	// RouteTable is the kernel's table for them. The default is 254, main.
	RouteTable uint32
	// RouteMetric is their metric. The default, 32768, is above those that DHCP
	// clients give, so that the host's own route to a prefix wins.
	RouteMetric uint32
	// LeaveSysctls leaves forwarding, redirects and rp_filter to the operator.
	LeaveSysctls bool
	// NoMonitor looks at interfaces and routes on a timer, and does without the
	// kernel's notices, that of a failed neighbour included. It is for hundreds
	// of daemons on one kernel, which visits the subscribers of every network
	// namespace for each route that changes.
	NoMonitor bool
}

const (
	defaultSocket4       = "@holsrd"
	defaultSocket6       = "@holsrd6"
	defaultRouteProtocol = 98
	defaultRouteTable    = 254
	defaultRouteMetric   = 32768
)

// hostOptions returns c.Host with the defaults filled in.
func (c Config) hostOptions() HostOptions {
	h := c.Host
	for _, in := range c.Interfaces {
		h.IPv6 = h.IPv6 || in.Address.Is6()
	}
	if h.IPv6 {
		h.StatusSocket = cmp.Or(h.StatusSocket, defaultSocket6)
	}
	h.StatusSocket = cmp.Or(h.StatusSocket, defaultSocket4)
	h.RouteProtocol = cmp.Or(h.RouteProtocol, defaultRouteProtocol)
	h.RouteTable = cmp.Or(h.RouteTable, defaultRouteTable)
	h.RouteMetric = cmp.Or(h.RouteMetric, defaultRouteMetric)
	return h
}
