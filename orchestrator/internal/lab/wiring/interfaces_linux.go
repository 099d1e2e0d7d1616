package wiring

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"unsafe"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

func device(index int) netlink.Link {
	return &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: index}}
}

// addAddress gives an interface a host address, usable at once and with no route of its own.
func (n Node) addAddress(index int, address netip.Addr) error {
	return n.Netlink.AddrReplace(device(index), &netlink.Addr{
		IPNet: netlink.NewIPNet(address.AsSlice()), Flags: unix.IFA_F_NODAD | unix.IFA_F_NOPREFIXROUTE,
	})
}

// forbidRedirects does for IPv6 what send_redirects=0 does for IPv4, since Linux
// has no such setting: it adds a routing rule to the calling thread's namespace.
// The library's Rule sends the protocol in four bytes, which the kernel logs as invalid.
func forbidRedirects() error {
	// The kernel looks for an ICMP message's type and code where it looks for a destination port.
	redirect := nl.Uint16Attr(137 << 8)
	request := nl.NewNetlinkRequest(unix.RTM_NEWRULE, create)
	request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET6, Type: unix.FR_ACT_PROHIBIT}})
	request.AddData(nl.NewRtAttr(unix.FRA_PRIORITY, nl.Uint32Attr(1)))
	request.AddData(nl.NewRtAttr(unix.FRA_IP_PROTO, nl.Uint8Attr(unix.IPPROTO_ICMPV6)))
	request.AddData(nl.NewRtAttr(unix.FRA_DPORT_RANGE, slices.Concat(redirect, redirect)))
	// A kernel without IPv6 routing rules does send them, and the nodes ignore them.
	if _, err := request.Execute(unix.NETLINK_ROUTE, 0); err != nil && !errors.Is(err, unix.EAFNOSUPPORT) && !errors.Is(err, unix.EOPNOTSUPP) {
		return fmt.Errorf("forbid ICMPv6 redirects: %w", err)
	}
	return nil
}

// create holds the flags of a request that makes something new.
const create = unix.NLM_F_CREATE | unix.NLM_F_EXCL | unix.NLM_F_ACK

// addPair makes a port's veth pair, whose end in the hub is up. The library's
// Veth cannot choose the index of the other end.
func addPair(hub *nl.SocketHandle, port impairments.Port, index int, name string, inside nsenter.Network) error {
	end := func(index int, name string, flags uint32) []nl.NetlinkRequestData {
		return []nl.NetlinkRequestData{
			&nl.IfInfomsg{IfInfomsg: unix.IfInfomsg{Index: int32(index), Flags: flags, Change: unix.IFF_UP}},
			nl.NewRtAttr(unix.IFLA_IFNAME, nl.ZeroTerminated(name)),
			// By default a veth has a queue, with its sysfs entries, for every processor.
			nl.NewRtAttr(unix.IFLA_NUM_TX_QUEUES, nl.Uint32Attr(1)),
			nl.NewRtAttr(unix.IFLA_NUM_RX_QUEUES, nl.Uint32Attr(1)),
		}
	}
	info := nl.NewRtAttr(unix.IFLA_LINKINFO, nil)
	info.AddRtAttr(unix.IFLA_INFO_KIND, nl.ZeroTerminated("veth"))
	peer := info.AddRtAttr(unix.IFLA_INFO_DATA, nil).AddRtAttr(nl.VETH_INFO_PEER, nil)
	for _, part := range end(index, name, 0) {
		peer.AddChild(part)
	}
	mac := impairments.MAC(port)
	peer.AddRtAttr(unix.IFLA_ADDRESS, mac[:])
	peer.AddRtAttr(unix.IFLA_NET_NS_FD, nl.Uint32Attr(uint32(inside)))

	request := nl.NewNetlinkRequest(unix.RTM_NEWLINK, create)
	request.Data = append(end(firstHubIndex+int(port), fmt.Sprintf("port%d", port), unix.IFF_UP), info)
	request.Sockets = map[int]*nl.SocketHandle{unix.NETLINK_ROUTE: hub}
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}

// disableOffload makes an interface compute its checksums, which turns
// segmentation offload off too: frames are then as a radio would send them.
// The interface is in the calling thread's namespace.
func disableOffload(name string) error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return fmt.Errorf("turn off checksum offload on %s: %w", name, err)
	}
	defer unix.Close(socket)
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
