package mobility

import (
	"container/heap"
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
	squares  []float64 // of the radii
	stride   float64   // the longest stretch
	cellSize float64
	nodes    []tracked
	cells    map[cell][]int
	agenda   agenda
	serial   uint64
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

type cell struct{ x, y int64 }

// shortestStretch bounds the work for a node so fast that it as good as jumps.
const shortestStretch = time.Millisecond

// NewTracker tracks the paths that are not nil. The radii ascend.
func NewTracker(paths []Path, radii []float64) *Tracker {
	largest := radii[len(radii)-1]
	t := &Tracker{
		stride:   largest / 2,
		cellSize: largest * 1.501,
		nodes:    make([]tracked, len(paths)),
		cells:    map[cell][]int{},
	}
	for _, r := range radii {
		// Nodes exactly a radius apart are within it, whatever rounding did to them.
		t.squares = append(t.squares, r*r*(1+1e-10))
	}
	for i, path := range paths {
		if path != nil {
			t.nodes[i] = tracked{cursor: Follow(path), bands: map[int]int{}}
			t.schedule(Crossing{A: i}, true)
		}
	}
	return t
}

// Next returns the next crossing, unless there is none up to a time.
func (t *Tracker) Next(until time.Duration) (Crossing, bool) {
	for len(t.agenda) > 0 && t.agenda[0].At <= until {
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
		old := t.cellOf(n.middle)
		if t.cells[old] = slices.DeleteFunc(t.cells[old], func(j int) bool { return j == i }); len(t.cells[old]) == 0 {
			delete(t.cells, old)
		}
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
				t.schedule(Crossing{now, min(i, j), max(i, j), len(t.squares)}, false)
			}
		}
	}
	home := t.cellOf(n.middle)
	for x := home.x - 1; x <= home.x+1; x++ {
		for y := home.y - 1; y <= home.y+1; y++ {
			for _, j := range t.cells[cell{x, y}] {
				if t.near(i, j) {
					t.solve(min(i, j), max(i, j), now)
				}
			}
		}
	}
	t.cells[home] = append(t.cells[home], i)
	if n.until < forever {
		t.schedule(Crossing{At: n.until, A: i}, true)
	}
}

// near reports whether two nodes could be within the largest radius during their stretches.
func (t *Tracker) near(i, j int) bool {
	d := t.nodes[i].middle.minus(t.nodes[j].middle)
	return d.dot(d) <= t.cellSize*t.cellSize
}

func (t *Tracker) cellOf(p Point) cell {
	return cell{int64(math.Floor(p.X / t.cellSize)), int64(math.Floor(p.Y / t.cellSize))}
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
			t.scheduleRanked(Crossing{now + enter, i, j, k}, -k)
		} else {
			band = k
		}
		if leave < span {
			t.scheduleRanked(Crossing{now + leave, i, j, k + 1}, k)
		}
	}
	was, within := a.bands[j]
	if !within {
		was = len(t.squares)
	}
	if band != was {
		t.schedule(Crossing{now, i, j, band}, false)
	}
}

func (t *Tracker) schedule(c Crossing, renewal bool) {
	t.serial++
	t.agenda.add(appointment{Crossing: c, renewal: renewal, serial: t.serial})
}

// scheduleRanked orders the crossings that one pair makes within one microsecond.
func (t *Tracker) scheduleRanked(c Crossing, rank int) {
	t.serial++
	t.agenda.add(appointment{Crossing: c, rank: rank, serial: t.serial})
}

// An appointment is a crossing, or the renewal of node A's stretch.
type appointment struct {
	Crossing
	renewal bool
	rank    int
	serial  uint64
}

// An agenda is a heap. Crossings come before the renewals of the same time, so
// that a renewal sees every pair's present band.
type agenda []appointment

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	p, q := &a[i], &a[j]
	switch {
	case p.At != q.At:
		return p.At < q.At
	case p.renewal != q.renewal:
		return q.renewal
	case p.rank != q.rank:
		return p.rank < q.rank
	}
	return p.serial < q.serial
}

// Push and Pop complete heap.Interface. add and take do their work without boxing.
func (a *agenda) Push(any) {}
func (a *agenda) Pop() any { return nil }

func (a *agenda) add(item appointment) {
	*a = append(*a, item)
	heap.Push(a, nil)
}

func (a *agenda) take() appointment {
	heap.Pop(a)
	last := len(*a) - 1
	item := (*a)[last]
	*a = (*a)[:last]
	return item
}
