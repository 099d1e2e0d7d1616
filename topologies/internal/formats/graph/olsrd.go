package graph

import (
	"maps"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// olsrdLink is a row of olsrd's topology table. LQ is the share of the destination's packets that reach the last hop,
// and NLQ the share the other way.
type olsrdLink struct {
	lastHop, destination, lq, nlq, cost string
}

func addOlsrdLink(b *model.Builder, row olsrdLink, etxUnit float64) {
	if row.lastHop == "" || row.destination == "" {
		b.Fail("an entry of the topology lacks its last hop or its destination")
		return
	}
	link := model.NewLink(b.Router(row.lastHop), b.Router(row.destination))
	etx, hasCost := model.ParseETX(row.cost)
	if row.cost != "" && !hasCost {
		model.Number(b, row.cost, "the cost")
	}
	if row.lq != "" && row.nlq != "" {
		lq, nlq := model.Number(b, row.lq, "LQ"), model.Number(b, row.nlq, "NLQ")
		// Without link quality olsrd shows 0 and 0 beside a cost of one hop.
		if lq != 0 || nlq != 0 || etx/etxUnit != 1 {
			link.Forward, link.Reverse = b.Loss(nlq), b.Loss(lq)
		}
	} else {
		b.RateByETX(&link, etx/etxUnit)
	}
	b.AddLink(link)
}

// olsrdNetwork records a network behind a gateway, once the links are known.
func olsrdNetwork(b *model.Builder, gateway, network string) {
	if node, ok := b.Find(gateway); ok {
		announceText(b, node, network)
	} else {
		b.Omit("networks of gateways that are not in the topology")
	}
}

// announceText takes a prefix, or an address and its netmask.
func announceText(b *model.Builder, node int, network string) {
	address, length, _ := strings.Cut(network, "/")
	if mask, err := netip.ParseAddr(length); err == nil {
		if ones, bits := net.IPMask(mask.AsSlice()).Size(); bits != 0 {
			length = strconv.Itoa(ones)
		}
	}
	if prefix, err := netip.ParsePrefix(address + "/" + length); err == nil {
		b.Announce(node, prefix)
	} else {
		b.OmitNamed("announced networks that are no prefix", network)
	}
}

func omitUnlinkedRouters(b *model.Builder) {
	for _, main := range slices.Sorted(maps.Values(b.Aliases)) {
		if _, linked := b.Index[main]; !linked {
			b.OmitNamed("routers that only the MID table names", main)
		}
	}
}

// etxUnit is what an ETX of 1 is written as, given the lowest cost of a graph: olsrd counts in 1024ths.
func etxUnit(lowest float64) float64 {
	if lowest >= 1024 {
		return 1024
	}
	return 1
}
