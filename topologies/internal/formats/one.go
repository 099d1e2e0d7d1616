package formats

import (
	"bytes"
	"slices"
)

// oneMessageEvents are the ONE's events about messages: create, send, deliver, abort, drop, remove.
var oneMessageEvents = []string{"C", "S", "DE", "A", "DR", "R"}

// readONE reads the contact traces of the ONE simulator: TIME CONN A B up|down.
func readONE(b *builder) {
	b.within(bytes.Count(b.data, []byte("CONN")), maxContacts, "link changes")
	for line, words := range b.rows(`;"`) {
		if len(words) == 1 { // saved as CSV
			if words = splitWords(nil, line, `,"`); len(words) == 0 {
				continue
			}
		}
		switch {
		case len(words) >= 5 && is(words[1], "CONN") && (is(words[4], "up") || is(words[4], "down")):
			b.contact(b.time(words[0]), is(words[4], "up"), Link{A: b.nodeNamed(words[2]), B: b.nodeNamed(words[3])})
			if len(words) > 5 {
				b.remark("left out: the columns after up or down")
			}
		case len(words) >= 3 && isNumber(words[0]) && slices.Contains(oneMessageEvents, string(words[1])):
			b.omit("events about messages")
		default:
			b.fail("%s is not understood; a line reads `TIME CONN A B up` or `TIME CONN A B down`, or starts with #", shown(line))
		}
	}
	if b.err == nil {
		b.sortNodes()
		b.uniteContacts()
		b.startClock()
		b.lengthenSightings()
	}
}
