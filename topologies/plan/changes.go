package plan

import (
	"iter"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// Changes yields the links of time zero and then every change up to and
// including Duration, in time order. What events do to links is part of it. It
// works them out as it goes, in memory that does not grow with time, and each
// loop over it starts again. A link's Rate is its own limit, or zero.
func (p *Plan) Changes() iter.Seq[Change] {
	return func(yield func(Change) bool) {
		if p.network == nil {
			return
		}
		for at, link := range p.network.Changes(p.Duration) {
			if !yield(Change{at, link}) {
				return
			}
		}
	}
}

// Position returns where a node is at a time, unless it has no position. It is
// quickest when the times asked of one node do not go back.
func (p *Plan) Position(node int, at time.Duration) (Point, bool) {
	if p.network == nil || p.network.Paths[node] == nil {
		return Point{}, false
	}
	p.positions.Lock()
	defer p.positions.Unlock()
	for _, path := range p.network.Paths[len(p.positions.cursors):] {
		p.positions.cursors = append(p.positions.cursors, mobility.Follow(path))
	}
	point := p.positions.cursors[node].At(at)
	return Point{impairments.Metres(point.X), impairments.Metres(point.Y)}, true
}

// Corners yields the times from zero to Duration between which a node moves in
// a straight line, with its position at each. Two of one time are a jump.
func (p *Plan) Corners(node int) iter.Seq2[time.Duration, Point] {
	return func(yield func(time.Duration, Point) bool) {
		if p.network == nil || p.network.Paths[node] == nil {
			return
		}
		for w := range mobility.Corners(p.network.Paths[node], p.Duration) {
			if !yield(w.At, Point{impairments.Metres(w.X), impairments.Metres(w.Y)}) {
				return
			}
		}
	}
}

// positions remembers how far each node's path has been followed.
type positions struct {
	sync.Mutex
	cursors []mobility.Cursor
}
