package traffic

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/meshbed/meshbed/topologies"
)

func frame(t testing.TB, kind layers.EthernetType, rest ...gopacket.SerializableLayer) []byte {
	t.Helper()
	mac := make(net.HardwareAddr, 6)
	buffer := gopacket.NewSerializeBuffer()
	all := append([]gopacket.SerializableLayer{&layers.Ethernet{SrcMAC: mac, DstMAC: mac, EthernetType: kind}}, rest...)
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, all...); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

var to4, to6 = netip.MustParseAddr("10.0.0.2"), netip.MustParseAddr("fd00::2")

func ipv4(protocol layers.IPProtocol, offset uint16) *layers.IPv4 {
	return &layers.IPv4{Version: 4, Protocol: protocol, FragOffset: offset, SrcIP: net.IPv4(10, 0, 0, 1), DstIP: to4.AsSlice()}
}

func ipv6(next layers.IPProtocol) *layers.IPv6 {
	return &layers.IPv6{Version: 6, NextHeader: next, SrcIP: net.ParseIP("fd00::1"), DstIP: to6.AsSlice()}
}

func stamped(flow int) gopacket.Payload {
	payload := make([]byte, topologies.MinPayload)
	putStamp(payload, flow, 0, time.Second)
	return payload
}

func TestFramesAreTracedToTheirFlows(t *testing.T) {
	classifier := NewClassifier([]topologies.Flow{{}, {TCP: true}, {}, {TCP: true}})
	const v4, v6, udp, tcp = layers.EthernetTypeIPv4, layers.EthernetTypeIPv6, layers.IPProtocolUDP, layers.IPProtocolTCP
	test := &layers.UDP{SrcPort: 40000, DstPort: udpPort}
	for name, c := range map[string]struct {
		frame      []byte
		to         netip.Addr
		size, flow int
	}{
		"UDP in a padded frame": {frame(t, v4, ipv4(udp, 0), test, stamped(2)), to4, 44, 2},
		"UDP over IPv6":         {frame(t, v6, ipv6(udp), test, stamped(0)), to6, 64, 0},
		"a first IPv6 fragment": {frame(t, v6, ipv6(layers.IPProtocolIPv6Fragment), &layers.IPv6Fragment{NextHeader: udp, MoreFragments: true}, test, stamped(2)), to6, 72, 2},
		"TCP data":              {frame(t, v4, ipv4(tcp, 0), &layers.TCP{SrcPort: 40000, DstPort: firstTCPPort + 1}), to4, 40, 3},
		"a TCP acknowledgement": {frame(t, v4, ipv4(tcp, 0), &layers.TCP{SrcPort: firstTCPPort, DstPort: 40000}), to4, 40, 1},
		"a user's TCP":          {frame(t, v4, ipv4(tcp, 0), &layers.TCP{SrcPort: 40000, DstPort: 80}), to4, 40, NoFlow},
		"a user's UDP":          {frame(t, v4, ipv4(udp, 0), &layers.UDP{DstPort: 53}, stamped(0)), to4, 44, NoFlow},
		"a stamp of no flow":    {frame(t, v4, ipv4(udp, 0), test, stamped(4)), to4, 44, NoFlow},
	} {
		p, ok := Parse(c.frame)
		if !ok || p.To != c.to || p.Size != c.size || classifier.Flow(p) != c.flow {
			t.Errorf("%s: got %+v, %v and flow %d; want %d bytes to %v of flow %d", name, p, ok, classifier.Flow(p), c.size, c.to, c.flow)
		}
	}
	for name, data := range map[string][]byte{
		"a later fragment": frame(t, v4, ipv4(udp, 185), test, stamped(0)),
		"ICMP":             frame(t, v4, ipv4(layers.IPProtocolICMPv4, 0), stamped(0)),
		"ARP":              frame(t, layers.EthernetTypeARP, stamped(0)),
	} {
		if p, ok := Parse(data); ok {
			t.Errorf("%s was read as %+v", name, p)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(frame(f, layers.EthernetTypeIPv4, ipv4(layers.IPProtocolUDP, 0), &layers.UDP{DstPort: udpPort}, stamped(0)))
	f.Add(frame(f, layers.EthernetTypeIPv6, ipv6(layers.IPProtocolTCP), &layers.TCP{DstPort: firstTCPPort}))
	classifier := NewClassifier([]topologies.Flow{{}, {TCP: true}})
	f.Fuzz(func(t *testing.T, data []byte) {
		p, ok := Parse(data)
		if flow := classifier.Flow(p); ok && (len(p.Payload) >= p.Size || flow < NoFlow || flow > 1) {
			t.Errorf("got %+v of flow %d", p, flow)
		}
	})
}

func TestTurnsComeInTimeOrderAndEndBeforeTheStop(t *testing.T) {
	got := slices.Collect(turns([]topologies.Flow{
		{Interval: 10, Start: 0, Stop: 20, Pairs: []topologies.Pair{{}, {Offset: 7}}},
		{TCP: true, Stop: 20, Pairs: []topologies.Pair{{}}},
		{Interval: 4, Start: 8, Stop: 14, Pairs: []topologies.Pair{{Offset: 1}}},
	}))
	want := []turn{{0, 0, 0}, {7, 0, 1}, {9, 2, 0}, {10, 0, 0}, {13, 2, 0}, {17, 0, 1}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLedgerBlamesTheFlowWhosePacketsStayed(t *testing.T) {
	l := NewLedger()
	l.Enter(1, 0)
	l.Enter(1, 5)
	l.Enter(2, 5)
	l.Leave(1, 0)
	l.Leave(2, 5)
	l.Leave(3, 5)
	if got := l.Suspects(); !slices.Equal(got, []int{1}) {
		t.Errorf("suspects are %v, want node 1", got)
	}
	if first, second := l.Blame(1), l.Blame(1); first != 5 || second != NoFlow {
		t.Errorf("blamed flows %d and %d, want 5 and none", first, second)
	}
}
