// Package capture reads a pcap or pcapng file, and turns the OLSR messages in it into links over time.
// It leaves decoding those messages to package wire.
package capture

import (
	"iter"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// heard is an OLSR message in a capture.
type heard struct {
	wire.Message
	at   time.Duration // since the first OLSR packet
	from netip.Addr
}

// captureReader rebuilds a network from its OLSR traffic.
type captureReader struct {
	*model.Builder
	routers map[netip.Addr]int // by any of their addresses
	mains   map[netip.Addr]netip.Addr
	history linkHistory
}

// Read imports a capture.
func Read(b *model.Builder) {
	c := &captureReader{Builder: b, routers: map[netip.Addr]int{}, mains: map[netip.Addr]netip.Addr{}, history: newLinkHistory(b)}
	// Which addresses belong to one router may come out long after they are first used.
	for m := range c.messages() {
		c.learnAddresses(m)
	}
	b.Remarks = model.Remarks{} // the second pass makes the same ones
	var end time.Duration
	for m := range c.messages() {
		c.message(m)
		end = m.at
	}
	if len(b.Nodes) == 0 {
		b.Fail("%s", strings.Join(append([]string{"the capture holds no OLSR messages"}, b.Summary()...), "; "))
	}
	c.history.end(end)
}

// messages yields the OLSR messages with times that never run backwards.
func (c *captureReader) messages() iter.Seq[heard] {
	return func(yield func(heard) bool) {
		first, now := time.Duration(-1), time.Duration(0)
		for frame := range readFrames(c.Builder) {
			ip, known := ipPacket(frame.linkType, frame.data)
			from, payload, isOLSR := olsrPayload(ip)
			if !known {
				c.OmitNamed("frames of the link types", strconv.Itoa(int(frame.linkType)))
				continue
			}
			if !isOLSR {
				c.Omit("frames that are not OLSR, or are encrypted")
				continue
			}
			if first < 0 {
				first = frame.at
			}
			now = min(max(now, frame.at-first), model.MaxTime)
			packet, err := wire.Parse(wire.FamilyOf(from), payload)
			for err == nil {
				message, ok := packet.Next()
				if !ok {
					err = packet.Err()
					break
				}
				if !yield(heard{message, now, from}) {
					return
				}
			}
			if err != nil {
				c.Omit("OLSR packets that are malformed, fragmented or cut short")
			}
		}
	}
}

func (c *captureReader) learnAddresses(m heard) {
	main := m.Originator()
	learn := func(address netip.Addr) {
		if c.WithinLimit(len(c.mains), model.MaxLinks, "addresses") {
			c.mains[address] = main
		}
	}
	switch m.Type() {
	case wire.TypeHello, wire.TypeLQHello:
		if _, known := c.mains[m.from]; !known {
			learn(m.from)
		}
	case wire.TypeMID:
		list, _ := m.MID()
		for i := range list.Len() {
			if c.mains[list.Addr(i)] != list.Addr(i) {
				learn(list.Addr(i))
			}
		}
	}
	// An originator is a router of its own, whoever else claims its address.
	learn(main)
}

func (c *captureReader) routerAt(address netip.Addr) int {
	node, known := c.routers[address]
	if !known {
		main, ok := c.mains[address]
		if !ok {
			main = address
		}
		node = c.Node(main.String())
		c.routers[address] = node
	}
	return node
}

func (c *captureReader) message(m heard) {
	origin := c.routerAt(m.Originator())
	var err error
	switch m.Type() {
	case wire.TypeHello, wire.TypeLQHello:
		err = c.hello(origin, m)
	case wire.TypeTC, wire.TypeLQTC:
		err = c.tc(origin, m)
	case wire.TypeMID:
		_, err = m.MID()
	case wire.TypeHNA:
		err = c.hna(origin, m)
	default:
		c.OmitNamed("messages of the types", m.Type().String())
	}
	if err != nil {
		c.Omit("OLSR messages that are malformed")
	}
}

func (c *captureReader) hello(origin int, m heard) error {
	hello, err := m.Hello()
	if err != nil {
		return err
	}
	until := m.at + m.Vtime().Duration()
	for block := range hello.Blocks {
		if !block.Code.Valid() {
			c.Omit("parts of HELLOs with an invalid link code")
			continue
		}
		for i := range block.Addresses.Len() {
			link := c.listed(origin, block.Addresses, i)
			if block.Code.Neighbour() != wire.NotNeighbour {
				c.history.assert(link, byHello, m.at, until)
			} else {
				c.history.deny(link, m.at, until)
			}
		}
	}
	return nil
}

func (c *captureReader) tc(origin int, m heard) error {
	tc, err := m.TC()
	if err != nil || !c.history.advertise(origin, tc.ANSN, m.at, m.Type() == wire.TypeLQTC) {
		return err
	}
	if m.Type() == wire.TypeTC {
		c.Remark("a TC may list only MPR selectors, so links far from the capturing node may be missing")
	}
	for i := range tc.Neighbours.Len() {
		c.history.assert(c.listed(origin, tc.Neighbours, i), byTC, m.at, m.at+m.Vtime().Duration())
	}
	return nil
}

// listed is the link to a listed neighbour. A quality of zero means that none has been measured yet.
func (c *captureReader) listed(origin int, list wire.List, i int) model.Link {
	link := model.NewLink(origin, c.routerAt(list.Addr(i)))
	quality := list.Quality(i)
	lq, nlq := quality[0], quality[1]
	if lq == 0 && nlq == 0 { // etx_ffeth keeps them last
		lq, nlq = quality[2], quality[3]
	}
	if lq != 0 && nlq != 0 {
		link.Forward, link.Reverse = c.Loss(float64(nlq)/255), c.Loss(float64(lq)/255)
	}
	return link
}

func (c *captureReader) hna(origin int, m heard) error {
	hna, err := m.HNA()
	if err != nil {
		return err
	}
	for i := range hna.Len() {
		if network, ok := hna.Prefix(i); ok {
			c.Announce(origin, network)
		} else {
			c.Omit("HNA entries that are no prefix, such as those of smart gateways")
		}
	}
	return nil
}
