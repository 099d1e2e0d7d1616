package formats

import "cmp"

// readJSONInfo reads the output of olsrd's jsoninfo plugin.
func readJSONInfo(b *builder) {
	tables := map[string]jsonValue{}
	var collect func(object jsonValue)
	root := b.json()
	collect = func(object jsonValue) {
		for key, value := range object.fields() {
			switch {
			case key == "topology" || key == "mid" || key == "hna":
				tables[key] = value
			case key == "data" && object == root: // early versions wrap each table in an object of its own
				for item := range value.items() {
					collect(item)
				}
			case value.isArray() || value.isObject():
				b.omitNamed("tables", key)
			}
		}
	}
	collect(root)
	if !tables["topology"].exists() {
		b.offset = nowhere
		b.fail("there is no topology table; ask the plugin for /topology or /all")
	}

	for entry := range tables["mid"].list("mid") {
		main := cmp.Or(entry.get("main").get("ipaddress").text(), entry.get("ipaddress").text())
		for alias := range entry.get("aliases").items() {
			b.alias(cmp.Or(alias.text(), alias.get("ipaddress").text()), main)
		}
	}
	unit := lowestCostUnit(tables["topology"], "tcedgecost")
	for entry := range tables["topology"].list("topology") {
		var row olsrdLink
		for key, value := range entry.fields() {
			switch key {
			case "lasthopip":
				row.lastHop = value.text()
			case "destinationip":
				row.destination = value.text()
			case "linkquality":
				row.lq = value.text()
			case "neighborlinkquality":
				row.nlq = value.text()
			case "tcedgecost":
				row.cost = value.text()
			}
		}
		b.olsrdLink(row, unit)
	}
	for entry := range tables["hna"].list("hna") {
		b.olsrdNetwork(entry.get("gateway").text(), entry.get("destination").text()+"/"+entry.get("genmask").text())
	}
	b.omitUnlinkedRouters()
}
