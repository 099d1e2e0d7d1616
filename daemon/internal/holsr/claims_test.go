package holsr

import (
	"net/netip"
	"slices"
	"testing"
	"time"
)

const validity = 15 * time.Second

func address(last byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 1, 0, last}) }

func TestClaimsFollowTheirSequence(t *testing.T) {
	part := func(seq, i, parts uint16, entries list) htc { return htc{full, seq, i, parts, entries} }
	change := func(seq uint16, from, to list) htc { return htc{update, seq, 0, 1, from.changesTo(to)} }
	var cs claims
	for _, step := range []struct {
		name string
		at   time.Duration
		htc
		want list
		gap  bool
	}{
		{"an update before any full HTC", 0, change(65533, nil, hosts(1, 2)), hosts(1, 2), true},
		{"a full HTC", 0, part(65534, 0, 1, hosts(0, 3)), hosts(0, 3), false},
		{"the next update", 0, change(65535, hosts(0, 3), hosts(1, 4)), hosts(1, 4), false},
		{"an update across the wrap", 0, change(0, hosts(1, 4), hosts(1, 5)), hosts(1, 5), false},
		{"an overtaken full HTC", time.Second, part(65534, 0, 1, hosts(0, 3)), hosts(1, 5), false},
		{"an update after a lost one", time.Second, change(2, hosts(2, 5), hosts(2, 6)), hosts(1, 6), true},
		{"the last part of two", time.Second, part(2, 1, 2, hosts(4, 6)), hosts(1, 6), false},
		{"that part again", 6 * time.Second, part(2, 1, 2, hosts(4, 6)), hosts(1, 6), false},
		{"the first part, a round later", 6 * time.Second, part(2, 0, 2, hosts(2, 4)), hosts(2, 6), false},
		{"a restart with a lower number", 10 * time.Second, part(1, 0, 1, hosts(7, 8)), hosts(7, 8), false},
	} {
		result := cs.take(step.at, address(1), step.htc, validity)
		if got := cs.of(address(1)).entries; !slices.Equal(got, step.want) || result.gap != step.gap {
			t.Fatalf("after %s: %v with gap %v; want %v with gap %v", step.name, got, result.gap, step.want, step.gap)
		}
	}
	if changed, _ := cs.expire(10*time.Second + validity); changed {
		t.Error("the claim went while it still held")
	}
	if changed, _ := cs.expire(11*time.Second + validity); !changed || cs.size != 0 || len(cs.all) != 0 {
		t.Errorf("%d entries of %d claims outlived their validity", cs.size, len(cs.all))
	}
}

func TestClaimsAreBounded(t *testing.T) {
	var cs claims
	refused, entries := 0, hosts(0, 100)
	for _, head := range hosts(0, 2*maxClaimants) {
		if cs.take(0, head.Addr(), htc{full, 0, 0, 2, entries}, validity).refused {
			refused++
		}
	}
	held := 0
	for _, c := range cs.all {
		held += c.size()
	}
	if refused == 0 || held > maxEntries || held != cs.size || len(cs.all) > maxClaimants {
		t.Errorf("%d claims hold %d entries, counted as %d; %d were refused", len(cs.all), held, cs.size, refused)
	}
}
