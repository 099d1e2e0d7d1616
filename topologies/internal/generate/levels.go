package generate

import (
	"math"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// Nodes stand a pitch apart, give or take the scatter. Two that are side by side
// stay in reach, since (160+2·35)² + (2·35)² < 250².
const (
	pitch   = 160
	scatter = 35
)

// A seat is a port's place in the square pattern of its level.
type seat struct{ column, row, port int }

// levels puts nodes on a shaken grid. Each square of side × side seats gives the
// node nearest to its middle a radio of the next level, linked to those of the
// eight squares around it.
func levels(r Request) (*Network, error) {
	points := make([]mobility.Point, r.Size[0])
	// With a side of the sixth root, a cluster has as many nodes as the top level.
	side := 2
	for math.Pow(float64(side)+0.5, 6) < float64(len(points)) {
		side++
	}
	side, err := Param(r, "cluster_side", side, whole(2, 100))
	if err != nil {
		return nil, err
	}
	n := Network{Ports: make([]Port, len(points)), Radios: []impairments.Radio{
		{Name: "handheld", Level: 1, Rate: 11e6},
		{Name: "vehicle", Level: 2, Rate: 24e6},
		{Name: "trunk", Level: 3, Rate: 54e6},
	}}
	width := int(math.Ceil(math.Sqrt(float64(len(points)))))
	seats := make([]seat, len(points))
	for i := range points {
		seats[i] = seat{i % width, i / width, i}
		x, y := float64(i%width*pitch), float64(i/width*pitch)
		around := mobility.Area{Min: mobility.Point{X: x, Y: y}, Max: mobility.Point{X: x + 2*scatter, Y: y + 2*scatter}}
		points[i] = centimetres(around.Draw(r.Draws))
	}
	n.place(points)
	n.Links = within(points, reach)
	for radio := 1; radio < len(n.Radios); radio++ {
		seats = heads(seats, side)
		squares := make([]mobility.Point, len(seats))
		for i, s := range seats {
			seats[i].port = n.attach(s.port, Port{Radio: radio})
			squares[i] = mobility.Point{X: float64(s.column), Y: float64(s.row)}
		}
		for _, l := range within(squares, math.Sqrt2) {
			n.link(seats[l.A].port, seats[l.B].port)
		}
	}
	return &n, nil
}

// heads picks a port from each square, and seats it in the pattern of squares.
// Both lists go row by row.
func heads(seats []seat, side int) []seat {
	offCentre := func(s seat) int {
		x, y := 2*(s.column%side)-side+1, 2*(s.row%side)-side+1
		return x*x + y*y
	}
	var best []seat
	index := map[[2]int]int{}
	for _, s := range seats {
		square := [2]int{s.column / side, s.row / side}
		if i, known := index[square]; !known {
			index[square], best = len(best), append(best, s)
		} else if offCentre(s) < offCentre(best[i]) {
			best[i] = s
		}
	}
	for i, s := range best {
		best[i] = seat{s.column / side, s.row / side, s.port}
	}
	return best
}
