package model

import (
	"sort"
	"time"
)

// Waypoint is where a node is at a time, in metres.
type Waypoint struct {
	At   time.Duration
	X, Y float64
}

// Track is a path in time order. A node moves in a straight line from each point to the next, jumps between two
// points of the same time, and holds the first and last position.
type Track []Waypoint

// At gives the position at a time; at a jump, the one after it. The track must not be empty.
func (t Track) At(at time.Duration) Waypoint {
	next := sort.Search(len(t), func(i int) bool { return t[i].At > at })
	switch next {
	case 0:
		return Waypoint{at, t[0].X, t[0].Y}
	case len(t):
		return Waypoint{at, t[next-1].X, t[next-1].Y}
	}
	return Between(t[next-1], t[next], at)
}

// Between interpolates. The conversions keep arm64 from fusing a multiply and an add.
func Between(from, to Waypoint, at time.Duration) Waypoint {
	share := float64(at-from.At) / float64(to.At-from.At)
	return Waypoint{at, from.X + float64((to.X-from.X)*share), from.Y + float64((to.Y-from.Y)*share)}
}

// SamePlace compares two positions, whatever their times.
func (w Waypoint) SamePlace(other Waypoint) bool { return w.X == other.X && w.Y == other.Y }

// Compact drops, in place, the points that say nothing: those inside a standstill or at its open end.
func (t Track) Compact() Track {
	out := t[:0]
	for i, point := range t {
		stays := i+1 == len(t) || point.SamePlace(t[i+1])
		if n := len(out); n > 0 && (point == out[n-1] || stays && point.SamePlace(out[n-1])) {
			continue
		}
		out = append(out, point)
	}
	if len(out) == 1 {
		out[0].At = 0
	}
	return out
}
