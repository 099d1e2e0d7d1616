package mobility

import (
	"time"

	"github.com/meshbed/meshbed/topologies/internal/random"
)

// An Area is a rectangle.
type Area struct{ Min, Max Point }

// Draw returns a point of the area, all being equally likely.
func (a Area) Draw(s *random.Stream) Point {
	return Point{s.Between(a.Min.X, a.Max.X), s.Between(a.Min.Y, a.Max.Y)}
}

// Shrink moves each side inward by a margin, at most to the middle.
func (a Area) Shrink(margin float64) Area {
	half := a.Max.minus(a.Min).times(0.5)
	by := Point{min(margin, half.X), min(margin, half.Y)}
	return Area{a.Min.plus(by), a.Max.minus(by)}
}

// shortestTrip keeps a node in a tiny area from making legs without end.
const shortestTrip = 100 * time.Millisecond

// RandomWaypoint pauses, travels to a random point of its area, and repeats.
// Speeds are in metres a second, and above zero.
type RandomWaypoint struct {
	Start              Point
	Area               Area
	MinSpeed, MaxSpeed float64
	MinPause, MaxPause time.Duration
	Draws              random.Stream
}

func (r RandomWaypoint) legs() func() leg {
	draws, last, pausing := r.Draws, leg{to: r.Start}, false
	return func() leg {
		l := leg{start: last.end, from: last.to, to: last.to}
		var lasts time.Duration
		if pausing = !pausing; pausing {
			lasts = r.MinPause + time.Duration(draws.Below(int64(r.MaxPause-r.MinPause)))
		} else {
			l.to = r.Area.Draw(&draws)
			lasts = max(seconds(l.from.Distance(l.to)/draws.Between(r.MinSpeed, r.MaxSpeed)), shortestTrip)
		}
		l.end = min(l.start+lasts, forever)
		last = l
		return l
	}
}
