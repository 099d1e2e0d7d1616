package mobility

import (
	"iter"
	"math"
	"slices"
)

// A grid files indices under square cells.
type grid struct {
	size  float64
	cells map[cell][]int
}

type cell struct{ x, y int64 }

func newGrid(size float64) grid { return grid{size, map[cell][]int{}} }

func (g grid) cellOf(p Point) cell {
	return cell{int64(math.Floor(p.X / g.size)), int64(math.Floor(p.Y / g.size))}
}

func (g grid) add(i int, p Point) {
	c := g.cellOf(p)
	g.cells[c] = append(g.cells[c], i)
}

func (g grid) remove(i int, p Point) {
	c := g.cellOf(p)
	if g.cells[c] = slices.DeleteFunc(g.cells[c], func(j int) bool { return j == i }); len(g.cells[c]) == 0 {
		delete(g.cells, c)
	}
}

// around yields all that is filed within a cell's size of a point, and some more.
func (g grid) around(p Point) iter.Seq[int] {
	return func(yield func(int) bool) {
		home := g.cellOf(p)
		for k := range int64(9) {
			for _, i := range g.cells[cell{home.x + k/3 - 1, home.y + k%3 - 1}] {
				if !yield(i) {
					return
				}
			}
		}
	}
}

// square returns the square of a radius, enlarged so that nodes exactly that far
// apart are within it, whatever rounding did to them.
func square(radius float64) float64 { return radius * radius * (1 + 1e-10) }

// Within yields the pairs of points that are at most a radius apart, the lower index first.
func Within(points []Point, radius float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		g := newGrid(radius * 1.001)
		for j, p := range points {
			for i := range g.around(p) {
				if d := p.minus(points[i]); d.dot(d) <= square(radius) && !yield(i, j) {
					return
				}
			}
			g.add(j, p)
		}
	}
}
