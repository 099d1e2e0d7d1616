package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Trim keeps the period from one time until another, moves its start to zero and plays it speedup times as fast.
// An until of zero means the end, and a speedup of zero means one. After until, everything stays as it was then.
func (t *Topology) Trim(from, until time.Duration, speedup float64) error {
	if speedup == 0 {
		speedup = 1
	}
	end := t.End()
	switch {
	case from == 0 && until == 0 && speedup == 1:
		return nil
	case from < 0 || until < 0 || !(speedup > 0) || math.IsInf(speedup, 0):
		return errors.New("from, until and speedup must be positive")
	case end == 0:
		return errors.New("nothing in this source changes over time, so from, until and speedup do not apply")
	case until != 0 && until <= from:
		return fmt.Errorf("until (%v) must be later than from (%v)", until, from)
	case from > end:
		return fmt.Errorf("from (%v) is past the last change of the source, at %v", from, end)
	}
	if until == 0 || until > end {
		until = end
	}
	if float64(until-from)/speedup > float64(MaxTime) {
		return fmt.Errorf("a speedup of %v makes the trace last more than %d years", speedup, maxYears)
	}
	scale := func(at time.Duration) time.Duration {
		if speedup == 1 {
			return max(at-from, 0)
		}
		return time.Duration(math.Round(float64(max(at-from, 0)) / speedup))
	}

	for i := range t.Nodes {
		t.Nodes[i].Track = t.Nodes[i].Track.trim(from, until, scale)
	}
	var contacts []Contact
	for _, link := range t.Links {
		contacts = append(contacts, Contact{Up: true, Link: link})
	}
	var later []Contact
	for _, contact := range t.Contacts {
		at := contact.At
		if contact.At = scale(at); at <= from {
			contacts = append(contacts, contact)
		} else if at <= until {
			later = append(later, contact)
		}
	}
	t.Links, _ = Settle(contacts)
	t.Contacts = later
	return nil
}

func (t Track) trim(from, until time.Duration, scale func(time.Duration) time.Duration) Track {
	if len(t) < 2 {
		return t
	}
	out := Track{t.At(from)}
	for _, point := range t {
		if point.At > from && point.At <= until {
			out = append(out, point)
		}
	}
	out = append(out, t.At(until))
	for i := range out {
		out[i].At = scale(out[i].At)
	}
	return out.Compact()
}

// Pair names a link whichever way round it is written.
type Pair struct{ low, high int32 }

// PairOf gives the same Pair for two nodes in either order.
func PairOf(a, b int) Pair { return Pair{int32(min(a, b)), int32(max(a, b))} }

// Pair gives the two nodes, whatever the direction.
func (l Link) Pair() Pair { return PairOf(l.A, l.B) }

// Ordered is the same link with the lower index first.
func (l Link) Ordered() Link {
	if l.A > l.B {
		l.A, l.B, l.Forward, l.Reverse = l.B, l.A, l.Reverse, l.Forward
	}
	return l
}

// Settle turns contacts in time order into the links of time zero and the later contacts that change something.
// Of several for one pair at one time, the last counts. It reuses the memory of its argument.
func Settle(contacts []Contact) (links []Link, changes []Contact) {
	state := map[Pair]Link{}
	last := map[Pair]int{}
	changes = contacts[:0]
	for start, end := 0, 0; start < len(contacts); start = end {
		for end < len(contacts) && contacts[end].At == contacts[start].At {
			last[contacts[end].Pair()] = end
			end++
		}
		for i := start; i < end; i++ {
			contact := contacts[i]
			key := contact.Pair()
			before, wasUp := state[key]
			if last[key] != i || contact.Up == wasUp && (!wasUp || before == contact.Ordered()) {
				continue
			}
			if contact.Up {
				state[key] = contact.Ordered()
			} else {
				delete(state, key)
			}
			if contact.At == 0 {
				links = append(links, contact.Link)
			} else {
				changes = append(changes, contact)
			}
		}
	}
	if len(changes) == 0 {
		return links, nil
	}
	return links, slices.Clip(changes)
}

// Settle makes the links of time zero out of contacts in time order, and drops the contacts that change nothing.
// There must be no links yet.
func (t *Topology) Settle() { t.Links, t.Contacts = Settle(t.Contacts) }
