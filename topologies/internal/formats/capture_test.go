package formats

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// The numbers of IP, pcap and pcapng.
const (
	udpProtocol      = 17
	microsecondMagic = 0xa1b2c3d4
	byteOrderMagic   = 0x1a2b3c4d
	sectionBlock     = 0x0a0d0d0a
	interfaceBlock   = 1
	packetBlock      = 6
	resolutionOption = 9
)

type captured struct {
	at   time.Duration
	data []byte
}

func address(n byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, n}) }

// sent is an IP packet with one message.
func sent(second int, kind wire.Type, origin byte, valid time.Duration, body []byte) captured {
	header := wire.Header{Type: kind, Vtime: wire.EncodeTime(valid), Originator: address(origin), TTL: 1}
	payload := wire.AppendMessage(make([]byte, wire.PacketHeaderLen), header, body)
	wire.PutPacketHeader(payload, 0)
	packet := []byte{0x45, 0, 0, 0, 0, 0, 0, 0, 1, udpProtocol, 0, 0, 10, 0, 0, origin, 255, 255, 255, 255}
	for _, value := range []int{wire.Port, wire.Port, 8 + len(payload), 0} {
		packet = binary.BigEndian.AppendUint16(packet, uint16(value))
	}
	return captured{at: time.Duration(1_700_000_000+second) * time.Second, data: append(packet, payload...)}
}

func hello(second int, origin, neighbour byte, code wire.LinkCode) captured {
	body := wire.AppendBlock(wire.AppendHello(nil, 0, 0, 3), code, 4)
	return sent(second, wire.TypeHello, origin, 32*time.Second, wire.AppendAddr(body, address(neighbour)))
}

func lqTC(second int, origin byte, ansn uint16, neighbours ...byte) captured {
	body := wire.AppendTC(nil, ansn, 0)
	for _, neighbour := range neighbours {
		body = append(wire.AppendAddr(body, address(neighbour)), 255, 204, 0, 0)
	}
	return sent(second, wire.TypeLQTC, origin, 256*time.Second, body)
}

func traffic() []captured {
	symmetric, lost := wire.Code(wire.SymNeighbour, wire.SymLink), wire.Code(wire.NotNeighbour, wire.LostLink)
	return []captured{
		hello(0, 1, 22, symmetric),
		hello(1, 1, 5, symmetric), // never heard of again
		lqTC(6, 2, 1, 3),
		sent(7, wire.TypeMID, 2, time.Minute, wire.AppendAddr(nil, address(22))),
		lqTC(20, 2, 2, 3, 4),
		lqTC(21, 2, 1, 3), // a late copy
		hello(25, 1, 22, lost),
		lqTC(40, 2, 3, 4),
		hello(50, 1, 22, symmetric),
	}
}

const trafficShows = `pcap
10.0.0.1
10.0.0.2
10.0.0.5
10.0.0.3
10.0.0.4
10.0.0.1 - 10.0.0.2
10.0.0.1 - 10.0.0.5
10.0.0.2 - 10.0.0.3 loss 0.2/0
20s up 10.0.0.2 - 10.0.0.4 loss 0.2/0
25s down 10.0.0.1 - 10.0.0.2
33s down 10.0.0.1 - 10.0.0.5
41s down 10.0.0.2 - 10.0.0.3
50s up 10.0.0.1 - 10.0.0.2
`

func words32(order binary.AppendByteOrder, out []byte, values ...int) []byte {
	for _, value := range values {
		out = order.AppendUint32(out, uint32(value))
	}
	return out
}

func pcapOf(frames []captured, linkType int, header []byte) string {
	order := binary.BigEndian
	out := words32(order, order.AppendUint32(nil, microsecondMagic), 2<<16|4, 0, 0, 65535, linkType)
	for _, f := range frames {
		size := len(header) + len(f.data)
		out = append(append(words32(order, out, int(f.at/time.Second), 0, size, size), header...), f.data...)
	}
	return string(out)
}

func pcapngOf(frames []captured, linkType int, header []byte) string {
	order := binary.LittleEndian
	out := words32(order, nil, sectionBlock, 28, byteOrderMagic, 1, -1, -1, 28)
	out = words32(order, out, interfaceBlock, 28, linkType, 0, 1<<16|resolutionOption, 9, 28)
	for _, f := range frames {
		data := slices.Concat(header, f.data)
		size := len(data)
		data = append(data, make([]byte, -size&3)...)
		out = words32(order, out, packetBlock, 32+len(data), 0, int(f.at>>32), int(f.at), size, size)
		out = words32(order, append(out, data...), 32+len(data))
	}
	return string(out)
}

func TestCaptureGivesLinksOverTime(t *testing.T) {
	zeros := func(n int) []byte { return make([]byte, n) }
	wifi := slices.Concat([]byte{0x88, 0}, zeros(24), []byte{0xaa, 0xaa, 3, 0, 0, 0, 8, 0})
	for linkType, header := range map[int][]byte{
		0:   {2, 0, 0, 0},
		1:   append(zeros(12), 0x81, 0, 0, 7, 8, 0),
		9:   {0, 0x21},
		101: nil,
		105: wifi,
		113: append(zeros(14), 8, 0),
		127: append([]byte{0, 0, 8, 0, 0, 0, 0, 0}, wifi...),
		276: append([]byte{8, 0}, zeros(18)...),
	} {
		for _, file := range []string{pcapOf(traffic(), linkType, header), pcapngOf(traffic(), linkType, header)} {
			topology, err := parse(file, model.Options{Quality: true})
			if err != nil {
				t.Fatalf("link type %d: %v", linkType, err)
			}
			if got := describe(topology); got != trafficShows {
				t.Fatalf("link type %d gives\n%swant\n%s", linkType, got, trafficShows)
			}
		}
	}
}

func TestCaptureThatIsCutShortKeepsItsStart(t *testing.T) {
	for _, file := range []string{pcapOf(traffic(), 101, nil), pcapngOf(traffic(), 101, nil)} {
		topology, err := parse(file[:len(file)-5], model.Options{})
		if err != nil || len(topology.Nodes) != 5 || !strings.Contains(strings.Join(topology.Notes, "\n"), "cut short") {
			t.Errorf("got %+v, %v", topology, err)
		}
	}
}

func TestCaptureWithoutOLSRSaysWhatItHolds(t *testing.T) {
	_, err := parse(pcapOf(traffic(), 147, nil), model.Options{})
	wantError(t, err, "no OLSR messages; left out: frames of the link types: 147")
}
