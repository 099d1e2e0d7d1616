package wiring

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// Introduce gives both ends of each link that is up a permanent neighbour entry
// for the other. Linux keeps one table of learned entries for all namespaces,
// which some thirty nodes would fill. An entry stays when its link breaks, since
// removing it would tell the daemon so. Introduce is not for concurrent use.
func (n *Network) Introduce(links []impairments.Link) error {
	for _, link := range links {
		for _, pair := range [][2]impairments.Port{{link.From, link.To}, {link.To, link.From}} {
			if _, known := n.introduced[pair]; known || !link.Up {
				continue
			}
			n.introduced[pair] = struct{}{}
			if err := n.setNeighbour(pair[0], pair[1], unix.NUD_PERMANENT); err != nil {
				return fmt.Errorf("node %s: add neighbour entries: %w", n.plan.Nodes[n.plan.Ports[pair[0]].Node].Name, err)
			}
		}
	}
	return nil
}

// Notify tells a node that a frame did not reach its neighbour, in the way of
// a real host: the neighbour entry fails. It is then restored.
func (n *Network) Notify(from, to impairments.Port) error {
	if err := cmp.Or(n.setNeighbour(from, to, unix.NUD_FAILED), n.setNeighbour(from, to, unix.NUD_PERMANENT)); err != nil {
		return fmt.Errorf("node %s: fail a neighbour entry: %w", n.plan.Nodes[n.plan.Ports[from].Node].Name, err)
	}
	return nil
}

// setNeighbour puts one port's entries for another into one of the NUD_ states.
func (n *Network) setNeighbour(at, of impairments.Port, state int) error {
	node, mac := n.plan.Ports[at].Node, impairments.MAC(of)
	set := func(address netip.Addr) error {
		return n.nodes[node].Netlink.NeighSet(&netlink.Neigh{
			LinkIndex: firstRadioIndex + slices.Index(n.plan.Nodes[node].Ports, at),
			IP:        address.AsSlice(), HardwareAddr: mac[:], State: state,
		})
	}
	err := set(n.plan.Ports[of].Address)
	if usesLinkLocal(&n.plan.Nodes[node]) {
		err = cmp.Or(err, set(linkLocal(of)))
	}
	return err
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
