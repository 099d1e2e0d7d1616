package wire

import (
	"math/bits"
	"net/netip"
)

// A Family is an address family. Its value is the size of an address, which is
// all that differs between the two on the wire (RFC 3626 §17).
type Family uint8

// The address families.
const (
	IPv4 Family = 4
	IPv6 Family = 16
)

// FamilyOf returns the family of an address.
func FamilyOf(a netip.Addr) Family {
	if a.Is4() {
		return IPv4
	}
	return IPv6
}

func (f Family) String() string {
	if f == IPv4 {
		return "IPv4"
	}
	return "IPv6"
}

// AddrLen is the size of an address.
func (f Family) AddrLen() int { return int(f) }

// HeaderLen is the size of a message header.
func (f Family) HeaderLen() int { return 8 + int(f) }

// Addr decodes the address at the start of b.
func (f Family) Addr(b []byte) netip.Addr {
	if f == IPv4 {
		return netip.AddrFrom4([4]byte(b))
	}
	return netip.AddrFrom16([16]byte(b))
}

// Prefix decodes the address and netmask at the start of b, and clears the
// host bits. It reports false for a mask whose ones are not contiguous.
func (f Family) Prefix(b []byte) (netip.Prefix, bool) {
	ones, ended := 0, false
	for _, m := range b[f : 2*f] {
		n := bits.LeadingZeros8(^m)
		if m<<n != 0 || ended && m != 0 {
			return netip.Prefix{}, false
		}
		ones += n
		ended = n < 8
	}
	return netip.PrefixFrom(f.Addr(b), ones).Masked(), true
}

// AppendAddr appends an address in its own family's size.
func AppendAddr(b []byte, a netip.Addr) []byte {
	if a.Is4() {
		v := a.As4()
		return append(b, v[:]...)
	}
	v := a.As16()
	return append(b, v[:]...)
}

// AppendPrefix appends an address and its full netmask, as HNA lists them.
func AppendPrefix(b []byte, p netip.Prefix) []byte {
	b = AppendAddr(b, p.Addr())
	for done := 0; done < p.Addr().BitLen(); done += 8 {
		b = append(b, ^byte(0xFF>>min(max(p.Bits()-done, 0), 8)))
	}
	return b
}
