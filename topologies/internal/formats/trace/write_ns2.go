package trace

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// WriteNS2 writes the movement, and no links, as an ns-2 script.
func WriteNS2(w *bytes.Buffer, t *model.Topology, name string) error {
	numbered := true
	for _, node := range t.Nodes {
		if len(node.Track) == 0 {
			return fmt.Errorf("ns2 holds only movement, and node %q has no position; netjson, graphml and dot hold links", node.ID)
		}
		n, err := strconv.ParseUint(node.ID, 10, 31)
		numbered = numbered && err == nil && strconv.FormatUint(n, 10) == node.ID
	}
	fmt.Fprintf(w, "# %q, nodes: %d\n", name, len(t.Nodes))
	for i, node := range t.Nodes {
		id := node.ID
		if !numbered {
			id = strconv.Itoa(i)
			fmt.Fprintf(w, "%s%s %q\n", ns2NameComment, id, node.ID)
		}
		from := node.Track[0]
		fmt.Fprintf(w, "$node_(%s) set X_ %s\n$node_(%[1]s) set Y_ %[3]s\n$node_(%[1]s) set Z_ 0\n", id, model.Decimal(from.X), model.Decimal(from.Y))
		for _, to := range node.Track[1:] {
			at := fmt.Sprintf(`$ns_ at %s "$node_(%s)`, model.Decimal(from.At.Seconds()), id)
			switch {
			case to.SamePlace(from):
			case to.At == from.At:
				fmt.Fprintf(w, "%s set X_ %s\"\n%[1]s set Y_ %[3]s\"\n", at, model.Decimal(to.X), model.Decimal(to.Y))
			default:
				speed := math.Hypot(to.X-from.X, to.Y-from.Y) / (to.At - from.At).Seconds()
				fmt.Fprintf(w, "%s setdest %s %s %s\"\n", at, model.Decimal(to.X), model.Decimal(to.Y), model.Decimal(speed))
			}
			from = to
		}
	}
	return nil
}
