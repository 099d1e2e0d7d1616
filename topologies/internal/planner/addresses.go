package planner

import (
	"fmt"
	"math/big"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/plan"
)

func (p *planner) addresses() error {
	owners := map[netip.Addr]int{}
	for i, m := range p.members {
		if err := p.setAddresses(i); err != nil {
			return err
		}
		for _, port := range m.ports {
			if other, taken := owners[port.Address]; taken {
				at := m.at
				if len(m.keys.Addresses) > 0 {
					at = m.at.Get("addresses")
				}
				return at.KeyErrorf("%v is the address of both %q and %q; change one", port.Address, p.members[other].name, m.name)
			} else if port.Address.IsValid() {
				owners[port.Address] = i
			}
		}
	}
	if err := p.announcements(); err != nil {
		return err
	}
	for i, node := range p.plan.Nodes {
		for _, network := range node.Announce {
			if network.IsSingleIP() {
				owners[network.Addr()] = i
			}
		}
	}

	last := make([]netip.Addr, len(p.plan.Radios))
	for radio := range last {
		last[radio] = p.block(radio).Addr()
	}
	for i, m := range p.members {
		for k := range m.ports {
			port := &m.ports[k]
			for !port.Address.IsValid() {
				next := last[port.Radio].Next()
				last[port.Radio] = next
				// Addresses that end in .0 or .255 work, but puzzle people and some programs.
				if _, taken := owners[next]; !taken && (next.Is6() || next.As4()[3]%255 != 0) {
					port.Address = next
				}
				if !p.block(port.Radio).Contains(next) {
					return m.at.KeyErrorf("no address is left in %v; give addresses of your own", p.block(port.Radio))
				}
			}
			p.plan.Ports[p.plan.Nodes[i].Ports[k]].Address = port.Address
		}
		if err := p.setSubnets(i); err != nil {
			return err
		}
	}
	return nil
}

// block returns the network from which a radio's addresses are given out.
func (p *planner) block(radio int) netip.Prefix {
	if p.plan.IPv6 {
		return netip.PrefixFrom(netip.AddrFrom16([16]byte{0xfd, 0, 0, byte(radio + 1)}), 64)
	}
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(radio + 1)}), 16)
}

func (p *planner) checkFamily(at *document.Node, a netip.Addr) error {
	switch {
	case at.Kind == document.Null:
		return at.KeyErrorf("has no value; give one, or remove the key")
	case a.Is6() && !p.plan.IPv6:
		return at.Errorf("%s is IPv6, and the scenario is IPv4; add ip: 6 at the top, or change it", at.Text)
	case a.Is4() && p.plan.IPv6:
		return at.Errorf("%s is IPv4, and the scenario has ip: 6; write one like fd00::5 or fd00::/64", at.Text)
	}
	return nil
}

// memberPort returns a node's port on the radio that a key names.
func (p *planner) memberPort(node int, entry *document.Node) (*memberPort, error) {
	port, err := p.findPort(node, entry, entry.Key)
	if err != nil {
		return nil, err
	}
	return &p.members[node].ports[port-p.plan.Nodes[node].Ports[0]], nil
}

func (p *planner) setAddresses(node int) error {
	m := p.members[node]
	for _, entry := range m.keys.Addresses {
		first := netip.Addr(entry.V)
		port, err := p.memberPort(node, entry.Node)
		if err != nil {
			return err
		}
		if err := p.checkFamily(entry.Node, first); err != nil {
			return err
		}
		sum := new(big.Int).SetBytes(first.AsSlice())
		port.Address, _ = netip.AddrFromSlice(sum.Add(sum, big.NewInt(int64(m.index))).Bytes())
		if !port.Address.IsGlobalUnicast() || port.Address.BitLen() != first.BitLen() {
			return entry.Errorf("counting up from %v gives %q an address that cannot be routed; start elsewhere", first, m.name)
		}
	}
	return nil
}

func (p *planner) announcements() error {
	leftOut := 0
	for i, m := range p.members {
		node := &p.plan.Nodes[i]
		if m.imported != nil && !m.keys.Announce.Given() {
			node.Announce = slices.DeleteFunc(slices.Clone(m.imported.Announce), func(n netip.Prefix) bool { return n.Addr().Is6() != p.plan.IPv6 })
			leftOut += len(m.imported.Announce) - len(node.Announce)
		}
		for _, network := range m.keys.Announce.V {
			if err := p.checkFamily(network.Node, netip.Prefix(network.V).Addr()); err != nil {
				return err
			}
			node.Announce = append(node.Announce, netip.Prefix(network.V))
		}
	}
	if leftOut > 0 {
		p.note("%s of the other address family left out; the key ip picks the family", counted(leftOut, "announced network"))
	}
	return nil
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (p *planner) setSubnets(node int) error {
	m := p.members[node]
	keys := m.keys.Subnet
	if keys.Given() && len(m.ports) == 1 {
		return keys.KeyErrorf("only a node with two radios or more stands for a subnet; for a network behind this node, write announce")
	}
	set := func(port *memberPort, value document.Field[scenario.Prefix]) error {
		port.Subnet = netip.Prefix(value.V)
		if err := p.checkFamily(value.Node, port.Subnet.Addr()); err != nil {
			return err
		}
		if !slices.ContainsFunc(m.ports, func(own memberPort) bool { return port.Subnet.Contains(own.Address) }) {
			p.warn(value.Node, "the node has no address in %v; set addresses for it and for its members", port.Subnet)
		}
		return nil
	}
	for _, entry := range keys.V.ByRadio {
		port, err := p.memberPort(node, entry.Node)
		if err != nil {
			return err
		}
		if err := set(port, entry); err != nil {
			return err
		}
	}
	if !keys.V.Single.Given() {
		return nil
	}

	// A single prefix belongs to the one radio below the node's highest level, or
	// else to the one whose address it holds.
	level := func(port memberPort) int { return p.plan.Radios[port.Radio].Level }
	top := level(slices.MaxFunc(m.ports, func(a, b memberPort) int { return level(a) - level(b) }))
	var below, holding []*memberPort
	for i, port := range m.ports {
		if level(port) < top {
			below = append(below, &m.ports[i])
		}
		if netip.Prefix(keys.V.Single.V).Contains(port.Address) {
			holding = append(holding, &m.ports[i])
		}
	}
	switch {
	case len(below) == 1:
		return set(below[0], keys.V.Single)
	case len(holding) == 1:
		return set(holding[0], keys.V.Single)
	}
	return keys.Errorf("it could belong to more than one radio; write a mapping, such as {%s: %s}", p.plan.Radios[m.ports[0].Radio].Name, keys.Text)
}

// meshPrefixes returns networks that cover every address and subnet of the mesh, none inside another.
func (p *planner) meshPrefixes() []netip.Prefix {
	var all []netip.Prefix
	for _, m := range p.members {
		for _, port := range m.ports {
			if port.Subnet.IsValid() {
				all = append(all, port.Subnet)
			}
		}
	}
	given := outermost(all)
	for _, port := range p.plan.Ports {
		switch {
		case p.block(port.Radio).Contains(port.Address):
			all = append(all, p.block(port.Radio))
		case covers(given, port.Address):
		case port.Address.Is4():
			all = append(all, netip.PrefixFrom(port.Address, 24).Masked())
		default:
			all = append(all, netip.PrefixFrom(port.Address, 64).Masked())
		}
	}
	return outermost(all)
}

// outermost returns, in order, the networks that lie in no other.
func outermost(networks []netip.Prefix) []netip.Prefix {
	var kept []netip.Prefix
	for _, n := range slices.SortedFunc(slices.Values(networks), netip.Prefix.Compare) {
		if len(kept) == 0 || !kept[len(kept)-1].Contains(n.Addr()) {
			kept = append(kept, n)
		}
	}
	return slices.Clip(kept)
}

// covers reports whether an address is in one of the networks that outermost gave.
func covers(networks []netip.Prefix, a netip.Addr) bool {
	i, exact := slices.BinarySearchFunc(networks, a, func(n netip.Prefix, a netip.Addr) int { return n.Addr().Compare(a) })
	return exact || i > 0 && networks[i-1].Contains(a)
}

// receiver returns the node that has an address, or that announces its longest prefix.
func (p *planner) receiver(a netip.Addr) (node int, ok bool) {
	if i := slices.IndexFunc(p.plan.Ports, func(port plan.Port) bool { return port.Address == a }); i >= 0 {
		return p.plan.Ports[i].Node, true
	}
	longest := -1
	for i, n := range p.plan.Nodes {
		for _, network := range n.Announce {
			if network.Contains(a) && network.Bits() > longest {
				node, longest = i, network.Bits()
			}
		}
	}
	return node, longest >= 0
}
