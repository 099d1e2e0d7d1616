package wire_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A packet is built from the inside out: a body, its message, then the header.
func ExampleAppendMessage() {
	const ansn = 7
	body := wire.AppendTC(nil, ansn, 0)
	body = wire.AppendAddr(body, netip.MustParseAddr("10.0.0.2"))

	packet := wire.AppendMessage(make([]byte, wire.PacketHeaderLen), wire.Header{
		Type:       wire.TypeTC,
		Vtime:      wire.EncodeTime(15 * time.Second),
		Originator: netip.MustParseAddr("10.0.0.1"),
		TTL:        255,
		Seq:        42,
	}, body)
	wire.PutPacketHeader(packet, 1)

	fmt.Printf("% x\n", packet)
	// Output: 00 18 00 01 02 e7 00 14 0a 00 00 01 ff 00 00 2a 00 07 00 00 0a 00 00 02
}

func ExampleParse() {
	payload := []byte{
		0, 24, 0, 1, // packet header
		2, 0xe7, 0, 20, 10, 0, 0, 1, 255, 0, 0, 42, // message header
		0, 7, 0, 0, 10, 0, 0, 2, // body of a TC
	}
	packet, err := wire.Parse(wire.IPv4, payload)
	if err != nil {
		log.Fatal(err)
	}
	for message, ok := packet.Next(); ok; message, ok = packet.Next() {
		fmt.Println(message.Type(), "from", message.Originator(), "holds for", message.Vtime().Duration())
		if message.Type() != wire.TypeTC {
			continue
		}
		tc, err := message.TC()
		if err != nil {
			log.Fatal(err)
		}
		for i := range tc.Neighbours.Len() {
			fmt.Println("advertises", tc.Neighbours.Addr(i))
		}
	}
	if err := packet.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// TC from 10.0.0.1 holds for 15s
	// advertises 10.0.0.2
}
