package graph

import (
	"math"
	"slices"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// ReadMeshnetLab reads meshnet-lab's graphs, and with them Meshviewer's and NetworkX's node-link JSON.
func ReadMeshnetLab(b *model.Builder) {
	root := ParseJSON(b)
	if graph := root.Get("batadv"); graph.IsObject() { // Meshviewer's graph.json
		root = graph
	}
	g := newNodeLink(b, root)
	readJSONNodes(b, g.nodes)
	readJSONLinks(b, g, 0)
	if b.Degrees || !looksLikeDegrees(b.Nodes) {
		return
	}
	b.Note("x and y were taken for latitude and longitude")
	for _, node := range b.Nodes {
		for i, point := range node.Track {
			node.Track[i] = b.Located(point.At, point.X, point.Y)
		}
	}
}

// looksLikeDegrees reports whether most nodes huddle within a region, far from the origin. Community maps have
// strays, so only the middle half counts.
func looksLikeDegrees(nodes []model.Node) bool {
	var xs, ys []float64
	for _, node := range nodes {
		for _, point := range node.Track {
			if !model.OnEarth(point.X, point.Y) {
				return false
			}
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
	}
	n := len(xs)
	if n < 2 {
		return false
	}
	slices.Sort(xs)
	slices.Sort(ys)
	spread := max(xs[3*n/4]-xs[n/4], ys[3*n/4]-ys[n/4])
	return spread < 1 && math.Hypot(xs[n/2], ys[n/2]) > 5
}
