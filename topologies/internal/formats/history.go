package formats

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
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

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func formatTrack(track Track) string {
	var words []string
	for _, point := range track {
		words = append(words, decimal(point.At.Seconds()), decimal(point.X), decimal(point.Y))
	}
	return strings.Join(words, " ")
}

func (b *builder) readTrack(node int, track string) { b.readWaypoints(node, []byte(track), false) }

func formatChanges(contacts []Contact) string {
	var out strings.Builder
	for _, c := range contacts {
		fmt.Fprintf(&out, "%s %d %d ", decimal(c.At.Seconds()), c.A, c.B)
		if c.Up {
			fmt.Fprintf(&out, "up %s %s %s %s %d; ",
				decimal(c.Forward), decimal(c.Reverse), decimal(c.Delay.Seconds()), decimal(c.Jitter.Seconds()), c.Rate)
		} else {
			out.WriteString("down; ")
		}
	}
	return strings.TrimSpace(out.String())
}

// readChanges is called once the nodes are known.
func (b *builder) readChanges(changes string) {
	var words [][]byte
	for entry := range bytes.SplitSeq([]byte(changes), []byte{';'}) {
		if words = splitWords(words[:0], entry, ""); len(words) == 0 || b.err != nil {
			continue
		}
		up := len(words) == 9 && is(words[3], "up")
		if !up && (len(words) != 4 || !is(words[3], "down")) {
			b.fail("%s holds %s, which is no link change", changesAttribute, shown(entry))
			return
		}
		bounded := func(word []byte, most int) float64 {
			value := number(b, word, "a value in "+changesAttribute)
			if value < 0 || value > float64(most) {
				b.fail("%s holds %s, where %s is not between 0 and %d", changesAttribute, shown(entry), shown(word), most)
			}
			return value
		}
		link := Link{A: int(bounded(words[1], len(b.Nodes)-1)), B: int(bounded(words[2], len(b.Nodes)-1))}
		if up {
			link.Forward, link.Reverse = bounded(words[4], 1), bounded(words[5], 1)
			link.Delay, link.Jitter, link.Rate = b.time(words[6]), b.time(words[7]), b.rate(number(b, words[8], "the rate"))
		}
		b.contact(b.time(words[0]), up, link)
	}
	b.sortContacts()
}
