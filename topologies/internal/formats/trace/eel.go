package trace

import (
	"bytes"
	"cmp"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// defaultThreshold is the path loss at which 0 dBm sinks into the noise of a 1 MHz receiver with a noise figure of
// 4 dB, which are EMANE's defaults: 0 − (−174 + 60 + 4).
const defaultThreshold = 110.0

// ReadEEL reads EMANE's event logs: TIME nem:ID KEYWORD VALUES.
func ReadEEL(b *model.Builder) {
	threshold := cmp.Or(b.Options.Threshold, defaultThreshold)
	// A log restates every pair at every step. Where it is in time order, only changes need to be kept.
	inOrder := eelInOrder(b)
	state := map[model.Pair]model.Link{}
	pathLoss := false
	for line, words := range b.Rows("") {
		if len(words) < 3 || bytes.IndexByte(words[1], ':') < 0 {
			b.Fail("%s is not understood; a line reads `TIME nem:ID KEYWORD VALUES`, or starts with #", model.Quote(line))
			return
		}
		at := eelTime(b, words[0])
		if module, _, _ := bytes.Cut(words[1], []byte{':'}); !model.IsKeyword(module, "nem") {
			b.OmitNamed("events of modules that are no NEM", string(module))
			continue
		}
		node := nem(b, words[1])
		switch {
		case model.IsKeyword(words[2], "pathloss"):
			pathLoss = true
			for _, entry := range words[3:] {
				link := readPathLoss(b, node, entry, threshold).Ordered()
				if known, ok := state[link.Pair()]; !ok || known != link || !inOrder {
					state[link.Pair()] = link
					b.AddContact(at, link.Forward < 1 || link.Reverse < 1, link)
				}
			}
		case model.IsKeyword(words[2], "location") && len(words) > 4 && model.IsKeyword(words[3], "gps"):
			location(b, node, at, bytes.Join(words[4:], nil))
		case model.IsKeyword(words[2], "location"):
			b.Fail("%s is not understood; a location reads `location gps LATITUDE,LONGITUDE,ALTITUDE`", model.Quote(line))
		default:
			b.OmitNamed("events", strings.ToLower(string(words[2])))
		}
	}
	if b.Err != nil {
		return
	}
	b.SortNodes()
	b.SortContacts()
	b.Waypoints = 0
	for i, node := range b.Nodes {
		node.Track.Sort()
		b.Nodes[i].Track = nil
		for _, point := range node.Track {
			b.Jump(i, point)
		}
	}
	b.StartClock()
	b.Settle()
	switch {
	case pathLoss:
		b.Note("a direction works while its path loss is at most %g dB; topology.threshold changes that", threshold)
	case !b.Degrees:
		b.Fail("there is no pathloss or location event, so nothing says who hears whom")
	default:
		b.Ranged = true
		for _, node := range b.Nodes {
			if len(node.Track) == 0 {
				b.Fail("nem:%s has no location, and there is no path loss to say whom it hears", node.ID)
			}
		}
	}
}

func eelInOrder(b *model.Builder) bool {
	latest := 0.0
	for line := range b.Lines() {
		word, _ := model.NextWord(line, "")
		if at, ok := model.ParseNumber(word); ok || model.IsKeyword(word, "-inf") {
			if at = max(at, 0); at < latest {
				return false
			}
			latest = at
		}
	}
	return true
}

// eelTime takes -Inf, which means before everything, as the start.
func eelTime(b *model.Builder, word []byte) time.Duration {
	if model.IsKeyword(word, "-inf") {
		return 0
	}
	return b.ParseTime(word)
}

func nem(b *model.Builder, word []byte) int {
	module, id, _ := bytes.Cut(word, []byte{':'})
	if !model.IsKeyword(module, "nem") || len(id) == 0 || len(bytes.Trim(id, "0123456789")) > 0 {
		b.Fail("%s is not like nem:1", model.Quote(word))
	}
	return b.NodeNamed(id)
}

// readPathLoss reads nem:ID,dB[,back].
func readPathLoss(b *model.Builder, node int, entry []byte, threshold float64) model.Link {
	peer, values, _ := bytes.Cut(entry, []byte{','})
	forward, reverse, twoWay := bytes.Cut(values, []byte{','})
	if !twoWay {
		reverse = forward
	}
	if bytes.IndexByte(reverse, ',') >= 0 {
		b.Fail("%s has too many values; it reads nem:ID,dB or nem:ID,dB,dB, with decimal points", model.Quote(entry))
	}
	loss := func(decibels []byte) float64 {
		if model.Number(b, decibels, "the path loss") > threshold {
			return 1
		}
		return 0
	}
	return model.Link{A: node, B: nem(b, peer), Forward: loss(forward), Reverse: loss(reverse)}
}

// location reads LATITUDE,LONGITUDE,ALTITUDE[,msl|agl].
func location(b *model.Builder, node int, at time.Duration, values []byte) {
	parts := bytes.SplitN(values, []byte{','}, 5)
	if len(parts) < 2 || len(parts) > 4 || len(parts) == 4 && model.IsNumber(parts[3]) {
		b.Fail("%s is not like LATITUDE,LONGITUDE,ALTITUDE, with decimal points", model.Quote(values))
		return
	}
	if len(parts) > 2 {
		b.Remark(heightNote)
	}
	b.AddWaypoint(node, b.Located(at, model.Number(b, parts[0], "the latitude"), model.Number(b, parts[1], "the longitude")))
}
