package generate

import "github.com/meshbed/meshbed/topologies/internal/mobility"

func line(r Request) (*Network, error) { return grid(Request{Size: []int{r.Size[0], 1}}) }

func grid(r Request) (*Network, error) {
	var n Network
	width := r.Size[0]
	points := make([]mobility.Point, width*r.Size[1])
	for i := range points {
		points[i] = mobility.Point{X: float64(i % width * spacing), Y: float64(i / width * spacing)}
		if i%width > 0 {
			n.link(i-1, i)
		}
		if i >= width {
			n.link(i-width, i)
		}
	}
	n.place(points)
	return &n, nil
}

func ring(r Request) (*Network, error) {
	var n Network
	points := make([]mobility.Point, r.Size[0])
	turn := 1 / float64(len(points))
	radius := spacing / mobility.Polar(2, turn/2).Y
	for i := range points {
		points[i] = centimetres(mobility.Polar(radius, float64(float64(i)*turn)))
		n.link(i, (i+1)%len(points))
	}
	n.place(points)
	return &n, nil
}
