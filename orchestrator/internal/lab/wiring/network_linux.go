package wiring

import (
	"errors"
	"fmt"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
	"github.com/meshbed/meshbed/topologies"
)

// Interface indexes are ours to choose, which saves asking for them. The ends of
// a pair must differ, or the kernel takes up to a second to notice their carrier.
const (
	loopbackIndex   = 1
	firstRadioIndex = 101
	firstHubIndex   = 1001
)

const vethInfoPeer = 1 // VETH_INFO_PEER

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
	Netlink   *rtnl.Socket
}

// Build wires up one namespace for each node of a plan. They stay the caller's.
func Build(plan *topologies.Plan, namespaces []nsenter.Network) (_ *Network, err error) {
	n := &Network{plan: plan, nodes: make([]Node, len(plan.Nodes)), introduced: map[[2]impairments.Port]struct{}{}}
	if n.Hub, err = nsenter.New(); err != nil {
		return nil, err
	}
	var hub *rtnl.Socket
	err = nsenter.Do(n.Hub, func() (err error) {
		if err := apply(hubSettings); err != nil {
			return err
		}
		hub, err = rtnl.Open()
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

func (n *Network) wire(hub *rtnl.Socket, node int, inside nsenter.Network) error {
	spec, way := &n.plan.Nodes[node], &n.nodes[node]
	err := nsenter.Do(inside, func() (err error) {
		if err := apply(nodeSettings(n.plan.IPv6 || usesLinkLocal(spec))); err != nil {
			return err
		}
		way.Namespace = inside
		way.Netlink, err = rtnl.Open()
		return err
	})
	if err != nil {
		return err
	}

	var pairs, up rtnl.Batch
	up.Link(0, loopbackIndex, true)
	for radio, port := range spec.Ports {
		addPair(&pairs, port, firstRadioIndex+radio, n.radioName(port), inside)
		up.Link(0, firstRadioIndex+radio, true)
		up.Address(firstRadioIndex+radio, n.plan.Ports[port].Address)
	}
	if err := hub.Send(&pairs); err != nil {
		return fmt.Errorf("make veth pairs: %w", err)
	}
	for _, port := range spec.Ports {
		if err := disableOffload(way.Netlink.FD(), n.radioName(port)); err != nil {
			return err
		}
	}
	if err := way.Netlink.Send(&up); err != nil {
		return fmt.Errorf("set up interfaces: %w", err)
	}
	if n.plan.IPv6 {
		return forbidRedirects(way.Netlink)
	}
	return nil
}

// forbidRedirects does for IPv6 what send_redirects=0 does for IPv4, since Linux has no such setting.
func forbidRedirects(node *rtnl.Socket) error {
	const redirect = 137
	var b rtnl.Batch
	b.ProhibitICMPv6(redirect)
	// A kernel without IPv6 routing rules does send them, and the nodes ignore them.
	if err := node.Send(&b); err != nil && !errors.Is(err, unix.EAFNOSUPPORT) && !errors.Is(err, unix.EOPNOTSUPP) {
		return fmt.Errorf("forbid ICMPv6 redirects: %w", err)
	}
	return nil
}

func addPair(b *rtnl.Batch, port impairments.Port, index int, name string, inside nsenter.Network) {
	describe := func(name string) {
		b.String(unix.IFLA_IFNAME, name)
		// By default a veth has a queue, with its sysfs entries, for every processor.
		b.Uint32(unix.IFLA_NUM_TX_QUEUES, 1)
		b.Uint32(unix.IFLA_NUM_RX_QUEUES, 1)
	}
	b.Link(rtnl.Create, firstHubIndex+int(port), true)
	describe(fmt.Sprintf("port%d", port))
	b.Nest(unix.IFLA_LINKINFO, func() {
		b.String(unix.IFLA_INFO_KIND, "veth")
		b.Nest(unix.IFLA_INFO_DATA, func() {
			b.Nest(vethInfoPeer, func() {
				b.LinkHeader(index, false)
				describe(name)
				mac := impairments.MAC(port)
				b.Bytes(unix.IFLA_ADDRESS, mac[:])
				b.Uint32(unix.IFLA_NET_NS_FD, uint32(inside))
			})
		})
	})
}

// disableOffload makes an interface compute its checksums, which turns
// segmentation offload off too: frames are then as a radio would send them.
func disableOffload(socket int, name string) error {
	value := struct{ command, data uint32 }{command: unix.ETHTOOL_STXCSUM}
	request := struct {
		name  [unix.IFNAMSIZ]byte
		value unsafe.Pointer
		_     [24]byte
	}{value: unsafe.Pointer(&value)}
	copy(request.name[:], name)
	if _, _, err := unix.Syscall(unix.SYS_IOCTL, uintptr(socket), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request))); err != 0 {
		return fmt.Errorf("turn off checksum offload on %s: %w", name, err)
	}
	return nil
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
	var b rtnl.Batch
	b.Address(loopbackIndex, address)
	if err := n.nodes[node].Netlink.Send(&b); err != nil {
		return fmt.Errorf("node %s: add the address %v: %w", n.plan.Nodes[node].Name, address, err)
	}
	return nil
}

// Close lets go of the hub, whose end takes every veth pair with it.
func (n *Network) Close() error {
	var errs []error
	for _, node := range n.nodes {
		if node.Netlink != nil {
			errs = append(errs, node.Netlink.Close())
		}
	}
	return errors.Join(append(errs, n.Hub.Close())...)
}
