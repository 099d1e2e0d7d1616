package wiring

import (
	"errors"
	"fmt"
	"math"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
)

// AnchorProtocol marks the routes that stand for a node's announced networks.
const AnchorProtocol = 250

// Anchor gives a node a route of last resort for each network that it
// announces. Most daemons announce only what they find in the kernel's table.
func (n *Network) Anchor(node int) error {
	var b rtnl.Batch
	for _, prefix := range n.plan.Nodes[node].Announce {
		b.Route(rtnl.Route{Prefix: prefix, Type: unix.RTN_UNREACHABLE, Protocol: AnchorProtocol, Metric: math.MaxInt16})
	}
	return n.sendRoutes(node, &b)
}

// SetRoutes puts routes into a node's table, or takes them out.
func (n *Network) SetRoutes(node int, changes []daemon.RouteChange) error {
	var b rtnl.Batch
	for _, change := range changes {
		route := rtnl.Route{Prefix: change.Prefix, Protocol: unix.RTPROT_STATIC, Type: unix.RTN_UNICAST, Index: firstRadioIndex + change.Interface}
		if change.Removed {
			b.DeleteRoute(route)
			continue
		}
		if change.NextHop.IsValid() && change.Prefix != netip.PrefixFrom(change.NextHop, change.NextHop.BitLen()) {
			route.Gateway = change.NextHop
		}
		b.Route(route)
	}
	return n.sendRoutes(node, &b)
}

// FlushRoutes removes what a daemon left in a node's table.
func (n *Network) FlushRoutes(node int) error {
	routes, err := rtnl.Routes(n.nodes[node].Namespace, n.Family(), nil)
	if err != nil {
		return fmt.Errorf("node %s: %w", n.plan.Nodes[node].Name, err)
	}
	var b rtnl.Batch
	for _, route := range routes {
		if _, counts := Interpret(route, len(n.plan.Nodes[node].Ports)); counts {
			b.DeleteRoute(route)
		}
	}
	return n.sendRoutes(node, &b)
}

func (n *Network) sendRoutes(node int, b *rtnl.Batch) error {
	// ESRCH says that a route to be removed has gone already.
	if err := b.Send(n.nodes[node].Namespace); err != nil && !errors.Is(err, unix.ESRCH) {
		return fmt.Errorf("node %s: change routes: %w", n.plan.Nodes[node].Name, err)
	}
	return nil
}

// Interpret gives a kernel route of a node with so many radios in the terms of
// the plan. It reports false for one that says nothing about the mesh: the
// kernel's own, an anchor, or a route through an interface that is no radio.
func Interpret(r rtnl.Route, radios int) (daemon.Route, bool) {
	if r.Protocol == unix.RTPROT_KERNEL || r.Protocol == AnchorProtocol {
		return daemon.Route{}, false
	}
	if r.Type != unix.RTN_UNICAST {
		return daemon.Route{Prefix: r.Prefix, Unreachable: true}, true
	}
	route := daemon.Route{Prefix: r.Prefix, NextHop: r.Gateway, Interface: r.Index - firstRadioIndex}
	if !r.Gateway.IsValid() && r.Prefix.IsSingleIP() {
		route.NextHop = r.Prefix.Addr()
	}
	return route, route.Interface >= 0 && route.Interface < radios
}
