package rtnl

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"
)

var native = binary.NativeEndian

// Batch is a list of requests that go to the kernel in one system call.
// Each starts with Link, Address, Neighbour or Route; its attributes follow.
type Batch struct {
	data []byte
	last int // where the newest request starts
}

// Create and Replace are the flags of a request that makes something.
const (
	Create  = unix.NLM_F_CREATE | unix.NLM_F_EXCL
	Replace = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
)

func (b *Batch) request(kind, flags uint16) {
	b.finish()
	b.last = len(b.data)
	b.data = append(b.data, make([]byte, unix.SizeofNlMsghdr)...)
	native.PutUint16(b.data[b.last+4:], kind)
	native.PutUint16(b.data[b.last+6:], flags|unix.NLM_F_REQUEST)
}

// finish writes the length of the newest request.
func (b *Batch) finish() {
	if len(b.data) > 0 {
		native.PutUint32(b.data[b.last:], uint32(len(b.data)-b.last))
	}
}

// Link starts a request that makes or changes an interface, and sets it up or down.
func (b *Batch) Link(flags uint16, index int, up bool) {
	b.request(unix.RTM_NEWLINK, flags)
	b.LinkHeader(index, up)
}

// LinkHeader appends a struct ifinfomsg, with which a veth's peer is described too.
func (b *Batch) LinkHeader(index int, up bool) {
	var state uint32
	if up {
		state = unix.IFF_UP
	}
	b.words(0, uint32(index), state, unix.IFF_UP)
}

// Address is a request that gives an interface a host address, usable at once
// and with no route of its own.
func (b *Batch) Address(index int, address netip.Addr) {
	b.request(unix.RTM_NEWADDR, Replace)
	b.data = append(b.data, Family(address), byte(address.BitLen()), 0, unix.RT_SCOPE_UNIVERSE)
	b.words(uint32(index))
	b.Bytes(unix.IFA_LOCAL, address.AsSlice())
	b.Uint32(unix.IFA_FLAGS, unix.IFA_F_NODAD|unix.IFA_F_NOPREFIXROUTE)
}

// Neighbour is a request that sets a neighbour entry, in one of the NUD_ states.
func (b *Batch) Neighbour(index int, address netip.Addr, mac [6]byte, state uint16) {
	b.request(unix.RTM_NEWNEIGH, Replace)
	b.data = append(b.data, Family(address), 0, 0, 0)
	b.words(uint32(index))
	b.data = append(native.AppendUint16(b.data, state), 0, 0)
	b.Bytes(unix.NDA_DST, address.AsSlice())
	b.Bytes(unix.NDA_LLADDR, mac[:])
}

// Route is a request that sets a route in the main table.
func (b *Batch) Route(r Route) {
	b.request(unix.RTM_NEWROUTE, Replace)
	var flags uint32
	if r.Gateway.IsValid() {
		flags = unix.RTNH_F_ONLINK
	}
	b.route(r, unix.RT_SCOPE_UNIVERSE, flags)
}

// DeleteRoute is a request that removes a route from the main table.
func (b *Batch) DeleteRoute(r Route) {
	b.request(unix.RTM_DELROUTE, 0)
	b.route(Route{Prefix: r.Prefix, Metric: r.Metric, Protocol: r.Protocol}, unix.RT_SCOPE_NOWHERE, 0)
}

func (b *Batch) route(r Route, scope byte, flags uint32) {
	to := r.Prefix.Addr()
	b.data = append(b.data, Family(to), byte(r.Prefix.Bits()), 0, 0, unix.RT_TABLE_MAIN, r.Protocol, scope, r.Type)
	b.words(flags)
	b.Bytes(unix.RTA_DST, to.AsSlice())
	b.Uint32(unix.RTA_PRIORITY, r.Metric)
	if r.Gateway.IsValid() {
		b.Bytes(unix.RTA_GATEWAY, r.Gateway.AsSlice())
	}
	if r.Index != 0 {
		b.Uint32(unix.RTA_OIF, uint32(r.Index))
	}
}

// Bytes appends an attribute.
func (b *Batch) Bytes(kind uint16, value []byte) {
	b.Nest(kind, func() { b.data = append(b.data, value...) })
}

// String appends an attribute that holds text.
func (b *Batch) String(kind uint16, value string) {
	b.Nest(kind, func() { b.data = append(append(b.data, value...), 0) })
}

// Uint32 appends an attribute that holds a number.
func (b *Batch) Uint32(kind uint16, value uint32) {
	b.Nest(kind, func() { b.words(value) })
}

// Nest appends an attribute that holds whatever fill appends.
func (b *Batch) Nest(kind uint16, fill func()) {
	start := len(b.data)
	b.words(0)
	fill()
	native.PutUint16(b.data[start:], uint16(len(b.data)-start))
	native.PutUint16(b.data[start+2:], kind)
	for len(b.data) != align(len(b.data)) {
		b.data = append(b.data, 0)
	}
}

func (b *Batch) words(values ...uint32) {
	for _, v := range values {
		b.data = native.AppendUint32(b.data, v)
	}
}

// Family is AF_INET or AF_INET6.
func Family(address netip.Addr) byte {
	if address.Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}

func align(n int) int { return (n + 3) &^ 3 }

// ProhibitICMPv6 is a request for a routing rule that refuses one type of ICMPv6 message.
// The kernel looks for an ICMP message's type and code where it looks for a destination port.
func (b *Batch) ProhibitICMPv6(kind byte) {
	b.request(unix.RTM_NEWRULE, Create)
	b.data = append(b.data, unix.AF_INET6, 0, 0, 0, 0, 0, 0, unix.FR_ACT_PROHIBIT)
	b.words(0)
	b.Uint32(unix.FRA_PRIORITY, 1)
	b.Bytes(unix.FRA_IP_PROTO, []byte{unix.IPPROTO_ICMPV6})
	port := uint16(kind) << 8
	b.Bytes(unix.FRA_DPORT_RANGE, native.AppendUint16(native.AppendUint16(nil, port), port))
}
