package formats

import (
	"math"
	"strings"
)

// readNetJSON reads a NetworkGraph, or the union of those in a NetworkCollection.
func readNetJSON(b *builder) {
	root := b.json()
	collection := root.get("collection")
	if !collection.exists() {
		if kind := root.get("type").text(); kind != "" && !strings.EqualFold(kind, "NetworkGraph") {
			b.fail("this NetJSON is a %s; only a NetworkGraph holds a topology", shown(kind))
		}
		b.readNetworkGraph(root)
		return
	}
	graphs := 0
	for member := range collection.list("collection") {
		if kind := member.get("type").text(); kind != "" && !strings.EqualFold(kind, "NetworkGraph") {
			b.omitNamed("members of the collection that are no graph", kind)
			continue
		}
		graphs++
		b.readNetworkGraph(member)
	}
	if graphs > 1 {
		b.note("merged: the %d graphs of the collection", graphs)
	}
}

func (b *builder) readNetworkGraph(graph jsonValue) {
	g := b.nodeLink(graph)
	b.readJSONNodes(g.nodes)
	unit := 0.0
	// olsrd's own plugin leaves the metric empty. OLSRv2 has other metrics.
	olsrd := strings.HasPrefix(g.protocol, "olsr") && !strings.Contains(g.protocol, "2")
	if strings.Contains(g.metric, "etx") || g.metric == "" && olsrd {
		unit = lowestCostUnit(g.links, "cost")
	}
	b.readJSONLinks(g, unit)
}

// lowestCostUnit is etxUnit for the costs under a key of each link.
func lowestCostUnit(links jsonValue, key string) float64 {
	lowest := math.Inf(1)
	for link := range links.items() {
		if cost, ok := parseNumber(link.get(key).text()); ok && cost > 0 {
			if lowest = min(lowest, cost); etxUnit(lowest) == 1 {
				break
			}
		}
	}
	return etxUnit(lowest)
}
