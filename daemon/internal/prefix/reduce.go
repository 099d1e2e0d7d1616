package prefix

import (
	"net/netip"
	"slices"
)

// The functions here take the prefixes that a router announces, and its rivals:
// those that others announce to the same listeners. A listener takes the longest
// match, so a prefix that outbids a rival has to keep its length. A default route
// always counts as a rival, since a listener may have an uplink of its own. A rival
// for the very same prefix is left to take it: that may be an echo of the router's
// own list, and answering it would keep both changing for ever.

// Implied reports whether a shorter prefix among covers already draws all of p,
// with no rival in between.
func Implied(p netip.Prefix, covers, rivals Set) bool {
	around := covers.Around(p)
	return around > 0 && around > rivals.Around(p)
}

// DropRedundant is MORHE's redundancy check: it leaves out the prefixes that
// others of the set imply.
func DropRedundant(s, rivals Set) Set {
	return NewSet(slices.DeleteFunc(slices.Clone(s.sorted), func(p netip.Prefix) bool { return Implied(p, s, rivals) }))
}

// Compact is MORHE's address compacting: it replaces the two halves of a prefix
// by the whole, again and again.
func Compact(s, rivals Set) Set {
	if len(s.sorted) < 2 {
		return s
	}
	byLength := make([][]netip.Prefix, s.lengths[0]+1)
	for _, p := range s.sorted {
		byLength[p.Bits()] = append(byLength[p.Bits()], p)
	}
	var kept []netip.Prefix
	for length := len(byLength) - 1; length >= 0; length-- {
		slices.SortFunc(byLength[length], Compare)
		for rest := slices.Compact(byLength[length]); len(rest) > 0; {
			if len(rest) > 1 && length > 1 && joins(rest[0], rest[1], rivals) {
				byLength[length-1] = append(byLength[length-1], shorten(rest[0], length-1))
				rest = rest[2:]
				continue
			}
			kept, rest = append(kept, rest[0]), rest[1:]
		}
	}
	return NewSet(kept)
}

// joins reports whether two prefixes of one length are halves of a whole that
// would draw the same addresses.
func joins(low, high netip.Prefix, rivals Set) bool {
	whole := shorten(low, low.Bits()-1)
	return whole.Contains(high.Addr()) && !rivals.Has(whole)
}
