package trace

import (
	"bytes"
	"slices"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// oneMessageEvents are the ONE's events about messages: create, send, deliver, abort, drop, remove.
var oneMessageEvents = []string{"C", "S", "DE", "A", "DR", "R"}

// ReadONE reads the contact traces of the ONE simulator: TIME CONN A B up|down.
func ReadONE(b *model.Builder) {
	b.WithinLimit(bytes.Count(b.Data, []byte("CONN")), model.MaxContacts, "link changes")
	for line, words := range b.Rows(`;"`) {
		if len(words) == 1 { // saved as CSV
			if words = model.SplitWords(nil, line, `,"`); len(words) == 0 {
				continue
			}
		}
		switch {
		case len(words) >= 5 && model.IsKeyword(words[1], "CONN") && (model.IsKeyword(words[4], "up") || model.IsKeyword(words[4], "down")):
			b.AddContact(b.ParseTime(words[0]), model.IsKeyword(words[4], "up"), model.Link{A: b.NodeNamed(words[2]), B: b.NodeNamed(words[3])})
			if len(words) > 5 {
				b.Remark("left out: the columns after up or down")
			}
		case len(words) >= 3 && model.IsNumber(words[0]) && slices.Contains(oneMessageEvents, string(words[1])):
			b.Omit("events about messages")
		default:
			b.Fail("%s is not understood; a line reads `TIME CONN A B up` or `TIME CONN A B down`, or starts with #", model.Quote(line))
		}
	}
	if b.Err == nil {
		b.SortNodes()
		b.UniteContacts()
		b.StartClock()
		b.LengthenSightings()
	}
}
