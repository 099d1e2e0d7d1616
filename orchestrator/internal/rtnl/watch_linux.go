package rtnl

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Watch receives the kernel's notices of route changes in one network namespace.
type Watch struct{ fd int }

// Notice is one change to the main table.
type Notice struct {
	Route
	Removed bool
	// Beside is set where the route joins another of the same prefix and metric.
	Beside bool
}

// OpenWatch opens a Watch on one family in the calling thread's network namespace.
func OpenWatch(family byte) (Watch, error) {
	groups := uint32(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV4_ROUTE)
	if family == unix.AF_INET6 {
		groups = unix.RTMGRP_LINK | unix.RTMGRP_IPV6_ROUTE
	}
	fd, err := open(groups)
	return Watch{fd}, err
}

// FD is the descriptor, which is readable while notices wait.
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
	data    [noticesAtOnce][noticeSize]byte
}

// NewInbox makes an Inbox.
func NewInbox() *Inbox {
	in := new(Inbox)
	for i := range in.headers {
		in.vectors[i] = unix.Iovec{Base: &in.data[i][0], Len: noticeSize}
		in.headers[i].Iov, in.headers[i].Iovlen = &in.vectors[i], 1
	}
	return in
}

// Read appends the waiting notices to a list. It reports false if they do not
// tell the whole change: the socket overflowed, or an interface or address
// changed, which takes IPv4 routes with it unannounced.
func (w Watch) Read(in *Inbox, list []Notice) (_ []Notice, whole bool, _ error) {
	whole = true
	for {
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
		for i := range n {
			whole = whole && in.headers[i].Flags&unix.MSG_TRUNC == 0
			for m := range messages(in.data[i][:in.headers[i].size]) {
				if m.kind != unix.RTM_NEWROUTE && m.kind != unix.RTM_DELROUTE {
					whole = false
				} else if route, ok := parseRoute(m.body); ok {
					removed := m.kind == unix.RTM_DELROUTE
					list = append(list, Notice{route, removed, !removed && m.flags&(unix.NLM_F_EXCL|unix.NLM_F_REPLACE) == 0})
				}
			}
		}
	}
}
