package fastolsr

import (
	"bytes"
	"net/netip"
	"testing"

	"github.com/meshbed/meshbed/daemon/wire"
)

func TestAFastHelloIsLaidOutAsTheManualDrawsIt(t *testing.T) {
	relay := []netip.Addr{netip.MustParseAddr("10.0.0.7")}
	for k, want := range map[kind][]byte{
		answer:   nil,
		call:     {1, 0, 0, 0, 10, 0, 0, 7},
		offer:    {2, 0, 0, 0, 10, 0, 0, 7},
		farewell: {3, 0, 0, 0, 10, 0, 0, 7},
	} {
		if got := appendFastHello(nil, k, relay); !bytes.Equal(got, want) {
			t.Errorf("kind %d: % x, want % x", k, got, want)
		}
	}
}

func TestBodiesOfNoKindOrWithPartOfAnAddressAreRefused(t *testing.T) {
	for _, body := range [][]byte{{1}, {0, 0, 0, 0}, {4, 0, 0, 0}, {1, 0, 0, 0, 10, 0, 0, 7}} {
		if h, err := parseFastHello(wire.IPv6, body); err == nil {
			t.Errorf("% x was read as %+v", body, h)
		}
	}
}

// The list of a FAST_HELLO is the whole body of a FAST_LINK, so this covers both.
func FuzzFastHello(f *testing.F) {
	f.Add(false, []byte{})
	f.Add(false, []byte{1, 0, 0, 0, 10, 0, 0, 7, 10, 0, 0, 8})
	f.Add(true, appendFastHello(nil, offer, []netip.Addr{netip.MustParseAddr("fd00::7")}))
	f.Fuzz(func(t *testing.T, ipv6 bool, body []byte) {
		family := wire.IPv4
		if ipv6 {
			family = wire.IPv6
		}
		h, err := parseFastHello(family, body)
		if err != nil {
			return
		}
		var listed []netip.Addr
		for i := range h.listed.len() {
			listed = append(listed, h.listed.at(i))
		}
		want := bytes.Clone(body)
		if len(want) > 0 {
			clear(want[1:kindLen])
		}
		if again := appendFastHello(nil, h.kind, listed); !bytes.Equal(again, want) {
			t.Errorf("% x was written back as % x", body, again)
		}
	})
}
