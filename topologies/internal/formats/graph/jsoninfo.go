package graph

import (
	"cmp"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// ReadJSONInfo reads the output of olsrd's jsoninfo plugin.
func ReadJSONInfo(b *model.Builder) {
	tables := map[string]JSONValue{}
	var collect func(object JSONValue)
	root := ParseJSON(b)
	collect = func(object JSONValue) {
		for key, value := range object.Fields() {
			switch {
			case key == "topology" || key == "mid" || key == "hna":
				tables[key] = value
			case key == "data" && object == root: // early versions wrap each table in an object of its own
				for item := range value.Items() {
					collect(item)
				}
			case value.IsArray() || value.IsObject():
				b.OmitNamed("tables", key)
			}
		}
	}
	collect(root)
	if !tables["topology"].Exists() {
		b.Offset = model.NoOffset
		b.Fail("there is no topology table; ask the plugin for /topology or /all")
	}

	for entry := range tables["mid"].list("mid") {
		main := cmp.Or(entry.Get("main").Get("ipaddress").Text(), entry.Get("ipaddress").Text())
		for alias := range entry.Get("aliases").Items() {
			b.AddAlias(cmp.Or(alias.Text(), alias.Get("ipaddress").Text()), main)
		}
	}
	unit := lowestCostUnit(tables["topology"], "tcedgecost")
	for entry := range tables["topology"].list("topology") {
		var row olsrdLink
		for key, value := range entry.Fields() {
			switch key {
			case "lasthopip":
				row.lastHop = value.Text()
			case "destinationip":
				row.destination = value.Text()
			case "linkquality":
				row.lq = value.Text()
			case "neighborlinkquality":
				row.nlq = value.Text()
			case "tcedgecost":
				row.cost = value.Text()
			}
		}
		addOlsrdLink(b, row, unit)
	}
	for entry := range tables["hna"].list("hna") {
		olsrdNetwork(b, entry.Get("gateway").Text(), entry.Get("destination").Text()+"/"+entry.Get("genmask").Text())
	}
	omitUnlinkedRouters(b)
}
