package virtual

import (
	"math"
	"time"
)

const never = time.Duration(math.MaxInt64)

// timers is a fixed set of numbered timers, kept as a binary heap. Of two that
// are due together, the lower number comes first.
type timers struct {
	heap  []timer
	place []int32
}

type timer struct {
	due time.Duration
	id  int32
}

func (a timer) before(b timer) bool { return a.due < b.due || a.due == b.due && a.id < b.id }

// newTimers returns count timers that are never due. count is at least 1.
func newTimers(count int) timers {
	t := timers{heap: make([]timer, count), place: make([]int32, count)}
	for id := range int32(count) {
		t.put(int(id), timer{never, id})
	}
	return t
}

func (t *timers) first() (id int, due time.Duration) { return int(t.heap[0].id), t.heap[0].due }

func (t *timers) set(id int, due time.Duration) {
	at, moved := int(t.place[id]), timer{due, int32(id)}
	if t.heap[at].due == due {
		return
	}
	for at > 0 && moved.before(t.heap[(at-1)/2]) {
		t.put(at, t.heap[(at-1)/2])
		at = (at - 1) / 2
	}
	for child := 2*at + 1; child < len(t.heap); child = 2*at + 1 {
		if child+1 < len(t.heap) && t.heap[child+1].before(t.heap[child]) {
			child++
		}
		if !t.heap[child].before(moved) {
			break
		}
		t.put(at, t.heap[child])
		at = child
	}
	t.put(at, moved)
}

func (t *timers) put(at int, entry timer) {
	t.heap[at], t.place[entry.id] = entry, int32(at)
}
