package host

import (
	"net/netip"

	"golang.org/x/sys/unix"
)

// Placement says where our routes go and how they are told from others'.
type Placement struct {
	IPv6          bool
	Protocol      uint8
	Table, Metric uint32
}

// destination and hop hold a route in few bytes and with no pointers. An IPv4
// address takes the first four bytes.
type destination struct {
	address [16]byte
	bits    uint8
}

type hop struct {
	gateway [16]byte // zero for a neighbour
	index   uint32   // zero for an unreachable route
}

func pack(address netip.Addr) (packed [16]byte) {
	if address.Is4() {
		*(*[4]byte)(packed[:]) = address.As4()
		return packed
	}
	return address.As16()
}

func destinationOf(prefix netip.Prefix) destination {
	return destination{pack(prefix.Masked().Addr()), uint8(prefix.Bits())}
}

func (p Placement) addressSize() int {
	if p.IPv6 {
		return 16
	}
	return 4
}

func (p Placement) prefix(to destination) netip.Prefix {
	address, _ := netip.AddrFromSlice(to.address[:p.addressSize()])
	return netip.PrefixFrom(address, int(to.bits))
}

func (n *Netlink) requestRoute(kind, flags uint16, p Placement, to destination, info unix.RtMsg) {
	info.Family, info.Dst_len, info.Protocol = uint8(family(p.IPv6)), to.bits, p.Protocol
	n.request(kind, flags, bytesOf(&info))
	n.attribute(unix.RTA_DST, to.address[:p.addressSize()])
	n.attribute(unix.RTA_TABLE, bytesOf(&p.Table))
	n.attribute(unix.RTA_PRIORITY, bytesOf(&p.Metric))
}

// addRoute queues a new route. Replacing ignores the protocol number, so it is
// asked for only where the route in the kernel is known to be ours.
func (n *Netlink) addRoute(p Placement, to destination, via hop, replace bool) {
	flags := uint16(unix.NLM_F_CREATE | unix.NLM_F_EXCL)
	if replace {
		flags = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
	}
	info := unix.RtMsg{Type: unix.RTN_UNICAST}
	direct := via.gateway == [16]byte{}
	switch {
	case via.index == 0:
		info.Type = unix.RTN_UNREACHABLE
	case direct:
		info.Scope = unix.RT_SCOPE_LINK
	default:
		info.Flags = unix.RTNH_F_ONLINK // neighbours need not share a subnet
	}
	n.requestRoute(unix.RTM_NEWROUTE, flags, p, to, info)
	if via.index != 0 {
		n.attribute(unix.RTA_OIF, bytesOf(&via.index))
	}
	if !direct {
		n.attribute(unix.RTA_GATEWAY, via.gateway[:p.addressSize()])
	}
}

// deleteRoute queues a removal, which the kernel matches by protocol number.
func (n *Netlink) deleteRoute(p Placement, to destination) {
	n.requestRoute(unix.RTM_DELROUTE, 0, p, to, unix.RtMsg{Scope: unix.RT_SCOPE_NOWHERE})
}

// routes calls each for the kernel's routes of p's family, protocol and table.
func (n *Netlink) routes(p Placement, each func(to destination, via hop, metric uint32)) error {
	filter := unix.RtMsg{Family: uint8(family(p.IPv6)), Protocol: p.Protocol}
	return n.dump(unix.RTM_GETROUTE, bytesOf(&filter), func(body []byte) {
		if found, to, via := parseRoute(body); found.IPv6 == p.IPv6 && found.Protocol == p.Protocol && found.Table == p.Table {
			each(to, via, found.Metric)
		}
	})
}

func parseRoute(body []byte) (p Placement, to destination, via hop) {
	info, attributes := decode[unix.RtMsg](body)
	p = Placement{IPv6: info.Family == unix.AF_INET6, Protocol: info.Protocol, Table: uint32(info.Table)}
	to.bits = info.Dst_len
	for kind, value := range attributes {
		switch kind {
		case unix.RTA_DST:
			copy(to.address[:], value)
		case unix.RTA_GATEWAY:
			copy(via.gateway[:], value)
		case unix.RTA_OIF:
			via.index = uint32Of(value)
		case unix.RTA_TABLE:
			p.Table = uint32Of(value)
		case unix.RTA_PRIORITY:
			p.Metric = uint32Of(value)
		}
	}
	if info.Type == unix.RTN_UNREACHABLE {
		via = hop{} // IPv6 names the loopback interface
	}
	return p, to, via
}
