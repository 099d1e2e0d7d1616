package daemon_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func corpusCapture(t *testing.T, name string) string {
	t.Helper()
	corpus := os.Getenv("MESHBED_CORPUS")
	if corpus == "" {
		t.Skip("MESHBED_CORPUS is not set")
	}
	return filepath.Join(corpus, "pcap", name)
}

// The captures were taken at the first of four olsrd routers in a line. The
// Router stands in for it, and its routes are given with their costs.
func TestARouterLearnsItsRoutesFromOlsrd(t *testing.T) {
	for name, c := range map[string]struct {
		metric             daemon.Metric
		address, neighbour string
		routes             string
	}{
		"olsrd-rfc-ipv4.pcap": {daemon.Hops, "10.0.1.1", "10.0.1.2",
			"10.0.1.2/32:1 10.0.2.1/32:1 10.0.2.2/32:2 10.0.3.1/32:2 10.0.3.2/32:3 192.0.2.0/24:3"},
		// The last LQ_TCs give the second link 255 and 216, the third 188 and 141.
		"olsrd-etx-ipv4.pcap": {daemon.ETX, "10.0.1.1", "10.0.1.2",
			"10.0.1.2/32:1 10.0.2.1/32:1 10.0.2.2/32:2.18 10.0.3.1/32:2.18 10.0.3.2/32:4.63 192.0.2.0/24:4.63"},
		// Here they give the second link 218 and 216.
		"olsrd-etx-ipv6.pcap": {daemon.ETX, "fd00:1::1", "fd00:1::2",
			"2001:db8::/48:3.38 fd00:1::2/128:1 fd00:2::1/128:1 fd00:2::2/128:2.38 fd00:3::1/128:2.38 fd00:3::2/128:3.38"},
	} {
		t.Run(name, func(t *testing.T) {
			config := daemon.Config{Options: daemon.DefaultOptions(), Interfaces: []daemon.Interface{{Address: netip.MustParseAddr(c.address)}}}
			config.Metric = c.metric
			router, err := daemon.NewRouter(config, 0)
			check(t, err)
			status := router.Status(replay(t, corpusCapture(t, name), router))
			var routes []string
			for _, r := range status.Routes {
				routes = append(routes, fmt.Sprintf("%v:%.3g", r.Prefix, r.Cost))
				if r.NextHop.String() != c.neighbour {
					t.Errorf("%v is reached through %v", r.Prefix, r.NextHop)
				}
			}
			if got := strings.Join(routes, " "); got != c.routes || status.Counters.Malformed > 0 || len(status.Warnings) > 0 {
				t.Errorf("routes %s\nwant   %s\n%d malformed, warnings %q", got, c.routes, status.Counters.Malformed, status.Warnings)
			}
		})
	}
}

// replay plays a capture to a Router, and returns the time of its end.
func replay(t *testing.T, path string, router *daemon.Router) (now time.Duration) {
	data, err := os.ReadFile(path)
	check(t, err)
	reader, err := pcapgo.NewReader(bytes.NewReader(data))
	check(t, err)
	var start time.Time
	for packet := range gopacket.NewPacketSource(reader, reader.LinkType()).Packets() {
		if start.IsZero() {
			start = packet.Metadata().Timestamp
		}
		for now = packet.Metadata().Timestamp.Sub(start); router.Deadline() <= now; {
			router.Advance(router.Deadline())
		}
		if udp, ok := packet.TransportLayer().(*layers.UDP); ok {
			source, _ := netip.AddrFromSlice(packet.NetworkLayer().NetworkFlow().Src().Raw())
			router.Receive(now, 0, source, udp.Payload)
		}
	}
	return now
}

func TestTheDecoderAgreesWithTsharkOnOtherPeoplesCaptures(t *testing.T) {
	for _, name := range []string{
		"ns3-bug780-1-0.pcap", "ns3-olsr-hello-regression-test-0-1.pcap", "ns3-olsr-tc-regression-test-1-1.pcap",
		"olsrd-etx-ipv4.pcap", "olsrd-rfc-ipv4.pcap", "tcpdump-OLSRv1_HNA_sgw_1.pcap",
	} {
		t.Run(name, func(t *testing.T) { compareWithTshark(t, corpusCapture(t, name)) })
	}
}

func TestTsharkReadsOurPacketsAsWeMeantThem(t *testing.T) {
	var capture bytes.Buffer
	writer := pcapgo.NewWriter(&capture)
	check(t, writer.WriteFileHeader(1<<16, layers.LinkTypeRaw))
	for _, metric := range []string{"hops", "etx"} {
		net := simnet.New(t, 1, "metric="+metric)
		nodes := []*simnet.Node{net.Add(1), net.Add(1, 2), net.Add(1, 2), net.Add(2)}
		net.Chain(nodes...)
		nodes[3].Config.Announce = []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("192.0.2.0/25")}
		net.Tap = func(m simnet.Transmission) {
			frame := gopacket.NewSerializeBuffer()
			check(t, gopacket.SerializeLayers(frame, gopacket.SerializeOptions{FixLengths: true},
				&layers.IPv4{Version: 4, TTL: 1, Protocol: layers.IPProtocolUDP, SrcIP: m.Node.Addr().AsSlice(), DstIP: []byte{255, 255, 255, 255}},
				&layers.UDP{SrcPort: wire.Port, DstPort: wire.Port}, gopacket.Payload(m.Packet)))
			size := len(frame.Bytes())
			check(t, writer.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: size, Length: size}, frame.Bytes()))
		}
		net.Run(15 * time.Second)
		nodes[2].Stop()
		net.Run(5 * time.Second)
	}
	path := filepath.Join(t.TempDir(), "holsrd.pcap")
	check(t, os.WriteFile(path, capture.Bytes(), 0o600))
	compareWithTshark(t, path)
}

var tsharkFields = []string{
	"packet_seq_num", "message_type", "vtime", "message_size", "origin_addr", "ttl", "hop_count", "message_seq_num", "htime",
	"willingness", "link_type", "neighbor_addr", "ansn", "interface_addr", "network_addr", "netmask", "lq", "nlq",
}

func compareWithTshark(t *testing.T, path string) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("missing tool: tshark")
	}
	args := []string{"-r", path, "-Y", "olsr", "-T", "fields", "-e", "udp.payload", "-e", "_ws.malformed"}
	for _, field := range tsharkFields {
		args = append(args, "-e", "olsr."+field)
	}
	out, err := exec.Command("tshark", args...).Output()
	check(t, err)
	if len(out) == 0 {
		t.Fatal("tshark found no OLSR packet")
	}
	for line := range strings.Lines(string(out)) {
		columns := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		payload, err := hex.DecodeString(columns[0])
		check(t, err)
		if columns[1] != "" {
			t.Fatalf("tshark finds %s malformed", columns[0])
		}
		ours := decodeAsTshark(t, payload)
		for i, field := range tsharkFields {
			if theirs := strings.FieldsFunc(columns[i+2], func(r rune) bool { return r == ',' }); !slices.Equal(ours[field], theirs) {
				t.Fatalf("%s of %s: we read %v, tshark %v", field, columns[0], ours[field], theirs)
			}
		}
	}
}

// A dissection holds the values of each of tshark's fields in one packet.
type dissection map[string][]string

func note[T any](d dissection, field string, value T) { d[field] = append(d[field], fmt.Sprint(value)) }

func (d dissection) noteTime(field string, t wire.Time) {
	note(d, field, strconv.FormatFloat(t.Duration().Seconds(), 'f', -1, 64))
}

func (d dissection) noteList(field string, m wire.Message, list wire.List) {
	for i := range list.Len() {
		note(d, field, list.Addr(i))
		if m.Type() >= wire.TypeLQHello {
			note(d, "lq", list.Quality(i)[0])
			note(d, "nlq", list.Quality(i)[1])
		}
	}
}

func decodeAsTshark(t *testing.T, payload []byte) dissection {
	packet, err := wire.Parse(wire.IPv4, payload)
	check(t, err)
	d := dissection{}
	note(d, "packet_seq_num", packet.Seq)
	for m, ok := packet.Next(); ok; m, ok = packet.Next() {
		note(d, "message_type", uint8(m.Type()))
		d.noteTime("vtime", m.Vtime())
		note(d, "message_size", m.Size())
		note(d, "origin_addr", m.Originator())
		note(d, "ttl", m.TTL())
		note(d, "hop_count", m.Hops())
		note(d, "message_seq_num", m.Seq())
		check(t, d.noteBody(m))
	}
	check(t, packet.Err())
	return d
}

func (d dissection) noteBody(m wire.Message) error {
	switch m.Type() {
	case wire.TypeHello, wire.TypeLQHello:
		hello, err := m.Hello()
		d.noteTime("htime", hello.Htime)
		note(d, "willingness", hello.Willingness)
		for block := range hello.Blocks {
			note(d, "link_type", block.Code)
			d.noteList("neighbor_addr", m, block.Addresses)
		}
		return err
	case wire.TypeTC, wire.TypeLQTC:
		tc, err := m.TC()
		note(d, "ansn", tc.ANSN)
		d.noteList("neighbor_addr", m, tc.Neighbours)
		return err
	case wire.TypeMID:
		list, err := m.MID()
		d.noteList("interface_addr", m, list)
		return err
	case wire.TypeHNA:
		hna, err := m.HNA()
		for i := range hna.Len() {
			address, mask := hna.Pair(i)
			note(d, "network_addr", address)
			note(d, "netmask", mask)
		}
		return err
	}
	return nil
}
