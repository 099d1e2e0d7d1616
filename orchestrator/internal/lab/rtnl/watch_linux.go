package rtnl

import (
	"errors"
	"fmt"
	"syscall"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Watch receives the kernel's notices of route changes in several network
// namespaces. For each change anywhere on the host, Linux visits every socket
// that listens for any, so one for each node would make a lab's cost cubic.
type Watch struct {
	fd     int
	groups uint32
}

// Notice is one change to the main table of a namespace.
type Notice struct {
	// ID is the one under which the namespace was given to OpenWatch.
	ID int
	Route
	Removed bool
	// Unclear is set where only a dump can tell the change: the route joins another
	// of the same prefix and metric, or an interface or address has changed, which
	// takes IPv4 routes with it unannounced.
	Unclear bool
}

// watchBuffer is asked for, and granted in full to root.
const watchBuffer = 8 << 20

// OpenWatch opens a Watch on one family in some namespaces, whose descriptors
// it is given by ID. It hears all that the calling thread's namespace has an ID
// for, so that must be a new one.
func OpenWatch(family byte, namespaces map[int]int) (Watch, error) {
	groups := uint32(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV4_ROUTE)
	if family == unix.AF_INET6 {
		groups = unix.RTMGRP_LINK | unix.RTMGRP_IPV6_ROUTE
	}
	for id, namespace := range namespaces {
		if err := netlink.SetNetNsIdByFd(namespace, id); err != nil {
			return Watch{}, fmt.Errorf("listen for route changes: %w", err)
		}
	}
	fd, err := open(groups)
	if err != nil {
		return Watch{}, err
	}
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, watchBuffer) != nil {
		err = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, watchBuffer)
	}
	err = errors.Join(err, unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_LISTEN_ALL_NSID, 1))
	if err != nil {
		unix.Close(fd)
		return Watch{}, fmt.Errorf("listen for route changes: %w", err)
	}
	return Watch{fd, groups}, nil
}

// Listen starts or stops the notices. A Watch that does not listen costs route changes nothing.
func (w Watch) Listen(on bool) error {
	var address unix.SockaddrNetlink
	if on {
		address.Groups = w.groups
	}
	// A socket that is bound again must name its own port.
	own, err := unix.Getsockname(w.fd)
	if err == nil {
		address.Pid = own.(*unix.SockaddrNetlink).Pid
		err = unix.Bind(w.fd, &address)
	}
	if err != nil {
		return fmt.Errorf("listen for route changes: %w", err)
	}
	return nil
}

// FD is the socket's descriptor.
func (w Watch) FD() int { return w.fd }

// Close closes the Watch.
func (w Watch) Close() error { return unix.Close(w.fd) }

const (
	noticesAtOnce = 64
	noticeSize    = 512
)

// Inbox is the memory into which notices are read. One serves any number of Watches in turn.
type Inbox struct {
	headers [noticesAtOnce]struct {
		unix.Msghdr
		size uint32
	}
	vectors [noticesAtOnce]unix.Iovec
	origins [noticesAtOnce]struct {
		unix.Cmsghdr
		id int32
	}
	data [noticesAtOnce][noticeSize]byte
}

// NewInbox makes an Inbox.
func NewInbox() *Inbox {
	in := new(Inbox)
	for i := range in.headers {
		in.vectors[i] = unix.Iovec{Base: &in.data[i][0], Len: noticeSize}
		in.headers[i].Iov, in.headers[i].Iovlen = &in.vectors[i], 1
		in.headers[i].Control = (*byte)(unsafe.Pointer(&in.origins[i]))
	}
	return in
}

// Read appends the waiting notices to a list. It reports false if some were lost to an overflow.
func (w Watch) Read(in *Inbox, list []Notice) (_ []Notice, whole bool, _ error) {
	whole = true
	for {
		for i := range in.headers {
			in.headers[i].SetControllen(int(unsafe.Sizeof(in.origins[i])))
		}
		n, _, err := unix.Syscall6(unix.SYS_RECVMMSG, uintptr(w.fd), uintptr(unsafe.Pointer(&in.headers)), noticesAtOnce, unix.MSG_DONTWAIT, 0, 0)
		switch {
		case errors.Is(err, unix.EAGAIN):
			return list, whole, nil
		case errors.Is(err, unix.ENOBUFS):
			whole = false
			continue
		case err != 0:
			return list, false, fmt.Errorf("read route notices: %w", err)
		}
		for i := range int(n) {
			list = in.appendNotices(list, i)
		}
		if n < noticesAtOnce {
			return list, whole, nil
		}
	}
}

func (in *Inbox) appendNotices(list []Notice, i int) []Notice {
	header, id := &in.headers[i], int(in.origins[i].id)
	if fromOwnNamespace := header.Controllen == 0; fromOwnNamespace {
		return list
	}
	messages, err := syscall.ParseNetlinkMessage(in.data[i][:header.size])
	if err != nil || header.Flags&unix.MSG_TRUNC != 0 {
		return append(list, Notice{ID: id, Unclear: true})
	}
	for _, m := range messages {
		if m.Header.Type != unix.RTM_NEWROUTE && m.Header.Type != unix.RTM_DELROUTE {
			list = append(list, Notice{ID: id, Unclear: true})
		} else if route, ok := parseRoute(m.Data); ok {
			removed := m.Header.Type == unix.RTM_DELROUTE
			list = append(list, Notice{id, route, removed, !removed && m.Header.Flags&(unix.NLM_F_EXCL|unix.NLM_F_REPLACE) == 0})
		}
	}
	return list
}
