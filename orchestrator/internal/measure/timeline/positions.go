package timeline

import (
	"math"
	"slices"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline/layout"
)

// gridSize is the number of units along the longer side of the map. Two bytes of a varint hold it.
const gridSize = 16000

// place fills in the positions, from the plan where it has them and otherwise from a layout of the links.
func (r *Builder) place(t *Timeline, end time.Duration) {
	positions := newJournal(len(t.Nodes), t.LastFrame, positionBudget)
	for 2*len(t.Nodes)*(t.LastFrame/positions.stride) > positionBudget.changes {
		positions.stride *= 2
	}
	tracks := make([][]layout.Point, len(t.Nodes))
	var unplaced []int
	for node := range t.Nodes {
		for frame := 0; frame < t.LastFrame+positions.stride; frame += positions.stride {
			p, ok := r.plan.Position(node, min(time.Duration(frame)*r.step, end))
			if !ok {
				break
			}
			tracks[node] = append(tracks[node], layout.Point{X: float64(p.X), Y: float64(p.Y)})
		}
		if tracks[node] == nil {
			t.Nodes[node].LaidOut = true
			unplaced = append(unplaced, node)
		}
	}

	laidOut := layout.Graph(r.neighbours(unplaced))
	placed := len(unplaced) < len(t.Nodes)
	if placed {
		layout.Beside(laidOut, layout.Bounds(slices.Concat(tracks...)))
	}
	for i, node := range unplaced {
		tracks[node] = laidOut[i : i+1]
	}

	area := layout.Bounds(slices.Concat(tracks...))
	unit := max(area.Width(), area.Height(), 1) / gridSize
	if placed {
		t.Unit = unit
	}
	moves := false
	for node, track := range tracks {
		for i, p := range track {
			if i > 0 && p == track[i-1] {
				continue
			}
			moves = moves || i > 0
			frame := min(i*positions.stride, t.LastFrame)
			positions.set(node, 0, frame, 1+int(math.Round((p.X-area.Min.X)/unit)))
			positions.set(node, 1, frame, 1+int(math.Round((p.Y-area.Min.Y)/unit)))
		}
	}
	if !moves {
		positions.stride = 1
	}
	t.Positions = positions.finish(t.LastFrame)
}

// neighbours returns, for each of the nodes, those of them that it was ever linked with, as indexes of nodes.
func (r *Builder) neighbours(nodes []int) [][]int {
	index := make(map[int]int, len(nodes))
	for i, node := range nodes {
		index[node] = i
	}
	graph := make([][]int, len(nodes))
	for port, track := range r.links.unpack() {
		a, ok := index[r.plan.Ports[port].Node]
		if !ok {
			continue
		}
		for _, c := range track {
			if b, ok := index[r.plan.Ports[c.key()].Node]; ok && a != b {
				graph[a], graph[b] = append(graph[a], b), append(graph[b], a)
			}
		}
	}
	for i := range graph {
		slices.Sort(graph[i])
		graph[i] = slices.Compact(graph[i])
	}
	return graph
}
