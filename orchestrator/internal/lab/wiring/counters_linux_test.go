package wiring

import (
	"strings"
	"testing"
)

// Whatever follows the counters of IP in the kernel's files does not change the count.
func FuzzCounters(f *testing.F) {
	f.Add("Icmp: InMsgs InReceives\nIcmp: 4 5\n")
	f.Add("Ip6InNoRoutes")
	f.Fuzz(func(t *testing.T, text string) {
		const (
			snmp  = "Ip: InReceives ForwDatagrams InUnknownProtos InDelivers ReasmReqds ReasmOKs\nIp: 100 40 1 30 6 2\n"
			snmp6 = "Ip6InReceives \t100\nIp6InHdrErrors \t3\nIp6InNoRoutes \t4\n"
		)
		if got := unrouted4(snmp + text); got != 25 {
			t.Errorf("IPv4: got %d, want 25", got)
		}
		if got, want := unrouted6(snmp6+text), 7+unrouted6(text); got != want {
			t.Errorf("IPv6: got %d, want %d", got, want)
		}
		if got := unrouted4(text); got != 0 && !strings.Contains(text, "\n") {
			t.Errorf("IPv4: got %d with no line of values", got)
		}
	})
}
