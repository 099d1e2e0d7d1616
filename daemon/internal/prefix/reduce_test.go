package prefix

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func setOf(text string) Set {
	var prefixes []netip.Prefix
	for field := range strings.FieldsSeq(text) {
		prefixes = append(prefixes, netip.MustParsePrefix(field))
	}
	return NewSet(prefixes)
}

func TestReductions(t *testing.T) {
	for _, c := range []struct {
		name             string
		reduce           func(s, rivals Set) Set
		set, rivals, out string
	}{
		{"a visitor in a subnet", DropRedundant, "192.168.1.5/32 192.168.1.0/24", "", "192.168.1.0/24"},
		{"a rival in between", DropRedundant, "10.0.0.0/8 10.1.1.5/32", "10.1.1.0/24", "10.0.0.0/8 10.1.1.5/32"},
		{"a rival further out", DropRedundant, "10.1.0.0/16 10.1.1.5/32", "10.0.0.0/8", "10.1.0.0/16"},
		{"the default route", DropRedundant, "0.0.0.0/0 10.1.1.0/24", "", "0.0.0.0/0 10.1.1.0/24"},
		{"two visitors", Compact, "192.168.1.2/32 192.168.1.3/32", "", "192.168.1.2/31"},
		{"two that are no halves", Compact, "192.168.1.1/32 192.168.1.2/32", "", "192.168.1.1/32 192.168.1.2/32"},
		{"four subnets", Compact, "192.168.0.0/24 192.168.1.0/24 192.168.2.0/24 192.168.3.0/24", "", "192.168.0.0/22"},
		{"a rival for the whole", Compact, "10.0.0.0/25 10.0.0.128/25", "10.0.0.0/24", "10.0.0.0/25 10.0.0.128/25"},
		{"halves of everything", Compact, "0.0.0.0/1 128.0.0.0/1", "", "0.0.0.0/1 128.0.0.0/1"},
		{"IPv6", Compact, "fd00::/64 fd00:0:0:1::/64 fd00::2/128 fd00::3/128", "", "fd00::/63 fd00::2/127"},
	} {
		if got := c.reduce(setOf(c.set), setOf(c.rivals)).Prefixes(); !slices.Equal(got, setOf(c.out).Prefixes()) {
			t.Errorf("%s: got %v, want %s", c.name, got, c.out)
		}
	}
}

// The properties are checked on every address of a block this many bits wide.
const spaceBits = 6

func inSpace(base netip.Addr, offset, hostBits int) netip.Prefix {
	b := base.AsSlice()
	b[len(b)-1] = byte(offset)
	a, _ := netip.AddrFromSlice(b)
	return netip.PrefixFrom(a, a.BitLen()-hostBits).Masked()
}

func drawSet(random *rand.Rand, base netip.Addr, most int) Set {
	prefixes := make([]netip.Prefix, random.IntN(most))
	for i := range prefixes {
		prefixes[i] = inSpace(base, random.IntN(1<<spaceBits), random.IntN(1+random.IntN(spaceBits)))
	}
	return NewSet(prefixes)
}

// longestByScan is Longest with no index.
func longestByScan(s Set, a netip.Addr) int {
	longest := -1
	for _, p := range s.Prefixes() {
		if p.Contains(a) {
			longest = max(longest, p.Bits())
		}
	}
	return longest
}

func TestReductionsCoverTheSameAddressesAndBeatTheSameRivals(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		base := netip.MustParseAddr([]string{"10.0.0.0", "fd00::"}[seed%2])
		set, rivals := drawSet(random, base, 60), drawSet(random, base, 5)
		for _, reduced := range []Set{DropRedundant(set, rivals), Compact(set, rivals), Compact(DropRedundant(set, rivals), rivals)} {
			if len(reduced.Prefixes()) > len(set.Prefixes()) {
				t.Fatalf("seed %d: %v grew to %v", seed, set.Prefixes(), reduced.Prefixes())
			}
			for offset := range 1 << spaceBits {
				host := inSpace(base, offset, 0)
				was, is, rival := longestByScan(set, host.Addr()), longestByScan(reduced, host.Addr()), longestByScan(rivals, host.Addr())
				if reduced.Longest(host) != is || (was < 0) != (is < 0) || was != rival && (was > rival) != (is > rival) {
					t.Fatalf("seed %d: %v matched /%d of %v and matches /%d of %v, against /%d", seed, host, was, set.Prefixes(), is, reduced.Prefixes(), rival)
				}
			}
		}
	}
}

func TestBothReductionsLeaveTheFewestPrefixes(t *testing.T) {
	for seed := range uint64(300) {
		set := drawSet(rand.New(rand.NewPCG(seed, 1)), netip.MustParseAddr("10.0.0.0"), 60)
		left := Compact(DropRedundant(set, Set{}), Set{}).Prefixes()
		for i := 1; i < len(left); i++ {
			if a, b := left[i-1], left[i]; a.Overlaps(b) || shorten(a, a.Bits()-1) == shorten(b, b.Bits()-1) {
				t.Fatalf("seed %d: %v and %v could be one", seed, a, b)
			}
		}
	}
}
