package generate

import (
	"math"

	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// scattered scatters nodes over a square and links those in reach. Nodes outside
// the largest connected part are drawn again until there is no other.
func scattered(r Request) (*Network, error) {
	degree, err := Param(r, "degree", 10, whole(6, 40))
	if err != nil {
		return nil, err
	}
	points := make([]mobility.Point, r.Size[0])
	side := sideFor(len(points), float64(degree))
	square := mobility.Area{Max: mobility.Point{X: side, Y: side}}
	var n Network
	parts, largest := linkstream.NewParts(len(points)), -1
	for largest < 0 || parts.Size(largest) < len(points) {
		for i := range points {
			if parts.Root(i) != largest {
				points[i] = centimetres(square.Draw(r.Draws))
			}
		}
		n.Links, parts = within(points, reach), linkstream.NewParts(len(points))
		for _, l := range n.Links {
			parts.Join(l.A, l.B)
		}
		largest = parts.Root(0)
		for i := range points {
			if parts.Size(i) > parts.Size(largest) {
				largest = parts.Root(i)
			}
		}
	}
	n.place(points)
	return &n, nil
}

// sideFor returns the side, in whole metres, of the square in which nodes have a
// mean degree. Two points of a unit square are within r with the chance
// πr² − 8r³/3 + r⁴/2, which accounts for the nodes near its edge.
func sideFor(nodes int, degree float64) float64 {
	for side := float64(reach); ; side++ {
		r := reach / side
		chance := float64(r * r * (math.Pi - float64(r*(8.0/3-float64(r/2)))))
		if float64(nodes-1)*chance <= degree {
			return side
		}
	}
}

func centimetres(p mobility.Point) mobility.Point {
	round := func(metres float64) float64 { return float64(int64(math.Round(metres*100))) / 100 }
	return mobility.Point{X: round(p.X), Y: round(p.Y)}
}
