package hub

import (
	"testing"
)

func TestDestination(t *testing.T) {
	for mac, want := range map[[6]byte]int{
		MAC(0):                               0,
		MAC(999):                             999,
		MAC(1000):                            Nobody,
		{0x02}:                               Nobody,
		{0x06, 0, 0, 0, 0, 1}:                Nobody,
		{0x33, 0x33, 0, 0, 0, 1}:             Broadcast,
		{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}: Broadcast,
	} {
		if got := Destination(mac[:], 1000); got != want {
			t.Errorf("%x is port %d, want %d", mac, got, want)
		}
	}
}

func FuzzFrame(f *testing.F) {
	f.Add([]byte{12: 0x08, 14: 0x45, 23: protocolUDP, 36: 0x02, 37: 0xba})
	f.Add([]byte{12: 0x08, 14: 0x4f, 23: protocolUDP, 40: 0})
	f.Add([]byte{12: 0x86, 13: 0xdd, 20: protocolUDP, 56: 0x02, 57: 0xba})
	f.Fuzz(func(t *testing.T, frame []byte) {
		if IsControl(frame, []uint16{698}) && IsControl(frame, []uint16{699}) {
			t.Error("one frame is for two ports")
		}
		if len(frame) < ethernetHeader {
			return
		}
		if to := Destination(frame, 10); to != Nobody && (to < Broadcast || to >= 10) {
			t.Errorf("port %d of 10", to)
		}
	})
}
