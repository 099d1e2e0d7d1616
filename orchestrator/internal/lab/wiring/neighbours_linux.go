package wiring

import (
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
	"github.com/meshbed/meshbed/topologies"
)

// Introduce gives both ends of each link that is up a permanent neighbour entry
// for the other. Linux keeps one table of learned entries for all namespaces,
// which some thirty nodes would fill. An entry stays when its link breaks, since
// removing it would tell the daemon so. Introduce is not for concurrent use.
func (n *Network) Introduce(links []impairments.Link) error {
	batches := map[int]*rtnl.Batch{}
	for _, link := range links {
		for _, pair := range [][2]impairments.Port{{link.From, link.To}, {link.To, link.From}} {
			if _, known := n.introduced[pair]; known || !link.Up {
				continue
			}
			n.introduced[pair] = struct{}{}
			node := n.plan.Ports[pair[0]].Node
			if batches[node] == nil {
				batches[node] = new(rtnl.Batch)
			}
			n.addNeighbour(batches[node], pair[0], pair[1], unix.NUD_PERMANENT)
		}
	}
	for node, batch := range batches {
		if err := n.nodes[node].Netlink.Send(batch); err != nil {
			return fmt.Errorf("node %s: add neighbour entries: %w", n.plan.Nodes[node].Name, err)
		}
	}
	return nil
}

// Notify tells a node that a frame did not reach its neighbour, in the way of
// a real host: the neighbour entry fails. It is then restored.
func (n *Network) Notify(from, to impairments.Port) error {
	var b rtnl.Batch
	n.addNeighbour(&b, from, to, unix.NUD_FAILED)
	n.addNeighbour(&b, from, to, unix.NUD_PERMANENT)
	node := n.plan.Ports[from].Node
	if err := n.nodes[node].Netlink.Send(&b); err != nil {
		return fmt.Errorf("node %s: fail a neighbour entry: %w", n.plan.Nodes[node].Name, err)
	}
	return nil
}

func (n *Network) addNeighbour(b *rtnl.Batch, at, of impairments.Port, state uint16) {
	node := &n.plan.Nodes[n.plan.Ports[at].Node]
	index := firstRadioIndex + slices.Index(node.Ports, at)
	b.Neighbour(index, n.plan.Ports[of].Address, impairments.MAC(of), state)
	if usesLinkLocal(node) {
		b.Neighbour(index, linkLocal(of), impairments.MAC(of), state)
	}
}

// usesLinkLocal reports whether a node's daemon may talk or route over IPv6
// link-local addresses, as Babel does even for IPv4.
func usesLinkLocal(node *topologies.Node) bool {
	return node.Routing.Kind == topologies.Babeld || node.Routing.Kind == topologies.Command
}

// linkLocal returns the address that the kernel derives from a port's MAC address (RFC 4291, appendix A).
func linkLocal(port impairments.Port) netip.Addr {
	m := impairments.MAC(port)
	return netip.AddrFrom16([16]byte{0xfe, 0x80, 8: m[0] ^ 2, m[1], m[2], 0xff, 0xfe, m[3], m[4], m[5]})
}

// LinkLocals maps each port's IPv6 link-local address to its address in the plan.
func (n *Network) LinkLocals() map[netip.Addr]netip.Addr {
	addresses := make(map[netip.Addr]netip.Addr, len(n.plan.Ports))
	for i, port := range n.plan.Ports {
		addresses[linkLocal(impairments.Port(i))] = port.Address
	}
	return addresses
}
