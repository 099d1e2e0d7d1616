package linkstream

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// Changes yields each direction of a link whenever its state changes, from time
// zero up to and including a time. Of several changes at one moment only the
// outcome is told. Its memory follows the links that exist at once.
func (n *Network) Changes(until time.Duration) iter.Seq2[time.Duration, impairments.Link] {
	return func(yield func(time.Duration, impairments.Link) bool) {
		s := n.start(until)
		for now, more := s.nextTime(); more; now, more = s.nextTime() {
			s.advance(now)
			if !s.flush(func(link impairments.Link) bool { return yield(now, link) }) {
				return
			}
		}
	}
}

// Crowded reports whether more than a number of pairs are within a radio's
// reach at time zero. It stops counting there.
func (n *Network) Crowded(limit int) bool {
	for r, radio := range n.Radios {
		if !n.ranged(r) {
			continue
		}
		var points []mobility.Point
		for _, port := range n.Ports {
			if path := n.Paths[port.Node]; port.Radio == r && path != nil {
				cursor := mobility.Follow(path)
				points = append(points, cursor.At(0))
			}
		}
		for range mobility.Within(points, float64(max(radio.Range, radio.SenseRange))) {
			if limit--; limit < 0 {
				return true
			}
		}
	}
	return false
}

// ranged reports whether distance can decide any link of a radio, or who senses whom.
func (n *Network) ranged(radio int) bool {
	senses := n.Radios[radio].Access == impairments.CSMA
	return n.Radios[radio].Range > 0 && slices.ContainsFunc(n.Ports, func(p Port) bool {
		return p.Radio == radio && (senses || !p.Recorded) && n.Paths[p.Node] != nil
	})
}

// recorded reports whether Steps alone say when two ports are linked.
func (n *Network) recorded(a, b impairments.Port) bool {
	return n.Ports[a].Recorded && n.Ports[b].Recorded
}

// A channel follows the distances on one radio that has a range.
type channel struct {
	radii   []float64
	ports   []impairments.Port // by the tracker's index
	tracker *mobility.Tracker
	next    mobility.Crossing
	pending bool
}

func (c *channel) pull(until time.Duration) { c.next, c.pending = c.tracker.Next(until) }

// A pair is the state of two ports. Its arrays hold the direction from the
// lower port first.
type pair struct {
	ports                      [2]impairments.Port
	joined, pinned, cut, dirty bool
	// inReach says that the two are within range or sense range, at this distance.
	inReach     bool
	distance    float64
	own, adjust *[2]Settings
	told        [2]impairments.Link
}

type stream struct {
	*Network
	until    time.Duration
	steps    []Step
	channels []*channel
	pairs    []map[impairments.Port]*pair // under both ports
	silenced []int
	dirty    []*pair
}

func (n *Network) start(until time.Duration) *stream {
	s := &stream{
		Network: n, until: until, steps: n.Steps,
		pairs: make([]map[impairments.Port]*pair, len(n.Ports)), silenced: make([]int, len(n.Ports)),
	}
	for r, radio := range n.Radios {
		if !n.ranged(r) {
			continue
		}
		c := &channel{radii: radii(radio)}
		var paths []mobility.Path
		for p, port := range n.Ports {
			if port.Radio == r {
				c.ports, paths = append(c.ports, impairments.Port(p)), append(paths, n.Paths[port.Node])
			}
		}
		c.tracker = mobility.NewTracker(paths, c.radii)
		c.pull(until)
		s.channels = append(s.channels, c)
	}
	return s
}

func (s *stream) nextTime() (time.Duration, bool) {
	next := s.until + 1
	if len(s.steps) > 0 {
		next = min(next, s.steps[0].At)
	}
	for _, c := range s.channels {
		if c.pending {
			next = min(next, c.next.At)
		}
	}
	return next, next <= s.until
}

func (s *stream) advance(now time.Duration) {
	for _, c := range s.channels {
		for ; c.pending && c.next.At == now; c.pull(s.until) {
			a, b := c.ports[c.next.A], c.ports[c.next.B]
			if s.recorded(a, b) && s.Radios[s.Ports[a].Radio].Access != impairments.CSMA {
				continue
			}
			p := s.touch(a, b)
			if p.inReach = c.next.Band < len(c.radii); p.inReach {
				p.distance = s.distance(p, c)
			}
		}
	}
	for ; len(s.steps) > 0 && s.steps[0].At == now; s.steps = s.steps[1:] {
		s.apply(s.steps[0])
	}
}

// distance is exact for two nodes that never move, and otherwise the band's.
func (s *stream) distance(p *pair, c *channel) float64 {
	a, stillA := s.Paths[s.Ports[p.ports[0]].Node].(mobility.Still)
	b, stillB := s.Paths[s.Ports[p.ports[1]].Node].(mobility.Still)
	if stillA && stillB {
		return min(mobility.Point(a).Distance(mobility.Point(b)), c.radii[c.next.Band])
	}
	return middle(c.radii, c.next.Band)
}

func (s *stream) apply(step Step) {
	if step.Verb == Silence || step.Verb == Revive {
		if step.Verb == Silence {
			s.silenced[step.A]++
		} else {
			s.silenced[step.A]--
		}
		for peer := range s.pairs[step.A] {
			s.touch(step.A, peer)
		}
		return
	}
	p, both := s.touch(step.A, step.B), step.Both
	if both != nil && step.A > step.B {
		both = &[2]Settings{both[1], both[0]}
	}
	switch step.Verb {
	case Join, Part:
		p.joined, p.own = step.Verb == Join, both
	case Pin:
		p.pinned = true
	case Adjust:
		p.adjust = &[2]Settings{both[0].Over(side(p.adjust, 0)), both[1].Over(side(p.adjust, 1))}
	default:
		p.cut = step.Verb == Cut
	}
}

func side(both *[2]Settings, direction int) Settings {
	if both == nil {
		return Settings{}
	}
	return both[direction]
}

// touch returns a pair's state, and has it looked at by the next flush.
func (s *stream) touch(a, b impairments.Port) *pair {
	p := s.pairs[a][b]
	if p == nil {
		a, b = min(a, b), max(a, b)
		p = &pair{ports: [2]impairments.Port{a, b}, told: [2]impairments.Link{{From: a, To: b}, {From: b, To: a}}}
		for i, port := range p.ports {
			if s.pairs[port] == nil {
				s.pairs[port] = map[impairments.Port]*pair{}
			}
			s.pairs[port][p.ports[1-i]] = p
		}
	}
	if !p.dirty {
		p.dirty, s.dirty = true, append(s.dirty, p)
	}
	return p
}

func (s *stream) flush(yield func(impairments.Link) bool) bool {
	slices.SortFunc(s.dirty, func(p, q *pair) int {
		return cmp.Or(cmp.Compare(p.ports[0], q.ports[0]), cmp.Compare(p.ports[1], q.ports[1]))
	})
	for _, p := range s.dirty {
		p.dirty = false
		for direction := range p.told {
			if link := s.link(p, direction); link != p.told[direction] {
				if p.told[direction] = link; !yield(link) {
					return false
				}
			}
		}
		if !p.joined && !p.pinned && !p.inReach && !p.cut && p.adjust == nil {
			delete(s.pairs[p.ports[0]], p.ports[1])
			delete(s.pairs[p.ports[1]], p.ports[0])
		}
	}
	s.dirty = s.dirty[:0]
	return true
}

// link returns the present state of one direction.
func (s *stream) link(p *pair, direction int) impairments.Link {
	link := impairments.Link{From: p.ports[direction], To: p.ports[1-direction]}
	if p.cut || s.silenced[link.From] > 0 || s.silenced[link.To] > 0 {
		return link
	}
	radio := &s.Radios[s.Ports[link.From].Radio]
	link.Sensed = p.inReach && radio.Access == impairments.CSMA
	defaults := Settings{Delay: Some(radio.Delay), Jitter: Some(radio.Jitter), Loss: Some(radio.Loss)}
	switch {
	case p.joined || p.pinned:
	case p.inReach && p.distance <= float64(radio.Range) && !s.recorded(link.From, link.To):
		defaults.Loss = Some(lossAt(radio, p.distance))
	default:
		return link
	}
	if v := side(p.adjust, direction).Over(side(p.own, direction)).Over(defaults); v.Loss.Value < 1 {
		link.Up, link.Sensed = true, true
		link.Delay, link.Jitter, link.Loss, link.Rate = v.Delay.Value, v.Jitter.Value, v.Loss.Value, v.Rate.Value
	}
	return link
}
