package mobility

import "time"

// Group is reference-point group mobility: a member's position is that of the
// Reference, which all members share, plus an Offset of its own.
type Group struct{ Reference, Offset Path }

func (g Group) legs() func() leg {
	reference, offset := Follow(g.Reference), Follow(g.Offset)
	var now time.Duration
	return func() leg {
		start := now
		r, o := reference.seek(start), offset.seek(start)
		now = min(r.end, o.end)
		return leg{start, now, r.at(start).plus(o.at(start)), r.at(now).plus(o.at(now))}
	}
}
