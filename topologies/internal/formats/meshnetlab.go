package formats

import (
	"math"
	"slices"
)

// readMeshnetLab reads meshnet-lab's graphs, and with them Meshviewer's and NetworkX's node-link JSON.
func readMeshnetLab(b *builder) {
	root := b.json()
	if graph := root.get("batadv"); graph.isObject() { // Meshviewer's graph.json
		root = graph
	}
	g := b.nodeLink(root)
	b.readJSONNodes(g.nodes)
	b.readJSONLinks(g, 0)
	if b.degrees || !looksLikeDegrees(b.Nodes) {
		return
	}
	b.note("x and y were taken for latitude and longitude")
	for _, node := range b.Nodes {
		for i, point := range node.Track {
			node.Track[i] = b.located(point.At, point.X, point.Y)
		}
	}
}

// looksLikeDegrees reports whether most nodes huddle within a region, far from the origin. Community maps have
// strays, so only the middle half counts.
func looksLikeDegrees(nodes []Node) bool {
	var xs, ys []float64
	for _, node := range nodes {
		for _, point := range node.Track {
			if !onEarth(point.X, point.Y) {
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
