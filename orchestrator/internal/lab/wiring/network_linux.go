package wiring

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/topologies"
)

// Interface indexes are ours to choose, which saves asking for them. The ends of
// a pair must differ, or the kernel takes up to a second to notice their carrier.
const (
	loopbackIndex   = 1
	firstRadioIndex = 101
	firstHubIndex   = 1001
)

// Network is the hub and the nodes that are wired to it.
type Network struct {
	// Hub holds the far end of every radio.
	Hub   nsenter.Network
	plan  *topologies.Plan
	nodes []Node
	// introduced holds the pairs of ports of which the first has a neighbour entry for the second.
	introduced map[[2]impairments.Port]struct{}
}

// Node is the way into one node's kernel.
type Node struct {
	Namespace nsenter.Network
	Netlink   *netlink.Handle
}

// Build wires up one namespace for each node of a plan. They stay the caller's.
func Build(plan *topologies.Plan, namespaces []nsenter.Network) (_ *Network, err error) {
	n := &Network{plan: plan, nodes: make([]Node, len(plan.Nodes)), introduced: map[[2]impairments.Port]struct{}{}}
	if n.Hub, err = nsenter.New(); err != nil {
		return nil, err
	}
	hub := new(nl.SocketHandle)
	err = nsenter.Do(n.Hub, func() (err error) {
		if err := apply(hubSettings); err != nil {
			return err
		}
		hub.Socket, err = nl.Subscribe(unix.NETLINK_ROUTE)
		return err
	})
	if err == nil {
		defer hub.Close()
		err = nsenter.Each(len(n.nodes), func(node int) error {
			if err := n.wire(hub, node, namespaces[node]); err != nil {
				return fmt.Errorf("node %s: %w", plan.Nodes[node].Name, err)
			}
			return nil
		})
	}
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// wire gives a node its radios.
func (n *Network) wire(hub *nl.SocketHandle, node int, inside nsenter.Network) error {
	spec, way := &n.plan.Nodes[node], &n.nodes[node]
	way.Namespace = inside
	return nsenter.Do(inside, func() (err error) {
		if err := apply(nodeSettings(n.plan.IPv6 || usesLinkLocal(spec))); err != nil {
			return err
		}
		if way.Netlink, err = netlink.NewHandle(unix.NETLINK_ROUTE); err != nil {
			return fmt.Errorf("open a netlink socket: %w", err)
		}
		if err := way.Netlink.LinkSetUp(device(loopbackIndex)); err != nil {
			return fmt.Errorf("set up interfaces: %w", err)
		}
		for radio, port := range spec.Ports {
			index := firstRadioIndex + radio
			if err := addPair(hub, port, index, n.radioName(port), inside); err != nil {
				return fmt.Errorf("make veth pairs: %w", err)
			}
			if err := disableOffload(n.radioName(port)); err != nil {
				return err
			}
			if err := cmp.Or(way.Netlink.LinkSetUp(device(index)), way.addAddress(index, n.plan.Ports[port].Address)); err != nil {
				return fmt.Errorf("set up interfaces: %w", err)
			}
		}
		if n.plan.IPv6 {
			return forbidRedirects()
		}
		return nil
	})
}

func (n *Network) radioName(port impairments.Port) string {
	return n.plan.Radios[n.plan.Ports[port].Radio].Name
}

// Node returns the way into a node's kernel.
func (n *Network) Node(node int) Node { return n.nodes[node] }

// Family is the lab's address family, AF_INET or AF_INET6.
func (n *Network) Family() byte {
	if n.plan.IPv6 {
		return unix.AF_INET6
	}
	return unix.AF_INET
}

// HubIndexes lists the interface index in the hub of every port.
func (n *Network) HubIndexes() []int {
	indexes := make([]int, len(n.plan.Ports))
	for port := range indexes {
		indexes[port] = firstHubIndex + port
	}
	return indexes
}

// Answer makes a node take an address beyond its radios for its own, as a
// gateway does for the hosts of a network that it announces.
func (n *Network) Answer(node int, address netip.Addr) error {
	if err := n.nodes[node].addAddress(loopbackIndex, address); err != nil {
		return fmt.Errorf("node %s: add the address %v: %w", n.plan.Nodes[node].Name, address, err)
	}
	return nil
}

// Close lets go of the hub, whose end takes every veth pair with it.
func (n *Network) Close() error {
	for _, node := range n.nodes {
		if node.Netlink != nil {
			node.Netlink.Close()
		}
	}
	return n.Hub.Close()
}
