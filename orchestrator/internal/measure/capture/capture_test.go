package capture

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

func TestAnotherReaderFindsEachFrameOnItsRadio(t *testing.T) {
	plan := &topologies.Plan{
		Radios: []impairments.Radio{{Name: "handheld"}, {Name: "trunk"}},
		Nodes:  []topologies.Node{{Hostname: "a"}},
		Ports:  []topologies.Port{{Radio: 0, Address: netip.MustParseAddr("10.0.0.1")}, {Radio: 1, Address: netip.MustParseAddr("fd00::1")}},
	}
	dir := t.TempDir()
	w, err := Create(dir, plan)
	if err != nil {
		t.Fatal(err)
	}
	const frames = 600 // more than the writer's buffer holds
	frame := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 1000+i) }
	at := func(i int) time.Duration { return time.Duration(i) * (time.Second + 1) }
	for i := range frames {
		w.Frame(at(i), impairments.Port(i%2), frame(i))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}

	data, err := os.ReadFile(filepath.Join(dir, File))
	if err != nil {
		t.Fatal(err)
	}
	reader, err := pcapgo.NewNgReader(bytes.NewReader(data), pcapgo.DefaultNgReaderOptions)
	if err != nil {
		t.Fatal(err)
	}
	for i := range frames {
		got, info, err := reader.ReadPacketData()
		if err != nil {
			t.Fatal(err)
		}
		radio, _ := reader.Interface(info.InterfaceIndex)
		if !bytes.Equal(got, frame(i)) || info.Timestamp.UnixNano() != int64(at(i)) || radio.Name != plan.Radios[i%2].Name {
			t.Fatalf("frame %d has %d bytes, at %v on %q", i, len(got), info.Timestamp, radio.Name)
		}
	}
	if _, _, err := reader.ReadPacketData(); !errors.Is(err, io.EOF) {
		t.Errorf("after the last frame: %v", err)
	}
}

func TestSynthesisedFramesHaveGoodChecksums(t *testing.T) {
	unicast := impairments.MAC(7)
	for _, c := range []struct {
		source, destination string
		to                  impairments.Port
		mac                 []byte
	}{
		{"10.0.0.1:698", "255.255.255.255:698", impairments.Broadcast, []byte{255, 255, 255, 255, 255, 255}},
		{"10.0.0.1:5000", "10.0.3.9:5001", 7, unicast[:]},
		{"[fd00::1]:698", "[ff02::6d]:698", impairments.Broadcast, []byte{0x33, 0x33, 0, 0, 0, 0x6d}},
		{"[fd00::1]:5000", "[fd00::2]:5001", 7, unicast[:]},
	} {
		for size := 3; size < 1400; size += 99 {
			d := Datagram{
				From: 1, To: c.to, TTL: 255, Payload: []byte{0xff, 0xfe, 0xfd}, Size: size,
				Source: netip.MustParseAddrPort(c.source), Destination: netip.MustParseAddrPort(c.destination),
			}
			packet := gopacket.NewPacket(d.appendFrame(nil), layers.LayerTypeEthernet, gopacket.Default)
			udp, ok := packet.TransportLayer().(*layers.UDP)
			if !ok || len(udp.Payload) != size || udp.Checksum == 0 || !bytes.Equal(packet.LinkLayer().LinkFlow().Dst().Raw(), c.mac) {
				t.Fatalf("to %s: %v", c.destination, packet)
			}
			if err := udp.SetNetworkLayerForChecksum(packet.NetworkLayer()); err != nil {
				t.Fatal(err)
			}
			if err, wrong := packet.VerifyChecksums(); err != nil || len(wrong) > 0 {
				t.Errorf("%d bytes to %s: %v, %v", size, c.destination, err, wrong)
			}
		}
	}
}
