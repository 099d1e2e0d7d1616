package formats

import (
	"slices"
	"strconv"
	"strings"
)

// nodeLink is a JSON graph as a list of nodes and a list of links, which NetJSON and meshnet-lab both are.
type nodeLink struct {
	nodes, links, changes jsonValue
	metric, protocol      string
}

func (b *builder) nodeLink(graph jsonValue) nodeLink {
	var g nodeLink
	for key, value := range graph.fields() {
		switch key {
		case "nodes":
			g.nodes = value
		case "links", "edges":
			g.links = value
		case changesAttribute:
			g.changes = value
		case "metric":
			g.metric = strings.ToLower(value.text())
		case "protocol":
			g.protocol = strings.ToLower(value.text())
		case "type", "version", "label":
		default:
			b.omitNamed("graph attributes", key)
		}
	}
	return g
}

// attributes visits the fields of a node or a link, and those of its properties and location as if they were its own.
func (v jsonValue) attributes(visit func(key string, value jsonValue)) {
	var walk func(object jsonValue, levels int)
	walk = func(object jsonValue, levels int) {
		for key, value := range object.fields() {
			if (key == "properties" || key == "location") && value.isObject() && levels > 0 {
				walk(value, levels-1)
			} else if value.exists() {
				visit(key, value)
			}
		}
	}
	walk(v, 2)
}

// nodeID gives the value that names an entry of the list of nodes.
func (v jsonValue) nodeID() jsonValue {
	for _, key := range []string{"id", "node_id", "name"} {
		if id := v.get(key); id.exists() {
			return id
		}
	}
	return v
}

// byPosition gives the listed nodes if every link names its ends by their positions in that list, as in D3 and
// early NetworkX, and no id could be taken for a position. Otherwise it gives nil.
func (b *builder) byPosition(g nodeLink) []int {
	if slices.ContainsFunc(b.Nodes, func(n Node) bool { return len(n.ID) < 6 && isNumber(n.ID) }) {
		return nil
	}
	var listed []int
	for link := range g.links.items() {
		for _, end := range []jsonValue{link.get("source"), link.get("target")} {
			position, err := strconv.Atoi(end.text())
			if err != nil || end.opens('"') || position < 0 {
				return nil
			}
			if listed == nil {
				for item := range g.nodes.items() {
					listed = append(listed, b.index[item.nodeID().text()])
				}
			}
			if position >= len(listed) {
				return nil
			}
		}
	}
	if listed != nil {
		b.note("the numbers in links were taken for positions in the list of nodes")
	}
	return listed
}

func (b *builder) readJSONNodes(nodes jsonValue) {
	for item := range nodes.list("nodes") {
		id := item.nodeID()
		if _, repeated := b.index[id.text()]; repeated {
			b.count("merged: further entries for a node that is already listed")
		}
		node := b.node(id.text())
		var s spot
		item.attributes(func(key string, value jsonValue) {
			switch key {
			case "id", "node_id":
			case "local_addresses":
				for address := range value.list(key) {
					b.alias(address.text(), b.Nodes[node].ID)
				}
			default:
				b.nodeAttribute(&s, key, value.text())
			}
		})
		b.place(node, s)
	}
}

// readJSONLinks takes an ETX of 1 to be written as etxUnit. Where that is zero, costs are in some other metric.
func (b *builder) readJSONLinks(g nodeLink, etxUnit float64) {
	listed := b.byPosition(g)
	for item := range g.links.list("links") {
		end := func(key, synonym string) int {
			id := item.get(key).text()
			if id == "" {
				id = item.get(synonym).text()
			}
			if position, err := strconv.Atoi(id); listed != nil && err == nil {
				return listed[position]
			}
			if id == "" {
				b.fail("a link has no %s", key)
			}
			if _, known := b.find(id); !known && g.nodes.exists() {
				b.count("added: nodes that links name and the list of nodes lacks")
			}
			return b.router(id)
		}
		link := newLink(end("source", "from"), end("target", "to"))
		cost := 0.0
		item.attributes(func(key string, value jsonValue) {
			switch {
			case key == "source" || key == "target" || key == "from" || key == "to" || key == "cost_text":
			case key == "cost" && etxUnit == 0 && value.text() == "1": // a hop
			case key == "cost" && etxUnit != 0:
				cost, _ = parseETX(value.text())
			case key == "cost" && g.metric != "":
				b.omitNamed("link costs that say nothing of loss, in the metric", g.metric)
			case value.isObject() || value.isArray():
				b.omitNamed("link attributes", key)
			default:
				b.linkAttribute(&link, b.label(key), value.text())
			}
		})
		if cost != 0 && link.Forward == unknown && link.Reverse == unknown {
			b.rateByETX(&link, cost/etxUnit)
		}
		b.link(link)
	}
	b.readChanges(g.changes.text())
}
