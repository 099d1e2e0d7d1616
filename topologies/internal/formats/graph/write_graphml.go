package graph

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// WriteGraphML writes a GraphML graph.
func WriteGraphML(w *bytes.Buffer, t *model.Topology, name string) error {
	if err := checkNames(t, "graphml", func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
	}); err != nil {
		return err
	}
	escape := func(text string) string {
		var out strings.Builder
		_ = xml.EscapeText(&out, []byte(text)) // a Builder cannot fail
		return out.String()
	}

	// Keys come first in the file, and are known only once the rest is made.
	var keys, body strings.Builder
	declared := map[string]bool{}
	data := func(owner, indent string, list []property) {
		for _, p := range list {
			if !declared[p.name] {
				declared[p.name] = true
				kind := "string"
				if p.numeric {
					kind = "double"
				}
				fmt.Fprintf(&keys, "  <key id=%q for=%q attr.name=%[1]q attr.type=%[3]q/>\n", p.name, owner, kind)
			}
			fmt.Fprintf(&body, "%s<data key=%q>%s</data>\n", indent, p.name, p.value)
		}
	}
	write := func(tag, attributes string, list []property) {
		if len(list) == 0 {
			fmt.Fprintf(&body, "    <%s %s/>\n", tag, attributes)
			return
		}
		fmt.Fprintf(&body, "    <%s %s>\n", tag, attributes)
		data(tag, "      ", list)
		fmt.Fprintf(&body, "    </%s>\n", tag)
	}
	if len(t.Contacts) > 0 {
		data("graph", "    ", []property{{name: changesAttribute, value: formatChanges(t.Contacts)}})
	}
	for _, node := range t.Nodes {
		write("node", `id="`+escape(node.ID)+`"`, nodeProperties(node))
	}
	for _, link := range t.Links {
		write("edge", `source="`+escape(t.Nodes[link.A].ID)+`" target="`+escape(t.Nodes[link.B].ID)+`"`, linkProperties(link))
	}
	_, err := fmt.Fprintf(w, `%s<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
%s  <graph id="%s" edgedefault="undirected">
%s  </graph>
</graphml>
`, xml.Header, keys.String(), escape(name), body.String())
	return err
}
