package graph

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// A graph format shows one moment. What Marshal has to say of later ones goes into attributes that other tools ignore.
const (
	// trackAttribute holds a node's waypoints, as "seconds x y" over and over.
	trackAttribute = "meshbed_track"
	// changesAttribute holds a graph's contacts, each as "seconds a b down;" or
	// "seconds a b up forward reverse delay jitter rate;", where a and b count the nodes from zero.
	changesAttribute = "meshbed_changes"
	// announceAttribute holds the networks behind a node.
	announceAttribute = "meshbed_announce"
)

func formatTrack(track model.Track) string {
	var words []string
	for _, point := range track {
		words = append(words, model.Decimal(point.At.Seconds()), model.Decimal(point.X), model.Decimal(point.Y))
	}
	return strings.Join(words, " ")
}

func formatChanges(contacts []model.Contact) string {
	var out strings.Builder
	for _, c := range contacts {
		fmt.Fprintf(&out, "%s %d %d ", model.Decimal(c.At.Seconds()), c.A, c.B)
		if c.Up {
			fmt.Fprintf(&out, "up %s %s %s %s %d; ",
				model.Decimal(c.Forward), model.Decimal(c.Reverse), model.Decimal(c.Delay.Seconds()), model.Decimal(c.Jitter.Seconds()), c.Rate)
		} else {
			out.WriteString("down; ")
		}
	}
	return strings.TrimSpace(out.String())
}

// readChanges is called once the nodes are known.
func readChanges(b *model.Builder, changes string) {
	var words [][]byte
	for entry := range bytes.SplitSeq([]byte(changes), []byte{';'}) {
		if words = model.SplitWords(words[:0], entry, ""); len(words) == 0 || b.Err != nil {
			continue
		}
		up := len(words) == 9 && model.IsKeyword(words[3], "up")
		if !up && (len(words) != 4 || !model.IsKeyword(words[3], "down")) {
			b.Fail("%s holds %s, which is no link change", changesAttribute, model.Quote(entry))
			return
		}
		bounded := func(word []byte, most int) float64 {
			value := model.Number(b, word, "a value in "+changesAttribute)
			if value < 0 || value > float64(most) {
				b.Fail("%s holds %s, where %s is not between 0 and %d", changesAttribute, model.Quote(entry), model.Quote(word), most)
			}
			return value
		}
		link := model.Link{A: int(bounded(words[1], len(b.Nodes)-1)), B: int(bounded(words[2], len(b.Nodes)-1))}
		if up {
			link.Forward, link.Reverse = bounded(words[4], 1), bounded(words[5], 1)
			link.Delay, link.Jitter, link.Rate = b.ParseTime(words[6]), b.ParseTime(words[7]), b.Rate(model.Number(b, words[8], "the rate"))
		}
		b.AddContact(b.ParseTime(words[0]), up, link)
	}
	b.SortContacts()
}
