package wire_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return data
}

// Packets laid out from the RFC's figures, without the encoder.
var (
	packetIPv4 = unhex(`0054 0102
		01 86 0018 0a000001 01 00 0007  0000 05 03  0a 00 0008 0a000002
		02 e7 0014 0a000001 ff 02 0008  1234 0000 0a000003
		03 e7 0010 0a000001 ff 00 0009  0a010001
		04 e7 0014 0a000001 ff 00 000a  c0000200 ffffff00`)
	packetIPv6 = unhex(`006c 0001
		ca 48 0030 fd000000000000000000000000000001 ff 00 0001  0005 ffff fd000000000000000000000000000002 c8640000
		04 e7 0038 fd000000000000000000000000000001 ff 00 0002  20010db8000000000000000000000000 ffffffff000000000000000000000000`)
)

func TestTimesOfTheRFC(t *testing.T) {
	for d, want := range map[time.Duration]wire.Time{
		2 * time.Second: 0x05, 6 * time.Second: 0x86, 15 * time.Second: 0xE7, 20 * time.Second: 0x48, 30 * time.Second: 0xE8,
		300 * time.Second: 0x3C, 0: 0, -time.Second: 0, 31*time.Second + 1: 0x09, 24 * time.Hour: 0xFF,
	} {
		if got := wire.EncodeTime(d); got != want {
			t.Errorf("%v is %#x; want %#x", d, got, want)
		}
	}
}

func TestEveryTimeIsExactAndAnythingLessRoundsUpToIt(t *testing.T) {
	for i := range 256 {
		code := wire.Time(i)
		d := code.Duration()
		if wire.EncodeTime(d) != code || wire.EncodeTime(d-1) != code || d < wire.MinTime || d > wire.MaxTime {
			t.Errorf("%#x is %v, which encodes as %#x", i, d, wire.EncodeTime(d))
		}
	}
}

func TestSequenceNumbersWrapAround(t *testing.T) {
	for _, pair := range [][2]uint16{{1, 0}, {0, 65535}, {32767, 0}, {0, 32768}, {100, 40000}} {
		if newer, older := pair[0], pair[1]; !wire.Newer(newer, older) || wire.Newer(older, newer) || wire.Newer(newer, newer) {
			t.Errorf("%d is not strictly newer than %d", newer, older)
		}
	}
}

func TestValidLinkCodes(t *testing.T) {
	var valid []int
	for code := range 256 {
		if wire.LinkCode(code).Valid() {
			valid = append(valid, code)
		}
	}
	if got := fmt.Sprint(valid); got != "[0 1 3 4 5 6 7 8 9 10 11]" {
		t.Errorf("valid codes: %s", got)
	}
}

func TestEveryPrefixLengthSurvivesAndABrokenMaskIsRefused(t *testing.T) {
	for _, text := range []string{"171.159.48.121", "fd12:3456:789a:bcde:f012:3456:789a:bcdf"} {
		address := netip.MustParseAddr(text)
		family := wire.FamilyOf(address)
		for bits := range address.BitLen() + 1 {
			prefix := netip.PrefixFrom(address, bits)
			data := wire.AppendPrefix(nil, prefix)
			if got, ok := family.Prefix(data); !ok || got != prefix.Masked() {
				t.Errorf("%v came back as %v", prefix, got)
			}
			data[len(data)-1] |= 1
			if _, ok := family.Prefix(data); ok != (bits >= address.BitLen()-1) {
				t.Errorf("the mask % x is taken: %v", data[family:], ok)
			}
		}
	}
}

func listText(l wire.List) (text string) {
	for i := range l.Len() {
		text += fmt.Sprint(" ", l.Addr(i), l.Quality(i))
	}
	return text
}

// describe decodes all of a packet. It checks that each message encodes to the same bytes.
func describe(t *testing.T, family wire.Family, data []byte) (text string, err error) {
	packet, err := wire.Parse(family, data)
	if err != nil {
		return "", err
	}
	at := wire.PacketHeaderLen
	for m, ok := packet.Next(); ok; m, ok = packet.Next() {
		if again := wire.AppendMessage(nil, m.Header(), m.Body()); !bytes.Equal(again, data[at:at+m.Size()]) {
			t.Errorf("% x encodes as % x", data[at:at+m.Size()], again)
		}
		at += m.Size()
		body, err := describeBody(m)
		if err != nil {
			return text, err
		}
		text += fmt.Sprintln(m.Type(), m.Vtime().Duration(), m.Originator(), m.TTL(), m.Hops(), m.Seq(), body)
	}
	return text, packet.Err()
}

func describeBody(m wire.Message) (text string, err error) {
	switch m.Type() {
	case wire.TypeHello, wire.TypeLQHello:
		hello, err := m.Hello()
		text = fmt.Sprint(hello.Htime.Duration(), hello.Willingness)
		for block := range hello.Blocks {
			text += fmt.Sprint(" code ", block.Code, listText(block.Addresses))
		}
		return text, err
	case wire.TypeTC, wire.TypeLQTC:
		tc, err := m.TC()
		return fmt.Sprint(tc.ANSN, tc.Reserved, listText(tc.Neighbours)), err
	case wire.TypeMID:
		list, err := m.MID()
		return listText(list), err
	case wire.TypeHNA:
		hna, err := m.HNA()
		for i := range hna.Len() {
			prefix, _ := hna.Prefix(i)
			text += fmt.Sprint(" ", prefix)
		}
		return text, err
	}
	return "", nil
}

func TestDecoding(t *testing.T) {
	for family, c := range map[wire.Family]struct {
		data []byte
		want string
	}{
		wire.IPv4: {packetIPv4, `HELLO 6s 10.0.0.1 1 0 7 2s 3 code 10 10.0.0.2 [0 0 0 0]
TC 15s 10.0.0.1 255 2 8 4660 0 10.0.0.3 [0 0 0 0]
MID 15s 10.0.0.1 255 0 9  10.1.0.1 [0 0 0 0]
HNA 15s 10.0.0.1 255 0 10  192.0.2.0/24
`},
		wire.IPv6: {packetIPv6, `LQ_TC 20s fd00::1 255 0 1 5 65535 fd00::2 [200 100 0 0]
HNA 15s fd00::1 255 0 2  2001:db8::/32
`},
	} {
		if got, err := describe(t, family, c.data); err != nil || got != c.want {
			t.Errorf("%v: %v\n%s", family, err, got)
		}
	}
}

func TestWhatIsMalformed(t *testing.T) {
	const header = " 0a000001 01 00 0007 "
	for text, want := range map[string]error{
		"000f 0001 01 86 000b 0a000001 01 00 00":                         wire.ErrShortPacket,
		"0011 0001 99 86 000c" + header:                                  wire.ErrPacketLength,
		"0004 0001 99 86 000c" + header:                                  wire.ErrPacketLength,
		"0010 0001 99 86 000c" + header + "0000":                         nil,
		"0010 0001 99 86 0000" + header:                                  wire.ErrMessageSize,
		"0010 0001 99 86 000d" + header:                                  wire.ErrMessageSize,
		"0012 0001 99 86 000c" + header + "0000":                         wire.ErrMessageSize,
		"0010 0001 01 86 000c" + header:                                  wire.ErrBody,
		"0016 0001 01 86 0012" + header + "0000 0503 0600":               wire.ErrBody,
		"0018 0001 01 86 0014" + header + "0000 0503 0600 0000":          wire.ErrBody,
		"0018 0001 01 86 0014" + header + "0000 0503 0600 0008":          wire.ErrBody,
		"001c 0001 c9 86 0018" + header + "0000 0503 0600 0008 0a000002": wire.ErrBody,
		"0010 0001 02 86 000c" + header:                                  wire.ErrBody,
		"0018 0001 ca 86 0014" + header + "0001 0000 0a000002":           wire.ErrBody,
		"0012 0001 03 86 000e" + header + "0a00":                         wire.ErrBody,
		"0014 0001 04 86 0010" + header + "0a000000":                     wire.ErrBody,
	} {
		if _, err := describe(t, wire.IPv4, unhex(text)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(packetIPv4)
	f.Add(packetIPv6)
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, family := range []wire.Family{wire.IPv4, wire.IPv6} {
			if text, err := describe(t, family, data); err == nil && text == "" {
				t.Errorf("% x is a good packet without a message", data)
			}
		}
	})
}
