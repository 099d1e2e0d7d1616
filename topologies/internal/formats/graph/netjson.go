package graph

import (
	"math"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// ReadNetJSON reads a NetworkGraph, or the union of those in a NetworkCollection.
func ReadNetJSON(b *model.Builder) {
	root := ParseJSON(b)
	collection := root.Get("collection")
	if !collection.Exists() {
		if kind := root.Get("type").Text(); kind != "" && !strings.EqualFold(kind, "NetworkGraph") {
			b.Fail("this NetJSON is a %s; only a NetworkGraph holds a topology", model.Quote(kind))
		}
		readNetworkGraph(b, root)
		return
	}
	graphs := 0
	for member := range collection.list("collection") {
		if kind := member.Get("type").Text(); kind != "" && !strings.EqualFold(kind, "NetworkGraph") {
			b.OmitNamed("members of the collection that are no graph", kind)
			continue
		}
		graphs++
		readNetworkGraph(b, member)
	}
	if graphs > 1 {
		b.Note("merged: the %d graphs of the collection", graphs)
	}
}

func readNetworkGraph(b *model.Builder, graph JSONValue) {
	g := newNodeLink(b, graph)
	readJSONNodes(b, g.nodes)
	unit := 0.0
	// olsrd's own plugin leaves the metric empty. OLSRv2 has other metrics.
	olsrd := strings.HasPrefix(g.protocol, "olsr") && !strings.Contains(g.protocol, "2")
	if strings.Contains(g.metric, "etx") || g.metric == "" && olsrd {
		unit = lowestCostUnit(g.links, "cost")
	}
	readJSONLinks(b, g, unit)
}

// lowestCostUnit is etxUnit for the costs under a key of each link.
func lowestCostUnit(links JSONValue, key string) float64 {
	lowest := math.Inf(1)
	for link := range links.Items() {
		if cost, ok := model.ParseNumber(link.Get(key).Text()); ok && cost > 0 {
			if lowest = min(lowest, cost); etxUnit(lowest) == 1 {
				break
			}
		}
	}
	return etxUnit(lowest)
}
