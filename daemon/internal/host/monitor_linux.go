package host

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Monitor hears of what others change: interfaces, addresses, our routes, and
// neighbours that stopped answering.
type Monitor struct {
	FD     int
	socket *nl.NetlinkSocket
	buffer []byte
}

// OpenMonitor subscribes to the changes of one family that n did not make.
func (n *Netlink) OpenMonitor(ipv6 bool, protocol uint8) (*Monitor, error) {
	addresses, routes := unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV4_ROUTE
	if ipv6 {
		addresses, routes = unix.RTNLGRP_IPV6_IFADDR, unix.RTNLGRP_IPV6_ROUTE
	}
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("netlink: %w", err)
	}
	portID, err := n.socket.GetPid()
	fd, filter := socket.GetFd(), monitorFilter(portID, protocol)
	err = errors.Join(err, unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}))
	// The groups come after the filter, so that no notice slips past it.
	for _, group := range []int{unix.RTNLGRP_LINK, unix.RTNLGRP_NEIGH, addresses, routes} {
		err = errors.Join(err, unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_ADD_MEMBERSHIP, group))
	}
	if err != nil {
		socket.Close()
		return nil, fmt.Errorf("netlink: %w", err)
	}
	return &Monitor{FD: fd, socket: socket, buffer: n.in}, nil
}

// monitorFilter has the kernel drop the notices that would wake us for nothing:
// our own changes, others' routes unless they replace one, and neighbours that
// are well. Classic BPF loads big-endian, and netlink is in the host's order.
func monitorFilter(portID uint32, protocol uint8) []unix.SockFilter {
	const (
		typeAt, flagsAt, portAt = 4, 6, 12                // struct nlmsghdr
		protocolAt              = unix.SizeofNlMsghdr + 5 // struct rtmsg
		stateAt                 = unix.SizeofNlMsghdr + 8 // struct ndmsg

		load   = unix.BPF_LD | unix.BPF_ABS
		equals = unix.BPF_JMP | unix.BPF_JEQ
		has    = unix.BPF_JMP | unix.BPF_JSET

		keep, drop = 13, 14
	)
	half := func(v uint16) uint32 { return uint32(networkOrder(v)) }
	program := []unix.SockFilter{
		0:    {Code: load | unix.BPF_W, K: portAt},
		1:    {Code: equals, K: networkOrder32(portID), Jt: drop, Jf: 2},
		2:    {Code: load | unix.BPF_H, K: typeAt},
		3:    {Code: equals, K: half(unix.RTM_DELROUTE), Jt: 9, Jf: 4},
		4:    {Code: equals, K: half(unix.RTM_NEWROUTE), Jt: 7, Jf: 5},
		5:    {Code: equals, K: half(unix.RTM_NEWNEIGH), Jt: 11, Jf: 6},
		6:    {Code: equals, K: half(unix.RTM_DELNEIGH), Jt: drop, Jf: keep},
		7:    {Code: load | unix.BPF_H, K: flagsAt},
		8:    {Code: has, K: half(unix.NLM_F_REPLACE), Jt: keep, Jf: drop},
		9:    {Code: load | unix.BPF_B, K: protocolAt},
		10:   {Code: equals, K: uint32(protocol), Jt: keep, Jf: drop},
		11:   {Code: load | unix.BPF_H, K: stateAt},
		12:   {Code: has, K: half(unix.NUD_FAILED), Jt: keep, Jf: drop},
		keep: {Code: unix.BPF_RET, K: 1<<32 - 1},
		drop: {Code: unix.BPF_RET},
	}
	// The targets above are absolute; the machine wants them relative.
	for i := range program {
		if step := &program[i]; step.Jt != 0 {
			step.Jt -= uint8(i + 1)
			step.Jf -= uint8(i + 1)
		}
	}
	return program
}

// Read takes the waiting notices. It calls failed for each neighbour that the
// kernel gave up on, and reports whether interfaces or routes need a new look.
func (m *Monitor) Read(failed func(index int, neighbour netip.Addr)) (changed bool) {
	for {
		data, errno := read(m.FD, m.buffer)
		if errno == unix.ENOBUFS { // notices were lost
			changed = true
		} else if errno != 0 {
			return changed
		}
		if header, body := split[unix.NlMsghdr](data); header.Type != unix.RTM_NEWNEIGH {
			changed = true
		} else if index, neighbour := parseNeighbour(body); neighbour.IsValid() {
			failed(index, neighbour)
		}
	}
}

func parseNeighbour(body []byte) (index int, address netip.Addr) {
	info, attributes := decode[unix.NdMsg](body)
	for kind, value := range attributes {
		if kind == unix.NDA_DST {
			address, _ = netip.AddrFromSlice(value)
		}
	}
	return int(info.Ifindex), address
}

// Close ends the subscription.
func (m *Monitor) Close() { m.socket.Close() }
