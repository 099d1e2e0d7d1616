// Package prefix holds sets of address prefixes, and shortens the lists that a
// router announces without changing where any address is routed. It knows
// nothing of messages or routes.
package prefix

import (
	"net/netip"
	"slices"
)

// A Set is a fixed set of prefixes of one family. The zero Set is empty.
type Set struct {
	sorted []netip.Prefix
	// lengths are those that occur, longest first.
	lengths []uint8
}

// NewSet makes a set of the prefixes of all lists, with host bits cleared.
func NewSet(lists ...[]netip.Prefix) Set {
	s := Set{sorted: slices.Concat(lists...)}
	for i, p := range s.sorted {
		s.sorted[i] = p.Masked()
		if !slices.Contains(s.lengths, uint8(p.Bits())) {
			s.lengths = append(s.lengths, uint8(p.Bits()))
		}
	}
	slices.SortFunc(s.sorted, Compare)
	s.sorted = slices.Compact(s.sorted)
	slices.Sort(s.lengths)
	slices.Reverse(s.lengths)
	return s
}

// Prefixes lists the set in order. The list must not be changed.
func (s Set) Prefixes() []netip.Prefix { return s.sorted }

// Has reports whether the set has exactly that prefix.
func (s Set) Has(p netip.Prefix) bool {
	_, found := slices.BinarySearchFunc(s.sorted, p, Compare)
	return found
}

// HasWithin reports whether p holds a longer prefix of the set.
func (s Set) HasWithin(p netip.Prefix) bool {
	at, found := slices.BinarySearchFunc(s.sorted, p, Compare)
	if found {
		at++
	}
	return at < len(s.sorted) && p.Contains(s.sorted[at].Addr())
}

// Longest is the length of the longest prefix that holds all of p, which may be
// p itself, or -1 if there is none.
func (s Set) Longest(p netip.Prefix) int { return s.longestBelow(p, p.Bits()+1) }

// Around is Longest, leaving out p itself.
func (s Set) Around(p netip.Prefix) int { return s.longestBelow(p, p.Bits()) }

func (s Set) longestBelow(p netip.Prefix, limit int) int {
	for _, length := range s.lengths {
		if int(length) < limit && s.Has(shorten(p, int(length))) {
			return int(length)
		}
	}
	return -1
}

// Compare orders prefixes by address, then by length. It is netip.Prefix.Compare
// without the work of clearing host bits.
func Compare(a, b netip.Prefix) int {
	if a.Addr() != b.Addr() {
		return a.Addr().Compare(b.Addr())
	}
	return a.Bits() - b.Bits()
}

func shorten(p netip.Prefix, length int) netip.Prefix {
	return netip.PrefixFrom(p.Addr(), length).Masked()
}
