// Package mobility moves nodes and finds the moments at which they come into and
// go out of each other's range. It knows nothing of radios or links.
//
// Every path is a chain of straight legs, made only as they are needed. Every
// product stands in a float64 conversion, which keeps arm64 from fusing it with
// an addition, so that one seed gives the same moments on every platform.
package mobility

import (
	"iter"
	"math"
	"time"
)

// forever ends the last leg of a path. Any time of a scenario can be added to it.
const forever = time.Duration(math.MaxInt64 / 2)

// A Point is a position, or the difference of two, in metres.
type Point struct{ X, Y float64 }

func (p Point) plus(q Point) Point    { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) minus(q Point) Point   { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) times(f float64) Point { return Point{float64(p.X * f), float64(p.Y * f)} }
func (p Point) dot(q Point) float64   { return float64(p.X*q.X) + float64(p.Y*q.Y) }

// Distance returns how far p is from q.
func (p Point) Distance(q Point) float64 {
	d := p.minus(q)
	return math.Sqrt(d.dot(d))
}

// A leg is straight motion at one speed, from start until just before end.
type leg struct {
	start, end time.Duration
	from, to   Point
}

func (l leg) at(t time.Duration) Point {
	if t >= l.end {
		return l.to
	}
	return l.from.plus(l.to.minus(l.from).times(float64(t-l.start) / float64(l.end-l.start)))
}

// velocity is in metres a second.
func (l leg) velocity() Point {
	return l.to.minus(l.from).times(1 / (l.end - l.start).Seconds())
}

// A Path is one node's movement from time zero on.
type Path interface {
	// legs returns a function that gives the legs in turn. Each starts when the
	// one before it ends, and may take no time.
	legs() func() leg
}

// A Cursor follows a Path. It is quick as long as time goes forward.
type Cursor struct {
	path Path
	next func() leg
	leg  leg
}

// Follow returns a Cursor at the start of a path.
func Follow(path Path) Cursor { return Cursor{path: path} }

// At returns the position at a time; at a jump, the one after it.
func (c *Cursor) At(t time.Duration) Point {
	t = min(max(t, 0), forever-1)
	return c.seek(t).at(t)
}

func (c *Cursor) seek(t time.Duration) leg {
	if c.next == nil || t < c.leg.start {
		c.next, c.leg = c.path.legs(), leg{}
	}
	for c.leg.end <= t {
		c.leg = c.next()
	}
	return c.leg
}

// Still is the path of a node that stays where it is.
type Still Point

func (s Still) legs() func() leg {
	return func() leg { return leg{0, forever, Point(s), Point(s)} }
}

// A Waypoint is where a node is at a time.
type Waypoint struct {
	At time.Duration
	Point
}

// Waypoints is a path through at least one point, in time order. The node holds
// the first and the last position, and jumps between two points of one time.
type Waypoints []Waypoint

func (w Waypoints) legs() func() leg {
	last, rest := Waypoint{0, w[0].Point}, w
	return func() leg {
		from := last
		if last.At = forever; len(rest) > 0 {
			last, rest = rest[0], rest[1:]
		}
		return leg{from.At, last.At, from.Point, last.Point}
	}
}

// Corners yields the waypoints that describe a path up to a time.
func Corners(path Path, until time.Duration) iter.Seq[Waypoint] {
	return func(yield func(Waypoint) bool) {
		last := Waypoint{At: -1}
		add := func(w Waypoint) bool {
			same := w == last
			last = w
			return same || yield(w)
		}
		for next := path.legs(); ; {
			l := next()
			end := min(l.end, until)
			if !add(Waypoint{l.start, l.from}) || l.from != l.to && !add(Waypoint{end, l.at(end)}) || l.end > until {
				return
			}
		}
	}
}

// seconds rounds to the microsecond, and stops at forever in both directions.
func seconds(s float64) time.Duration {
	const most = float64(forever / time.Microsecond)
	return time.Duration(math.Round(max(-most, min(most, s*1e6)))) * time.Microsecond
}
