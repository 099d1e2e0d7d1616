package formats

import (
	"bytes"
	"cmp"
	"strings"
	"time"
)

// defaultThreshold is the path loss at which 0 dBm sinks into the noise of a 1 MHz receiver with a noise figure of
// 4 dB, which are EMANE's defaults: 0 − (−174 + 60 + 4).
const defaultThreshold = 110.0

// readEEL reads EMANE's event logs: TIME nem:ID KEYWORD VALUES.
func readEEL(b *builder) {
	threshold := cmp.Or(b.options.Threshold, defaultThreshold)
	// A log restates every pair at every step. Where it is in time order, only changes need to be kept.
	inOrder := eelInOrder(b)
	state := map[pair]Link{}
	pathLoss := false
	for line, words := range b.rows("") {
		if len(words) < 3 || bytes.IndexByte(words[1], ':') < 0 {
			b.fail("%s is not understood; a line reads `TIME nem:ID KEYWORD VALUES`, or starts with #", shown(line))
			return
		}
		at := b.eelTime(words[0])
		if module, _, _ := bytes.Cut(words[1], []byte{':'}); !is(module, "nem") {
			b.omitNamed("events of modules that are no NEM", string(module))
			continue
		}
		node := b.nem(words[1])
		switch {
		case is(words[2], "pathloss"):
			pathLoss = true
			for _, entry := range words[3:] {
				link := b.pathLoss(node, entry, threshold).ordered()
				if known, ok := state[link.pair()]; !ok || known != link || !inOrder {
					state[link.pair()] = link
					b.contact(at, link.Forward < 1 || link.Reverse < 1, link)
				}
			}
		case is(words[2], "location") && len(words) > 4 && is(words[3], "gps"):
			b.location(node, at, bytes.Join(words[4:], nil))
		case is(words[2], "location"):
			b.fail("%s is not understood; a location reads `location gps LATITUDE,LONGITUDE,ALTITUDE`", shown(line))
		default:
			b.omitNamed("events", strings.ToLower(string(words[2])))
		}
	}
	if b.err != nil {
		return
	}
	b.sortNodes()
	b.sortContacts()
	b.waypoints = 0
	for i, node := range b.Nodes {
		node.Track.sort()
		b.Nodes[i].Track = nil
		for _, point := range node.Track {
			b.jump(i, point)
		}
	}
	b.startClock()
	b.Settle()
	switch {
	case pathLoss:
		b.note("a direction works while its path loss is at most %g dB; topology.threshold changes that", threshold)
	case !b.degrees:
		b.fail("there is no pathloss or location event, so nothing says who hears whom")
	default:
		b.Ranged = true
		for _, node := range b.Nodes {
			if len(node.Track) == 0 {
				b.fail("nem:%s has no location, and there is no path loss to say whom it hears", node.ID)
			}
		}
	}
}

func eelInOrder(b *builder) bool {
	latest := 0.0
	for line := range b.lines() {
		word, _ := nextWord(line, "")
		if at, ok := parseNumber(word); ok || is(word, "-inf") {
			if at = max(at, 0); at < latest {
				return false
			}
			latest = at
		}
	}
	return true
}

// eelTime takes -Inf, which means before everything, as the start.
func (b *builder) eelTime(word []byte) time.Duration {
	if is(word, "-inf") {
		return 0
	}
	return b.time(word)
}

func (b *builder) nem(word []byte) int {
	module, id, _ := bytes.Cut(word, []byte{':'})
	if !is(module, "nem") || len(id) == 0 || len(bytes.Trim(id, "0123456789")) > 0 {
		b.fail("%s is not like nem:1", shown(word))
	}
	return b.nodeNamed(id)
}

// pathLoss reads nem:ID,dB[,back].
func (b *builder) pathLoss(node int, entry []byte, threshold float64) Link {
	peer, values, _ := bytes.Cut(entry, []byte{','})
	forward, reverse, twoWay := bytes.Cut(values, []byte{','})
	if !twoWay {
		reverse = forward
	}
	if bytes.IndexByte(reverse, ',') >= 0 {
		b.fail("%s has too many values; it reads nem:ID,dB or nem:ID,dB,dB, with decimal points", shown(entry))
	}
	loss := func(decibels []byte) float64 {
		if number(b, decibels, "the path loss") > threshold {
			return 1
		}
		return 0
	}
	return Link{A: node, B: b.nem(peer), Forward: loss(forward), Reverse: loss(reverse)}
}

// location reads LATITUDE,LONGITUDE,ALTITUDE[,msl|agl].
func (b *builder) location(node int, at time.Duration, values []byte) {
	parts := bytes.SplitN(values, []byte{','}, 5)
	if len(parts) < 2 || len(parts) > 4 || len(parts) == 4 && isNumber(parts[3]) {
		b.fail("%s is not like LATITUDE,LONGITUDE,ALTITUDE, with decimal points", shown(values))
		return
	}
	if len(parts) > 2 {
		b.remark(heightNote)
	}
	b.waypoint(node, b.located(at, number(b, parts[0], "the latitude"), number(b, parts[1], "the longitude")))
}
