package mobility

import (
	"maps"
	"math"
	"slices"
	"time"
)

// A Crossing says that the nodes A and B, with A < B, have entered a band: the
// number of the Tracker's radii that their distance is beyond.
type Crossing struct {
	At   time.Duration
	A, B int
	Band int
}

// A Tracker finds the crossings among a set of paths, in time order. At first
// every pair is beyond all radii.
//
// It cuts each path into straight stretches no longer than half the largest
// radius, and files each node in a grid under the middle of its stretch. A node
// that starts a stretch solves its crossings with those filed near it, as far as
// both stretches go. No crossing is ever withdrawn, and nodes that stand still
// cost nothing after time zero.
type Tracker struct {
	squares []float64 // of the radii
	stride  float64   // the longest stretch
	nodes   []tracked
	grid    grid
	agenda  agenda
	serial  uint64
}

type tracked struct {
	cursor Cursor
	// The node is on leg until the time until, and filed under middle.
	leg      leg
	velocity Point
	until    time.Duration
	middle   Point
	// bands holds the nodes within the largest radius.
	bands map[int]int
}

// shortestStretch bounds the work for a node so fast that it as good as jumps.
const shortestStretch = time.Millisecond

// NewTracker tracks the paths that are not nil. The radii ascend.
func NewTracker(paths []Path, radii []float64) *Tracker {
	largest := radii[len(radii)-1]
	t := &Tracker{
		stride: largest / 2,
		nodes:  make([]tracked, len(paths)),
		grid:   newGrid(largest * 1.501),
	}
	for _, r := range radii {
		t.squares = append(t.squares, square(r))
	}
	for i, path := range paths {
		if path != nil {
			t.nodes[i] = tracked{cursor: Follow(path), bands: map[int]int{}}
			t.schedule(appointment{Crossing: Crossing{A: i}, renewal: true})
		}
	}
	return t
}

// Next returns the next crossing, unless there is none up to a time.
func (t *Tracker) Next(until time.Duration) (Crossing, bool) {
	for t.agenda.length > 0 && t.agenda.at(0).At <= until {
		due := t.agenda.take()
		if due.renewal {
			t.renew(due.A, due.At)
			continue
		}
		a, b := t.nodes[due.A].bands, t.nodes[due.B].bands
		if due.Band == len(t.squares) {
			delete(a, due.B)
			delete(b, due.A)
		} else {
			a[due.B], b[due.A] = due.Band, due.Band
		}
		return due.Crossing, true
	}
	return Crossing{}, false
}

// renew starts a node's next stretch.
func (t *Tracker) renew(i int, now time.Duration) {
	n := &t.nodes[i]
	was := n.leg.at(now)
	if now > 0 {
		t.grid.remove(i, n.middle)
	}
	n.leg = n.cursor.seek(now)
	n.velocity, n.until = n.leg.velocity(), n.leg.end
	here := n.leg.at(now)
	if speed := n.velocity.Distance(Point{}); speed > 0 {
		if lasts := seconds(t.stride / speed); lasts >= shortestStretch {
			n.until = min(n.until, now+lasts)
		} else {
			n.velocity, n.until = Point{}, min(n.until, now+shortestStretch)
			n.leg = leg{now, n.until, here, here}
		}
	}
	n.middle = here.plus(n.leg.at(n.until)).times(0.5)

	if here != was {
		for _, j := range slices.Sorted(maps.Keys(n.bands)) {
			if !t.near(i, j) {
				t.schedule(appointment{Crossing: Crossing{now, min(i, j), max(i, j), len(t.squares)}})
			}
		}
	}
	for j := range t.grid.around(n.middle) {
		if t.near(i, j) {
			t.solve(min(i, j), max(i, j), now)
		}
	}
	t.grid.add(i, n.middle)
	if n.until < forever {
		t.schedule(appointment{Crossing: Crossing{At: n.until, A: i}, renewal: true})
	}
}

// near reports whether two nodes could be within the largest radius during their stretches.
func (t *Tracker) near(i, j int) bool {
	d := t.nodes[i].middle.minus(t.nodes[j].middle)
	return d.dot(d) <= t.grid.size*t.grid.size
}

// solve schedules a pair's crossings from now until one of its stretches ends.
func (t *Tracker) solve(i, j int, now time.Duration) {
	a, b := &t.nodes[i], &t.nodes[j]
	span := min(a.until, b.until) - now
	if span <= 0 {
		// One of the two is about to renew, and will solve the pair.
		return
	}
	d, v := a.leg.at(now).minus(b.leg.at(now)), a.velocity.minus(b.velocity)
	// The two are closest after nearest seconds, when their distance squared is least.
	vv, nearest := v.dot(v), 0.0
	if vv > 0 {
		nearest = -d.dot(v) / vv
	}
	closest := d.plus(v.times(nearest))
	least := closest.dot(closest)

	band := len(t.squares)
	for k := len(t.squares) - 1; k >= 0 && t.squares[k] >= least; k-- {
		enter, leave := -forever, forever
		if vv > 0 {
			half := math.Sqrt((t.squares[k] - least) / vv)
			enter, leave = seconds(nearest-half), seconds(nearest+half)
		}
		// The times within smaller radii lie inside this one's.
		if enter >= span || leave <= 0 || enter == leave {
			break
		}
		if enter > 0 {
			t.schedule(appointment{Crossing: Crossing{now + enter, i, j, k}, rank: -k})
		} else {
			band = k
		}
		if leave < span {
			t.schedule(appointment{Crossing: Crossing{now + leave, i, j, k + 1}, rank: k})
		}
	}
	was, within := a.bands[j]
	if !within {
		was = len(t.squares)
	}
	if band != was {
		t.schedule(appointment{Crossing: Crossing{now, i, j, band}})
	}
}

func (t *Tracker) schedule(a appointment) {
	t.serial++
	a.serial = t.serial
	t.agenda.add(a)
}
