package graph

import (
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// nodeLink is a JSON graph as a list of nodes and a list of links, which NetJSON and meshnet-lab both are.
type nodeLink struct {
	nodes, links, changes JSONValue
	metric, protocol      string
}

func newNodeLink(b *model.Builder, graph JSONValue) nodeLink {
	var g nodeLink
	for key, value := range graph.Fields() {
		switch key {
		case "nodes":
			g.nodes = value
		case "links", "edges":
			g.links = value
		case changesAttribute:
			g.changes = value
		case "metric":
			g.metric = strings.ToLower(value.Text())
		case "protocol":
			g.protocol = strings.ToLower(value.Text())
		case "type", "version", "label":
		default:
			b.OmitNamed("graph attributes", key)
		}
	}
	return g
}

// attributes visits the fields of a node or a link, and those of its properties and location as if they were its own.
func (v JSONValue) attributes(visit func(key string, value JSONValue)) {
	var walk func(object JSONValue, levels int)
	walk = func(object JSONValue, levels int) {
		for key, value := range object.Fields() {
			if (key == "properties" || key == "location") && value.IsObject() && levels > 0 {
				walk(value, levels-1)
			} else if value.Exists() {
				visit(key, value)
			}
		}
	}
	walk(v, 2)
}

// nodeID gives the value that names an entry of the list of nodes.
func (v JSONValue) nodeID() JSONValue {
	for _, key := range []string{"id", "node_id", "name"} {
		if id := v.Get(key); id.Exists() {
			return id
		}
	}
	return v
}

// byPosition gives the listed nodes if every link names its ends by their positions in that list, as in D3 and
// early NetworkX, and no id could be taken for a position. Otherwise it gives nil.
func byPosition(b *model.Builder, g nodeLink) []int {
	if slices.ContainsFunc(b.Nodes, func(n model.Node) bool { return len(n.ID) < 6 && model.IsNumber(n.ID) }) {
		return nil
	}
	var listed []int
	for link := range g.links.Items() {
		for _, end := range []JSONValue{link.Get("source"), link.Get("target")} {
			position, err := strconv.Atoi(end.Text())
			if err != nil || end.opens('"') || position < 0 {
				return nil
			}
			if listed == nil {
				for item := range g.nodes.Items() {
					listed = append(listed, b.Index[item.nodeID().Text()])
				}
			}
			if position >= len(listed) {
				return nil
			}
		}
	}
	if listed != nil {
		b.Note("the numbers in links were taken for positions in the list of nodes")
	}
	return listed
}

func readJSONNodes(b *model.Builder, nodes JSONValue) {
	for item := range nodes.list("nodes") {
		id := item.nodeID()
		if _, repeated := b.Index[id.Text()]; repeated {
			b.Count("merged: further entries for a node that is already listed")
		}
		node := b.Node(id.Text())
		var s placement
		item.attributes(func(key string, value JSONValue) {
			switch key {
			case "id", "node_id":
			case "local_addresses":
				for address := range value.list(key) {
					b.AddAlias(address.Text(), b.Nodes[node].ID)
				}
			default:
				nodeAttribute(b, &s, key, value.Text())
			}
		})
		place(b, node, s)
	}
}

// readJSONLinks takes an ETX of 1 to be written as etxUnit. Where that is zero, costs are in some other metric.
func readJSONLinks(b *model.Builder, g nodeLink, etxUnit float64) {
	listed := byPosition(b, g)
	for item := range g.links.list("links") {
		end := func(key, synonym string) int {
			id := item.Get(key).Text()
			if id == "" {
				id = item.Get(synonym).Text()
			}
			if position, err := strconv.Atoi(id); listed != nil && err == nil {
				return listed[position]
			}
			if id == "" {
				b.Fail("a link has no %s", key)
			}
			if _, known := b.Find(id); !known && g.nodes.Exists() {
				b.Count("added: nodes that links name and the list of nodes lacks")
			}
			return b.Router(id)
		}
		link := model.NewLink(end("source", "from"), end("target", "to"))
		cost := 0.0
		item.attributes(func(key string, value JSONValue) {
			switch {
			case key == "source" || key == "target" || key == "from" || key == "to" || key == "cost_text":
			case key == "cost" && etxUnit == 0 && value.Text() == "1": // a hop
			case key == "cost" && etxUnit != 0:
				cost, _ = model.ParseETX(value.Text())
			case key == "cost" && g.metric != "":
				b.OmitNamed("link costs that say nothing of loss, in the metric", g.metric)
			case value.IsObject() || value.IsArray():
				b.OmitNamed("link attributes", key)
			default:
				linkAttribute(b, &link, b.CachedLabel(key), value.Text())
			}
		})
		if cost != 0 && link.Forward == model.UnknownLoss && link.Reverse == model.UnknownLoss {
			b.RateByETX(&link, cost/etxUnit)
		}
		b.AddLink(link)
	}
	readChanges(b, g.changes.Text())
}
