package formats

import (
	"maps"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// olsrdLink is a row of olsrd's topology table. LQ is the share of the destination's packets that reach the last hop,
// and NLQ the share the other way.
type olsrdLink struct {
	lastHop, destination, lq, nlq, cost string
}

func (b *builder) olsrdLink(row olsrdLink, etxUnit float64) {
	if row.lastHop == "" || row.destination == "" {
		b.fail("an entry of the topology lacks its last hop or its destination")
		return
	}
	link := newLink(b.router(row.lastHop), b.router(row.destination))
	etx, hasCost := parseETX(row.cost)
	if row.cost != "" && !hasCost {
		number(b, row.cost, "the cost")
	}
	if row.lq != "" && row.nlq != "" {
		lq, nlq := number(b, row.lq, "LQ"), number(b, row.nlq, "NLQ")
		// Without link quality olsrd shows 0 and 0 beside a cost of one hop.
		if lq != 0 || nlq != 0 || etx/etxUnit != 1 {
			link.Forward, link.Reverse = b.loss(nlq), b.loss(lq)
		}
	} else {
		b.rateByETX(&link, etx/etxUnit)
	}
	b.link(link)
}

// olsrdNetwork records a network behind a gateway, once the links are known.
func (b *builder) olsrdNetwork(gateway, network string) {
	if node, ok := b.find(gateway); ok {
		b.announceText(node, network)
	} else {
		b.omit("networks of gateways that are not in the topology")
	}
}

// announceText takes a prefix, or an address and its netmask.
func (b *builder) announceText(node int, network string) {
	address, length, _ := strings.Cut(network, "/")
	if mask, err := netip.ParseAddr(length); err == nil {
		if ones, bits := net.IPMask(mask.AsSlice()).Size(); bits != 0 {
			length = strconv.Itoa(ones)
		}
	}
	if prefix, err := netip.ParsePrefix(address + "/" + length); err == nil {
		b.announce(node, prefix)
	} else {
		b.omitNamed("announced networks that are no prefix", network)
	}
}

func (b *builder) omitUnlinkedRouters() {
	for _, main := range slices.Sorted(maps.Values(b.aliases)) {
		if _, linked := b.index[main]; !linked {
			b.omitNamed("routers that only the MID table names", main)
		}
	}
}
