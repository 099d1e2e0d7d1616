package hub

import (
	"testing"

	"golang.org/x/net/bpf"
)

func TestTheSocketFilterKeepsRoutingTraffic(t *testing.T) {
	ports := []uint16{6696, 698}
	filter, err := bpf.NewVM(controlOnly(ports))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		frame   []byte
		control bool
	}{
		"OLSR over IPv4":    {[]byte{12: 0x08, 14: 0x45, 23: 17, 36: 0x02, 37: 0xba}, true},
		"with an IP option": {[]byte{12: 0x08, 14: 0x46, 23: 17, 40: 0x02, 41: 0xba}, true},
		"Babel over IPv6":   {[]byte{12: 0x86, 13: 0xdd, 20: 17, 56: 0x1a, 57: 0x28}, true},
		"data over IPv4":    {[]byte{12: 0x08, 14: 0x45, 23: 17, 34: 0x02, 35: 0xba, 37: 9}, false},
		"data over IPv6":    {[]byte{12: 0x86, 13: 0xdd, 20: 17, 57: 9}, false},
	} {
		kept, err := filter.Run(c.frame)
		if err != nil || (kept > 0) != c.control || IsControl(c.frame, ports) != c.control {
			t.Errorf("%s: the filter keeps %d bytes (%v), IsControl is %v", name, kept, err, IsControl(c.frame, ports))
		}
	}
}
