package rtnl

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

// maxWrite keeps a write below the smallest send buffer that a host is likely to give.
const maxWrite = 16 << 10

// Batch is a list of changes to a main table, of which the kernel takes
// hundreds in one system call. Its zero value is empty.
type Batch struct {
	writes [][]byte
}

// Route sets a route, in place of any with the same prefix and metric.
func (b *Batch) Route(r Route) {
	b.add(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, unix.RT_SCOPE_UNIVERSE, r)
}

// DeleteRoute removes the route of the same prefix, metric and protocol.
func (b *Batch) DeleteRoute(r Route) {
	b.add(unix.RTM_DELROUTE, 0, unix.RT_SCOPE_NOWHERE, Route{Prefix: r.Prefix, Metric: r.Metric, Protocol: r.Protocol})
}

func (b *Batch) add(kind, flags int, scope byte, r Route) {
	to := r.Prefix.Addr().AsSlice()
	header := nl.RtMsg{RtMsg: unix.RtMsg{
		Family: unix.AF_INET6, Dst_len: byte(r.Prefix.Bits()),
		Table: unix.RT_TABLE_MAIN, Protocol: r.Protocol, Scope: scope, Type: r.Type,
	}}
	if r.Prefix.Addr().Is4() {
		header.Family = unix.AF_INET
	}
	if r.Gateway.IsValid() {
		header.Flags = unix.RTNH_F_ONLINK
	}
	body := append(make([]byte, 0, 128), header.Serialize()...)
	attribute := func(kind int, value []byte) { body = append(body, nl.NewRtAttr(kind, value).Serialize()...) }
	attribute(unix.RTA_DST, to)
	attribute(unix.RTA_PRIORITY, nl.Uint32Attr(r.Metric))
	if r.Gateway.IsValid() {
		attribute(unix.RTA_GATEWAY, r.Gateway.AsSlice())
	}
	if r.Index != 0 {
		attribute(unix.RTA_OIF, nl.Uint32Attr(uint32(r.Index)))
	}
	request := nl.NewNetlinkRequest(kind, flags)
	request.RawData = body
	if len(b.writes) == 0 || len(b.writes[len(b.writes)-1]) >= maxWrite {
		b.writes = append(b.writes, nil)
	}
	last := &b.writes[len(b.writes)-1]
	*last = append(*last, request.Serialize()...)
}

// Send makes every change in a namespace, and returns the first refusal.
func (b *Batch) Send(inside nsenter.Network) error {
	if len(b.writes) == 0 {
		return nil
	}
	return nsenter.Do(inside, func() (first error) {
		fd, err := open(0)
		if err != nil {
			return err
		}
		defer unix.Close(fd)
		for _, requests := range b.writes {
			if _, err := unix.Write(fd, requests); err != nil {
				return err
			}
			if err := refusal(fd); first == nil {
				first = err
			}
		}
		return first
	})
}

// refusal empties a socket. The kernel has done the requests by the time the
// write returns, and answers only those that failed.
func refusal(fd int) (first error) {
	var answer [unix.SizeofNlMsghdr + 4]byte
	for {
		_, _, err := unix.Recvfrom(fd, answer[:], unix.MSG_DONTWAIT)
		switch {
		case errors.Is(err, unix.EAGAIN):
			return first
		case errors.Is(err, unix.ENOBUFS):
		case err != nil:
			return err
		case first == nil:
			first = unix.Errno(-int32(native.Uint32(answer[unix.SizeofNlMsghdr:])))
		}
	}
}

// open opens a socket in the calling thread's namespace, which hears the given groups.
func open(groups uint32) (int, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return -1, fmt.Errorf("open a netlink socket: %w", err)
	}
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		unix.Close(fd)
		return -1, fmt.Errorf("bind a netlink socket: %w", err)
	}
	return fd, nil
}
