package graph

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// WriteDOT writes a Graphviz graph.
func WriteDOT(w *bytes.Buffer, t *model.Topology, name string) error {
	if err := checkNames(t, "dot", unicode.IsControl); err != nil {
		return err
	}
	quote := func(id string) string { return `"` + dotEscapes.Replace(id) + `"` }
	// A brace in the graph's name would hide the one that opens it from detection.
	name = strings.Join(strings.FieldsFunc(name, func(r rune) bool { return unicode.IsControl(r) || r == '{' }), " ")
	fmt.Fprintf(w, "graph %s {\n", quote(name))
	for _, node := range t.Nodes {
		list := nodeProperties(node)
		if len(node.Track) > 0 {
			list = append([]property{{name: "pos", value: list[0].value + "," + list[1].value + "!"}}, list[2:]...)
		}
		fmt.Fprintf(w, "  %s%s;\n", quote(node.ID), dotAttributes(list))
	}
	for _, link := range t.Links {
		fmt.Fprintf(w, "  %s -- %s%s;\n", quote(t.Nodes[link.A].ID), quote(t.Nodes[link.B].ID), dotAttributes(linkProperties(link)))
	}
	if len(t.Contacts) > 0 {
		fmt.Fprintf(w, "  graph%s;\n", dotAttributes([]property{{name: changesAttribute, value: formatChanges(t.Contacts)}}))
	}
	_, err := w.WriteString("}\n")
	return err
}

// dotAttributes folds long values, which Graphviz's scanner cannot take in one piece. They need no escapes.
func dotAttributes(list []property) string {
	const fold = 4000
	if len(list) == 0 {
		return ""
	}
	var out strings.Builder
	for _, p := range list {
		fmt.Fprintf(&out, `, %s="`, p.name)
		for ; len(p.value) > fold; p.value = p.value[fold:] {
			out.WriteString(p.value[:fold] + "\\\n")
		}
		out.WriteString(p.value + `"`)
	}
	return " [" + out.String()[2:] + "]"
}
