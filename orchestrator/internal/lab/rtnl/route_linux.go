package rtnl

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

var native = binary.NativeEndian

// Route is an entry of the kernel's main table. Of several next hops it holds the first.
type Route struct {
	Prefix   netip.Prefix
	Gateway  netip.Addr // not valid where the destination is on the link
	Index    int        // of the interface
	Metric   uint32
	Type     byte // RTN_UNICAST, RTN_UNREACHABLE, …
	Protocol byte
}

// Routes appends the routes of one family in a namespace's main table to a list.
func Routes(inside nsenter.Network, family byte, list []Route) ([]Route, error) {
	request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: family}})
	err := nsenter.Do(inside, func() error {
		return request.ExecuteIter(unix.NETLINK_ROUTE, unix.RTM_NEWROUTE, func(body []byte) bool {
			if route, ok := parseRoute(body); ok {
				list = append(list, route)
			}
			return true
		})
	})
	// A change that interrupts the listing also sends a notice.
	if err != nil && !errors.Is(err, nl.ErrDumpInterrupted) {
		return nil, fmt.Errorf("read routes: %w", err)
	}
	return list, nil
}

// parseRoute reads a struct rtmsg and its attributes. It reports false for
// other tables, and for routes that hold only for some sources.
func parseRoute(body []byte) (Route, bool) {
	if len(body) < unix.SizeofRtMsg {
		return Route{}, false
	}
	family, bits, sourceBits, table := body[0], body[1], body[2], body[4]
	if table != unix.RT_TABLE_MAIN || sourceBits != 0 || native.Uint32(body[8:])&unix.RTM_F_CLONED != 0 {
		return Route{}, false
	}
	to := netip.IPv4Unspecified()
	if family == unix.AF_INET6 {
		to = netip.IPv6Unspecified()
	}
	r := Route{Protocol: body[5], Type: body[7]}
	for rest := body[unix.SizeofRtMsg:]; len(rest) >= unix.SizeofRtAttr; {
		size := int(native.Uint16(rest))
		if size < unix.SizeofRtAttr || size > len(rest) {
			return Route{}, false
		}
		kind, value := native.Uint16(rest[2:]), rest[unix.SizeofRtAttr:size]
		rest = rest[min((size+3)&^3, len(rest)):]
		if len(value) < 4 {
			continue
		}
		switch kind {
		case unix.RTA_DST:
			to, _ = netip.AddrFromSlice(value)
		case unix.RTA_GATEWAY:
			r.Gateway, _ = netip.AddrFromSlice(value)
		case unix.RTA_VIA:
			r.Gateway, _ = netip.AddrFromSlice(value[2:])
		case unix.RTA_OIF:
			r.Index = int(native.Uint32(value))
		case unix.RTA_PRIORITY:
			r.Metric = native.Uint32(value)
		case unix.RTA_MULTIPATH:
			// The kernel writes the next hops after the destination and the metric.
			size := int(native.Uint16(value))
			if size < unix.SizeofRtNexthop || size > len(value) {
				return Route{}, false
			}
			r.Index, rest = int(native.Uint32(value[4:])), value[unix.SizeofRtNexthop:size]
		}
	}
	r.Prefix = netip.PrefixFrom(to, int(bits))
	return r, r.Prefix.IsValid()
}
