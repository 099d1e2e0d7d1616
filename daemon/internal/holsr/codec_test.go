package holsr

import (
	"encoding/hex"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/daemon/wire"
)

func bytesOf(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func entryOf(k kind, p string) entry { return entry{netip.MustParsePrefix(p), k} }

// hosts lists 10.0.x.y for each number from first up to end.
func hosts(first, end int) (l list) {
	for i := first; i < end; i++ {
		l = append(l, hostEntry(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)})))
	}
	return l
}

const (
	sampleCIA = "1234 02 00 0a000001"
	sampleHTC = "01 00 0007 0000 0001  00 18 0001 0a010100  01 20 0002 0a020205 0a020206  03 20 0001 0a010109"
)

func TestCIAHasTheLayoutOfTheManual(t *testing.T) {
	want := cia{netip.MustParseAddr("10.0.0.1"), 0x1234, 2}
	if got, err := parseCIA(wire.IPv4, bytesOf(sampleCIA)); err != nil || got != want || !slices.Equal(want.append(nil), bytesOf(sampleCIA)) {
		t.Errorf("read %v, %v; wrote % x", got, err, want.append(nil))
	}
}

func TestHTCHasTheLayoutOfTheManual(t *testing.T) {
	entries := list{entryOf(subnet, "10.1.1.0/24"), entryOf(withdrawn, "10.1.1.9/32"), entryOf(reached, "10.2.2.5/32"), entryOf(reached, "10.2.2.6/32")}
	if got := (htc{update, 7, 0, 1, pack(entries, wire.IPv4, 1000)[0]}).append(nil); !slices.Equal(got, bytesOf(sampleHTC)) {
		t.Errorf("wrote % x", got)
	}
	if got, err := parseHTC(wire.IPv4, bytesOf(sampleHTC), nil); err != nil || got.form != update || got.seq != 7 || !slices.Equal(got.entries, entries) {
		t.Errorf("read %v, %v", got, err)
	}
}

func TestMalformedHTCsAreRefused(t *testing.T) {
	for name, body := range map[string]string{
		"short header":            "00 00 0001",
		"unknown form":            "03 00 0001 0000 0001",
		"part past the last":      "00 00 0001 0002 0002",
		"update in parts":         "01 00 0001 0000 0002",
		"unknown kind":            "00 00 0001 0000 0001 04 20 0001 0a000001",
		"withdrawal in a full":    "00 00 0001 0000 0001 03 20 0001 0a000001",
		"prefix too long":         "00 00 0001 0000 0001 01 21 0001 0a000001",
		"block past the end":      "00 00 0001 0000 0001 01 20 0002 0a000001",
		"half of a block's start": "00 00 0001 0000 0001 01 20",
	} {
		if _, err := parseHTC(wire.IPv4, bytesOf(body), nil); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

func TestLongListsAreSplitToFit(t *testing.T) {
	entries := append(hosts(0, 300), entryOf(subnet, "10.9.0.0/16"), entryOf(gone, "10.9.0.1/32"))
	for maxBody := 16; maxBody < 1500; maxBody += 37 {
		var read list
		for _, share := range pack(entries, wire.IPv4, maxBody) {
			body := htc{parts: 1, entries: share}.append(nil)
			h, err := parseHTC(wire.IPv4, body, nil)
			if err != nil || len(body) > maxBody || len(body)%4 != 0 {
				t.Fatalf("a body of %d bytes, with room for %d: %v", len(body), maxBody, err)
			}
			read = append(read, h.entries...)
		}
		if !slices.Equal(read.sort(), entries) {
			t.Fatalf("with room for %d, read %v", maxBody, read)
		}
	}
}

func familyOf(ipv6 bool) wire.Family {
	if ipv6 {
		return wire.IPv6
	}
	return wire.IPv4
}

func FuzzCIA(f *testing.F) {
	f.Add(bytesOf(sampleCIA), false)
	f.Add(cia{netip.MustParseAddr("fd00::1"), 1, lostHead}.append(nil), true)
	f.Fuzz(func(t *testing.T, body []byte, ipv6 bool) {
		if c, err := parseCIA(familyOf(ipv6), body); err == nil {
			if again, err := parseCIA(familyOf(ipv6), c.append(nil)); err != nil || again != c {
				t.Fatalf("%v came back as %v, %v", c, again, err)
			}
		}
	})
}

func FuzzHTC(f *testing.F) {
	f.Add(bytesOf(sampleHTC), false)
	f.Add(htc{full, 1, 1, 2, list{entryOf(subnet, "fd00::/64"), entryOf(gone, "fd00::1/128")}}.append(nil), true)
	f.Fuzz(func(t *testing.T, body []byte, ipv6 bool) {
		h, err := parseHTC(familyOf(ipv6), body, nil)
		if err != nil {
			return
		}
		if again, err := parseHTC(familyOf(ipv6), h.append(nil), nil); err != nil || !slices.Equal(again.entries, h.entries) {
			t.Fatalf("%v came back as %v, %v", h, again, err)
		}
	})
}
