package host

import (
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"
)

// Link is a network interface as the kernel has it now.
type Link struct {
	Name       string
	Index, MTU int
	Up         bool         // enabled, and with a carrier
	Addresses  []netip.Addr // those that can be sent from, in the kernel's order
}

// Links lists the host's interfaces with their addresses of one family.
func (n *Netlink) Links(ipv6 bool) ([]Link, error) {
	var links []Link
	err := n.dump(unix.RTM_GETLINK, bytesOf(&unix.IfInfomsg{}), func(body []byte) {
		links = append(links, parseLink(body))
	})
	if err != nil {
		return nil, err
	}
	err = n.dump(unix.RTM_GETADDR, bytesOf(&unix.IfAddrmsg{Family: uint8(family(ipv6))}), func(body []byte) {
		index, address := parseAddress(body)
		i := slices.IndexFunc(links, func(l Link) bool { return l.Index == index })
		if i >= 0 && address.IsValid() && address.Is6() == ipv6 {
			links[i].Addresses = append(links[i].Addresses, address)
		}
	})
	return links, err
}

func parseLink(body []byte) Link {
	const working = unix.IFF_UP | unix.IFF_LOWER_UP
	info, attributes := decode[unix.IfInfomsg](body)
	link := Link{Index: int(info.Index), Up: info.Flags&working == working}
	for kind, value := range attributes {
		switch kind {
		case unix.IFLA_IFNAME:
			link.Name = unix.ByteSliceToString(value)
		case unix.IFLA_MTU:
			link.MTU = int(uint32Of(value))
		}
	}
	return link
}

// parseAddress gives no address for one that is still being checked for
// duplicates, or is a short-lived privacy address.
func parseAddress(body []byte) (index int, address netip.Addr) {
	info, attributes := decode[unix.IfAddrmsg](body)
	if info.Family == unix.AF_INET6 && info.Flags&(unix.IFA_F_TENTATIVE|unix.IFA_F_DADFAILED|unix.IFA_F_TEMPORARY) != 0 {
		return 0, netip.Addr{}
	}
	for kind, value := range attributes {
		// Where both are present, IFA_ADDRESS is the peer's.
		if kind == unix.IFA_LOCAL || kind == unix.IFA_ADDRESS && !address.IsValid() {
			address, _ = netip.AddrFromSlice(value)
		}
	}
	return int(info.Index), address
}
