package formats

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

func (b *builder) sortContacts() {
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

// uniteContacts treats each up and down as the ends of a contact. A pair is linked while any of its contacts lasts.
// An up that no down answers does not outlast the next down, so a repeated line cannot hold a link open for ever.
func (b *builder) uniteContacts() {
	b.sortContacts()
	downsToCome := map[pair]int32{}
	outlasted := make([]bool, len(b.Contacts))
	for i, contact := range slices.Backward(b.Contacts) {
		key := contact.pair()
		if contact.Up {
			downsToCome[key] = max(downsToCome[key]-1, 0)
		} else {
			outlasted[i] = downsToCome[key] > 0
			downsToCome[key]++
		}
	}
	open := map[pair]int32{}
	united := b.Contacts[:0]
	for i, contact := range b.Contacts {
		key := contact.pair()
		switch depth := open[key]; {
		case contact.Up && depth > 0:
			open[key]++
			b.count("merged: contacts that overlap another of the same pair")
		case contact.Up:
			open[key] = 1
			united = append(united, contact)
		case depth == 0:
			b.omit("ends of contacts that had not begun")
		case depth > 1 && outlasted[i]:
			open[key]--
		default:
			delete(open, key)
			united = append(united, contact)
		}
	}
	b.Contacts = united
}

// lengthenSightings makes a contact of no length begin a little earlier, or at the very start end a little later,
// since a link of no length is none at all. The contacts must be united, so that a pair's ups and downs take turns.
func (b *builder) lengthenSightings() {
	byPair := map[pair][]*Contact{}
	for i, contact := range b.Contacts {
		byPair[contact.pair()] = append(byPair[contact.pair()], &b.Contacts[i])
	}
	for _, turns := range byPair {
		for i := 0; i+1 < len(turns); i += 2 {
			up, down := turns[i], turns[i+1]
			earliest, latest := time.Duration(0), maxTime
			if i > 0 {
				earliest = turns[i-1].At
			}
			if i+2 < len(turns) {
				latest = turns[i+2].At
			}
			if up.At == down.At {
				up.At = max(down.At-sighting, earliest)
				down.At = min(up.At+sighting, latest)
				b.count("given a millisecond: contacts of no length")
			}
		}
	}
	b.sortContacts()
}

// startClock moves a trace with calendar times to zero, and points out any other that starts late.
// Tracks and contacts must be in time order.
func (b *builder) startClock() {
	first := maxTime
	if len(b.Contacts) > 0 {
		first = b.Contacts[0].At
	}
	for _, node := range b.Nodes {
		if len(node.Track) > 0 {
			first = min(first, node.Track[0].At)
		}
	}
	switch {
	case first == maxTime:
	case first >= calendarTime:
		b.note("time 0 is the first entry, of %s", time.Unix(0, int64(first)).UTC().Format(time.RFC3339))
		for i := range b.Contacts {
			b.Contacts[i].At -= first
		}
		for _, node := range b.Nodes {
			for i := range node.Track {
				node.Track[i].At -= first
			}
		}
	case first >= lateStart:
		b.note("nothing happens before %v; topology.from: %[1]v starts there", first)
	}
}

func (t Track) sort() {
	slices.SortStableFunc(t, func(x, y Waypoint) int { return cmp.Compare(x.At, y.At) })
}
