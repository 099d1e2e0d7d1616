package olsr

import "net/netip"

// A Filter says which destinations may be routed. Of the entries that hold a
// destination the longest decides, and Reject wins a tie. One that no entry
// holds passes only if Accept is empty.
type Filter struct {
	Accept, Reject []netip.Prefix
}

func (f Filter) passes(p netip.Prefix) bool {
	accept, reject := longestHolder(f.Accept, p), longestHolder(f.Reject, p)
	return accept > reject || reject < 0 && len(f.Accept) == 0
}

// longestHolder is the length of the longest entry that holds all of p, or -1.
func longestHolder(entries []netip.Prefix, p netip.Prefix) int {
	longest := -1
	for _, e := range entries {
		if e.Bits() <= p.Bits() && e.Contains(p.Addr()) {
			longest = max(longest, e.Bits())
		}
	}
	return longest
}

// martians are the blocks that no route of a mesh may lie in.
var martians = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("127.0.0.0/8"),
	netip.MustParsePrefix("224.0.0.0/4"),
	netip.MustParsePrefix("255.255.255.255/32"),
	netip.MustParsePrefix("::/127"),
	netip.MustParsePrefix("::ffff:0:0/96"),
	netip.MustParsePrefix("fe80::/10"),
	netip.MustParsePrefix("ff00::/8"),
}

// Accepts reports whether a destination that another node names may be routed:
// it is of our family, no martian, and passes the operator's filter.
func (n *Node) Accepts(p netip.Prefix) bool {
	return p.IsValid() && p.Addr().BitLen() == 8*n.family.AddrLen() &&
		longestHolder(martians, p) < 0 && n.config.Filter.passes(p)
}
