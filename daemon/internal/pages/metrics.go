package pages

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/daemon/status"
)

// symmetric is the state of a link that works both ways.
const symmetric = "symmetric"

type counter struct {
	name, help string
	value      uint64
}

func counters(c status.Counters) []counter {
	return []counter{
		{"packets_sent", "Packets sent.", c.PacketsSent},
		{"packets_received", "Packets received.", c.PacketsReceived},
		{"bytes_sent", "Bytes sent.", c.BytesSent},
		{"bytes_received", "Bytes received.", c.BytesReceived},
		{"messages_sent", "Messages originated here.", c.MessagesSent},
		{"messages_relayed", "Messages relayed for others.", c.MessagesRelayed},
		{"messages_received", "Messages received.", c.MessagesReceived},
		{"duplicates", "Messages that had been seen before.", c.Duplicates},
		{"malformed", "Packets, messages and entries dropped for their form.", c.Malformed},
		{"over_limit", "Entries dropped because a table was full.", c.OverLimit},
		{"routing_changes", "Changes that called for a new routing table.", c.RoutingChanges},
		{"routing_calculations", "Routing tables computed.", c.RoutingCalculations},
	}
}

// writeMetrics writes Prometheus's text format.
func writeMetrics(b *bytes.Buffer, s status.Snapshot) {
	describe := func(name, kind, help string) {
		fmt.Fprintf(b, "# HELP holsrd_%s %s\n# TYPE holsrd_%[1]s %[3]s\n", name, help, kind)
	}
	gauge := func(name, help string, value float64) {
		describe(name, "gauge", help)
		fmt.Fprintf(b, "holsrd_%s %g\n", name, value)
	}
	for _, c := range counters(s.Counters) {
		describe(c.name+"_total", "counter", c.help)
		fmt.Fprintf(b, "holsrd_%s_total %d\n", c.name, c.value)
	}
	var neighbours, relays, selectors float64
	for _, n := range s.Neighbours {
		neighbours += oneIf(n.Symmetric)
		relays += oneIf(n.MPR)
		selectors += oneIf(n.MPRSelector)
	}
	gauge("uptime_seconds", "Time since the router started.", s.UptimeS)
	gauge("neighbours", "Symmetric neighbours.", neighbours)
	gauge("mprs", "Neighbours chosen as relays.", relays)
	gauge("mpr_selectors", "Neighbours that chose this node as a relay.", selectors)
	gauge("topology_links", "Links learnt from TC messages.", float64(len(s.Topology)))
	gauge("networks", "Networks learnt from HNA messages.", float64(len(s.Networks)))
	gauge("routes", "Routes held.", float64(len(s.Routes)))

	label := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace
	describe("interface_up", "gauge", "Whether the interface is in use.")
	for _, in := range s.Interfaces {
		fmt.Fprintf(b, "holsrd_interface_up{interface=\"%s\"} %g\n", label(in.Name), oneIf(in.Up))
	}
	perLink := func(name, help string, value func(status.Link) float64) {
		describe(name, "gauge", help)
		for _, l := range s.Links {
			fmt.Fprintf(b, "holsrd_%s{interface=\"%s\",remote=\"%v\"} %g\n", name, label(l.Interface), l.Remote, value(l))
		}
	}
	perLink("link_quality", "Share of the neighbour's packets that arrive.", func(l status.Link) float64 { return l.LQ })
	perLink("link_neighbour_quality", "Share of our packets that the neighbour gets.", func(l status.Link) float64 { return l.NLQ })
	perLink("link_cost", "The link's cost, or 0 while it is unusable.", func(l status.Link) float64 { return l.Cost })
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
