package mobility

import (
	"math"
	"time"
)

// sag is the most by which a chord of a Circle falls short of it, in metres.
const sag = 0.001

// Circle goes round a centre at one speed, along short chords.
type Circle struct {
	Centre Point
	Radius float64
	// Speed is in metres a second: above zero anticlockwise, below zero clockwise.
	Speed float64
	// Start is the angle at time zero, in turns anticlockwise from the x axis.
	Start float64
}

func (c Circle) legs() func() leg {
	step := max(seconds(math.Sqrt(8*sag*c.Radius)/math.Abs(c.Speed)), time.Millisecond)
	turnsPerSecond := c.Speed / (2 * math.Pi * c.Radius)
	at := func(t time.Duration) Point {
		return c.Centre.plus(Polar(c.Radius, c.Start+float64(turnsPerSecond*t.Seconds())))
	}
	last := leg{to: at(0)}
	return func() leg {
		end := min(last.end+step, forever)
		last = leg{last.end, end, last.to, at(end)}
		return last
	}
}

// Polar returns the point at a distance from the origin and an angle in turns.
// It sums the series itself: package math's last bits differ among platforms.
func Polar(radius, turns float64) Point {
	quarters := math.Round(4 * turns)
	x := float64((turns - float64(quarters/4)) * (2 * math.Pi))
	sin, cos := 1.0, 1.0
	for k := 18.0; k > 0; k -= 2 {
		sin = 1 - float64(sin*x*x/(k*(k+1)))
		cos = 1 - float64(cos*x*x/(k*(k-1)))
	}
	p := Point{cos, sin * x}
	for range int64(quarters) & 3 {
		p = Point{0 - p.Y, p.X}
	}
	return p.times(radius)
}
