package layout

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxPivots = 40
	// effort is the number of springs that are pulled in all, unless the graph is too small or too large for that.
	effort = 12_000_000
)

// spring asks that a node be some hops away from another.
type spring struct {
	other        int32
	hops, weight float32
}

// connected lays out a connected graph: pivot MDS for the outline, then stress majorisation
// with springs to each node's nearest nodes and, standing in for all the others, to the pivots.
func connected(graph [][]int) []Point {
	n := len(graph)
	if n <= 2 {
		return []Point{{0, 0}, {1, 0}}[:n]
	}
	walk := newWalk(graph)
	pivots, hops := choosePivots(walk)
	points := project(hops)

	near := min(max(100_000/n, 30), n)
	springs := make([][]spring, n)
	for node := range graph {
		for _, other := range walk.from(node, near)[1:] {
			d := float32(walk.hops[other])
			springs[node] = append(springs[node], spring{int32(other), d, 1 / (d * d)})
		}
		for i, pivot := range pivots {
			if d := float32(hops[i][node]); walk.hops[pivot] < 0 {
				springs[node] = append(springs[node], spring{int32(pivot), d, float32(n) / float32(2*len(pivots)) / (d * d)})
			}
		}
	}
	for range min(max(effort/(n*len(springs[0])), 15), 200) {
		for node := range points {
			points[node] = relax(points, node, springs[node])
		}
	}
	straighten(points, graph)
	return points
}

// choosePivots takes, again and again, the node farthest from those taken. It returns them and their hops to every node.
func choosePivots(w *walk) (pivots []int, hops [][]float64) {
	n := len(w.neighbours)
	nearest := slices.Repeat([]float64{math.Inf(1)}, n)
	for range min(maxPivots, n) {
		pivot, row := floats.MaxIdx(nearest), make([]float64, n)
		for _, node := range w.from(pivot, n) {
			row[node] = float64(w.hops[node])
			nearest[node] = min(nearest[node], row[node])
		}
		pivots, hops = append(pivots, pivot), append(hops, row)
	}
	return pivots, hops
}

// project returns the two main axes of the doubly centred squared distances, found by power iteration.
func project(hops [][]float64) []Point {
	n := len(hops[0])
	rows, mean := make([][]float64, len(hops)), make([]float64, n)
	for i, row := range hops {
		rows[i] = floats.MulTo(make([]float64, n), row, row)
		floats.AddConst(-floats.Sum(rows[i])/float64(n), rows[i])
		floats.AddScaled(mean, 1/float64(len(hops)), rows[i])
	}
	for _, row := range rows {
		floats.Sub(row, mean)
	}

	random := rand.New(rand.NewPCG(1, 1))
	var axes [2][]float64
	var spread [2]float64
	for k := range axes {
		axes[k] = make([]float64, n)
		for i := range axes[k] {
			axes[k][i] = random.Float64()
		}
		for range 40 {
			next := make([]float64, n)
			for _, row := range rows {
				floats.AddScaled(next, floats.Dot(row, axes[k]), row)
			}
			if k == 1 {
				floats.AddScaled(next, -floats.Dot(next, axes[0]), axes[0])
			}
			length := floats.Norm(next, 2) + 1e-12
			floats.Scale(1/length, next)
			axes[k], spread[k] = next, math.Pow(length, 0.25)
		}
	}

	scale := floats.Max(hops[1]) / (floats.Max(axes[0]) - floats.Min(axes[0]) + 1e-12)
	points := make([]Point, n)
	for i := range points {
		// Twins get the same projection, and springs alone would never part them.
		jitter := Point{random.Float64() / 100, random.Float64() / 100}
		points[i] = Point{axes[0][i]*scale + jitter.X, axes[1][i]*scale*spread[1]/spread[0] + jitter.Y}
	}
	return points
}

// relax returns the weighted mean of the places where a node's springs would have it.
func relax(points []Point, node int, springs []spring) Point {
	var sum Point
	var total float64
	for _, s := range springs {
		other, weight := points[s.other], float64(s.weight)
		dx, dy := points[node].X-other.X, points[node].Y-other.Y
		stretch := float64(s.hops) / (math.Sqrt(dx*dx+dy*dy) + 1e-9)
		sum.X += weight * (other.X + dx*stretch)
		sum.Y += weight * (other.Y + dy*stretch)
		total += weight
	}
	return Point{sum.X / total, sum.Y / total}
}

// straighten turns a graph whose links mostly meet at right angles, such as a grid, so that they lie along the axes.
func straighten(points []Point, graph [][]int) {
	var sum Point
	var links float64
	for node, others := range graph {
		for _, other := range others {
			sin, cos := math.Sincos(4 * math.Atan2(points[other].Y-points[node].Y, points[other].X-points[node].X))
			sum, links = Point{sum.X + cos, sum.Y + sin}, links+1
		}
	}
	if math.Hypot(sum.X, sum.Y) < links/2 {
		return
	}
	sin, cos := math.Sincos(-math.Atan2(sum.Y, sum.X) / 4)
	for i, p := range points {
		points[i] = Point{p.X*cos - p.Y*sin, p.X*sin + p.Y*cos}
	}
}
