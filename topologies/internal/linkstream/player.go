package linkstream

import (
	"maps"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// A Player gives the changes of Network.Changes on demand, and takes further
// steps in between. It is not safe for concurrent use.
type Player struct {
	s       *stream
	changed []impairments.Link
}

// Play returns a Player that stands before time zero, and ends at a time.
func (n *Network) Play(until time.Duration) *Player { return &Player{s: n.start(until)} }

// Next returns the next time at which a link may change, if there is one.
func (p *Player) Next() (time.Duration, bool) { return p.s.nextTime() }

// Advance returns the changes up to and including a time. They hold until the next call.
func (p *Player) Advance(until time.Duration) []impairments.Link {
	p.changed = p.changed[:0]
	for now, more := p.s.nextTime(); more && now <= until; now, more = p.s.nextTime() {
		p.s.advance(now)
		p.s.flush(p.collect)
	}
	return p.changed
}

func (p *Player) collect(link impairments.Link) bool {
	p.changed = append(p.changed, link)
	return true
}

// Insert takes steps on one link now, and hands what changes to apply. If that
// fails, the link is as it was.
func (p *Player) Insert(a, b impairments.Port, steps []Step, apply func([]impairments.Link) error) error {
	before := *p.s.touch(a, b)
	for _, step := range steps {
		step.A, step.B = a, b
		p.s.apply(step)
	}
	p.changed = p.changed[:0]
	p.s.flush(p.collect)
	err := apply(p.changed)
	if err != nil {
		*p.s.touch(a, b) = before
		p.s.flush(p.collect)
	}
	return err
}

// Exists reports whether two ports are listed as linked, or have been given a
// link by a step, or may get one from a recording or by coming into range.
func (p *Player) Exists(a, b impairments.Port) bool {
	if pair := p.s.pairs[a][b]; pair != nil && pair.pinned {
		return true
	}
	first, second := p.s.Ports[a], p.s.Ports[b]
	if p.s.Radios[first.Radio].Range > 0 && p.s.Paths[first.Node] != nil && p.s.Paths[second.Node] != nil && (!first.Recorded || !second.Recorded) {
		return true
	}
	return slices.ContainsFunc(p.s.Steps, func(s Step) bool { return s.Verb == Join && (s.A == a && s.B == b || s.A == b && s.B == a) })
}

// Between returns the direction from a to b, and the one back.
func (p *Player) Between(a, b impairments.Port) [2]impairments.Link {
	switch pair := p.s.pairs[a][b]; {
	case pair == nil:
		return [2]impairments.Link{{From: a, To: b}, {From: b, To: a}}
	case a < b:
		return pair.told
	default:
		return [2]impairments.Link{pair.told[1], pair.told[0]}
	}
}

// All returns both directions of every link that is up, listed or cut, in the order of the ports.
func (p *Player) All() (all [][2]impairments.Link) {
	for port, pairs := range p.s.pairs {
		for _, peer := range slices.Sorted(maps.Keys(pairs)) {
			if pair := pairs[peer]; int(peer) > port && (pair.joined || pair.pinned || pair.cut || pair.told[0].Up || pair.told[1].Up) {
				all = append(all, pair.told)
			}
		}
	}
	return all
}
