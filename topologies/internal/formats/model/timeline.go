package model

import (
	"cmp"
	"slices"
	"time"
)

const (
	// A trace that starts later than calendarTime counts from 1970, not from its own start.
	calendarTime = 100_000_000 * time.Second
	// sighting is the length of a contact that a trace records as a single moment.
	sighting = time.Millisecond
	// lateStart is a wait before the first link that deserves a note.
	lateStart = time.Minute
)

// SortContacts puts the contacts in time order, and keeps the order within one time.
func (b *Builder) SortContacts() {
	byTime := func(x, y Contact) int { return cmp.Compare(x.At, y.At) }
	if slices.IsSortedFunc(b.Contacts, byTime) {
		return
	}
	// Sorting positions, with ties by position, is stable and much faster than a stable sort in place.
	order := make([]int32, len(b.Contacts))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(b.Contacts[i].At, b.Contacts[j].At), cmp.Compare(i, j))
	})
	sorted := make([]Contact, len(order))
	for to, from := range order {
		sorted[to] = b.Contacts[from]
	}
	b.Contacts = sorted
}

// UniteContacts treats each up and down as the ends of a contact. A pair is linked while any of its contacts lasts.
// An up that no down answers does not outlast the next down, so a repeated line cannot hold a link open for ever.
func (b *Builder) UniteContacts() {
	b.SortContacts()
	downsToCome := map[Pair]int32{}
	outlasted := make([]bool, len(b.Contacts))
	for i, contact := range slices.Backward(b.Contacts) {
		key := contact.Pair()
		if contact.Up {
			downsToCome[key] = max(downsToCome[key]-1, 0)
		} else {
			outlasted[i] = downsToCome[key] > 0
			downsToCome[key]++
		}
	}
	open := map[Pair]int32{}
	united := b.Contacts[:0]
	for i, contact := range b.Contacts {
		key := contact.Pair()
		switch depth := open[key]; {
		case contact.Up && depth > 0:
			open[key]++
			b.Count("merged: contacts that overlap another of the same pair")
		case contact.Up:
			open[key] = 1
			united = append(united, contact)
		case depth == 0:
			b.Omit("ends of contacts that had not begun")
		case depth > 1 && outlasted[i]:
			open[key]--
		default:
			delete(open, key)
			united = append(united, contact)
		}
	}
	b.Contacts = united
}

// LengthenSightings makes a contact of no length begin a little earlier, or at the very start end a little later,
// since a link of no length is none at all. The contacts must be united, so that a pair's ups and downs take turns.
func (b *Builder) LengthenSightings() {
	byPair := map[Pair][]*Contact{}
	for i, contact := range b.Contacts {
		byPair[contact.Pair()] = append(byPair[contact.Pair()], &b.Contacts[i])
	}
	for _, turns := range byPair {
		for i := 0; i+1 < len(turns); i += 2 {
			up, down := turns[i], turns[i+1]
			earliest, latest := time.Duration(0), MaxTime
			if i > 0 {
				earliest = turns[i-1].At
			}
			if i+2 < len(turns) {
				latest = turns[i+2].At
			}
			if up.At == down.At {
				up.At = max(down.At-sighting, earliest)
				down.At = min(up.At+sighting, latest)
				b.Count("given a millisecond: contacts of no length")
			}
		}
	}
	b.SortContacts()
}

// StartClock moves a trace with calendar times to zero, and points out any other that starts late.
// Tracks and contacts must be in time order.
func (b *Builder) StartClock() {
	first := MaxTime
	if len(b.Contacts) > 0 {
		first = b.Contacts[0].At
	}
	for _, node := range b.Nodes {
		if len(node.Track) > 0 {
			first = min(first, node.Track[0].At)
		}
	}
	switch {
	case first == MaxTime:
	case first >= calendarTime:
		b.Note("time 0 is the first entry, of %s", time.Unix(0, int64(first)).UTC().Format(time.RFC3339))
		for i := range b.Contacts {
			b.Contacts[i].At -= first
		}
		for _, node := range b.Nodes {
			for i := range node.Track {
				node.Track[i].At -= first
			}
		}
	case first >= lateStart:
		b.Note("nothing happens before %v; topology.from: %[1]v starts there", first)
	}
}

// Sort puts the points in time order.
func (t Track) Sort() {
	slices.SortStableFunc(t, func(x, y Waypoint) int { return cmp.Compare(x.At, y.At) })
}

// AddSnapshot records how a graph differs from the links before it, and gives its own.
func (b *Builder) AddSnapshot(graph *Builder, at time.Duration, before []Link) []Link {
	b.Files = append(b.Files, graph.Files...)
	b.Adopt(graph.Remarks)
	b.rated = b.rated || graph.rated
	if b.Waypoints == 0 {
		b.Degrees = graph.Degrees
	}
	index := make([]int, len(graph.Nodes))
	for i, node := range graph.Nodes {
		index[i] = b.Node(node.ID)
		if len(node.Track) > 0 && graph.Degrees == b.Degrees {
			b.Jump(index[i], Waypoint{at, node.Track[0].X, node.Track[0].Y})
		} else if len(node.Track) > 0 {
			b.Omit("positions that are incomplete, or not in the coordinates of the others")
		}
		for _, network := range node.Announce {
			b.Announce(index[i], network)
		}
	}
	gone := make(map[Pair]Link, len(before))
	for _, link := range before {
		gone[link.Pair()] = link
	}
	for i, link := range graph.Links {
		link.A, link.B = index[link.A], index[link.B]
		link = link.Known().Ordered()
		if graph.Links[i] = link; gone[link.Pair()] != link {
			b.AddContact(at, true, link)
		}
		delete(gone, link.Pair())
	}
	for _, link := range before {
		if _, isGone := gone[link.Pair()]; isGone {
			b.AddContact(at, false, Link{A: link.A, B: link.B})
		}
	}
	return graph.Links
}
