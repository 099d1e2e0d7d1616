package formats

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"
)

// ns2NameComment starts the comment by which Marshal keeps a name that is no number: # meshbed-name 0 "truck1".
const ns2NameComment = "# meshbed-name "

// mover is a node of an ns-2 script, with the orders that it is given.
type mover struct {
	id, name string
	start    [3]float64
	placed   [3]bool
	orders   []order
}

// order is a setdest, or the timed setting of one coordinate.
type order struct {
	at    time.Duration
	to    [3]float64
	speed float64
	axis  int8 // of a setting; otherwise one of the two below
}

const (
	toPoint2D = -2
	toPoint3D = -3
)

// readNS2 matches the few shapes of line that movement generators write. It never evaluates Tcl.
func readNS2(b *builder) {
	b.Ranged = true
	for _, mover := range b.readScript() {
		name := cmp.Or(mover.name, mover.id)
		if _, taken := b.index[name]; taken {
			b.fail("two nodes are named %s", shown(name))
		}
		b.follow(b.node(name), mover, nil)
	}
}

// readScript gives the nodes in the order of their numbers.
func (b *builder) readScript() []*mover {
	movers := map[string]*mover{}
	moverOf := func(id []byte) *mover {
		// Some writers pad the number.
		for len(id) > 1 && id[0] == '0' {
			id = id[1:]
		}
		if movers[string(id)] == nil {
			movers[string(id)] = &mover{id: string(id)}
			b.within(len(movers), maxNodes, "nodes")
		}
		return movers[string(id)]
	}
	b.within(bytes.Count(b.data, []byte("setdest")), maxWaypoints, "waypoints")
	var words [][]byte
	orders := 0
	for line := range b.lines() {
		if rest, ok := bytes.CutPrefix(line, []byte(ns2NameComment)); ok {
			id, quoted := nextWord(rest, "")
			if name, err := strconv.Unquote(string(bytes.TrimSpace(quoted))); err == nil {
				moverOf(id).name = name
			}
		}
		content, _, _ := bytes.Cut(line, []byte{'#'})
		for statement := range bytes.SplitSeq(content, []byte{';'}) {
			if words = splitWords(words[:0], statement, `"{}\`); len(words) == 0 || b.err != nil {
				continue
			}
			command, at, timed := words, time.Duration(0), false
			if len(words) > 3 && (is(words[0], "$ns_") || is(words[0], "$ns")) && is(words[1], "at") {
				command, at, timed = words[3:], b.time(words[2]), true
			}
			id, isNode := ns2Node(command[0])
			switch {
			case is(command[0], "$god_"), len(command) > 1 && is(command[0], "set") && is(command[1], "god_"):
				b.omit("$god_ lines, which hold hop counts")
			case isNode && len(command) == 3 && is(command[1], "random-motion") && is(command[2], "0"):
				moverOf(id)
			case isNode && b.order(moverOf(id), command[1:], at, timed):
				orders++
				b.within(orders, maxWaypoints, "waypoints")
			default:
				b.fail("%s is not understood; a line either sets X_, Y_ or Z_ or gives a setdest, and no Tcl is run", shown(line))
			}
		}
	}
	if b.err != nil {
		return nil
	}
	sorted := make([]*mover, 0, len(movers))
	for _, mover := range movers {
		sorted = append(sorted, mover)
	}
	slices.SortFunc(sorted, func(x, y *mover) int { return compareNames(x.id, y.id) })
	return sorted
}

// ns2Node finds the 7 in $node_(7), or in $n(7) and $n7 as scripts written by hand have it.
func ns2Node(word []byte) (id []byte, ok bool) {
	variable, rest, indexed := bytes.Cut(word, []byte{'('})
	if id, ok = bytes.CutSuffix(rest, []byte{')'}); !indexed {
		variable = bytes.TrimRight(word, "0123456789")
		id, ok = word[len(variable):], true
	}
	variable = bytes.TrimSuffix(variable, []byte{'_'})
	return id, ok && len(id) > 0 && id[0] != '$' && (is(variable, "$node") || is(variable, "$n"))
}

// order reports whether the words are a command to a node.
func (b *builder) order(m *mover, words [][]byte, at time.Duration, timed bool) bool {
	o := order{at: at}
	switch n := len(words); {
	case n == 3 && is(words[0], "set"):
		axis := slices.IndexFunc([]string{"X_", "Y_", "Z_"}, func(name string) bool { return is(words[1], name) })
		if axis < 0 {
			return false
		}
		o.axis, o.to[axis] = int8(axis), number(b, words[2], "the coordinate")
		if !timed {
			m.start[axis], m.placed[axis] = o.to[axis], true
		}
	case (n == 4 || n == 5) && is(words[0], "setdest"):
		o.axis, timed = int8(2-n), true
		for i, word := range words[1 : n-1] {
			o.to[i] = number(b, word, "the coordinate")
		}
		if o.speed = number(b, words[n-1], "the speed"); o.speed < 0 {
			b.fail("the speed is negative: %g", o.speed)
		}
	default:
		return false
	}
	if farthest := max(math.Abs(o.to[0]), math.Abs(o.to[1]), math.Abs(o.to[2])); farthest > maxCoordinate {
		b.fail("the coordinate %g is past the limit of %g", farthest, maxCoordinate)
	}
	if o.to[2] != 0 {
		b.remark(heightNote)
	}
	if timed {
		m.orders = append(m.orders, o)
	}
	return true
}

// follow turns orders into a track. A script that comes with a CORE file has the device's place on the canvas, and
// there a speed of zero is a jump, not a stop.
func (b *builder) follow(node int, m *mover, canvas *Waypoint) {
	slices.SortStableFunc(m.orders, func(x, y order) int { return cmp.Compare(x.at, y.at) })
	here := b.startOf(m, canvas)
	var (
		now  time.Duration
		move order // the one under way, if it has a speed
	)
	mark := func() { b.waypoint(node, Waypoint{now, here[0], here[1]}) }
	advance := func(until time.Duration) {
		if move.speed == 0 {
			return
		}
		var way [3]float64
		squared := 0.0
		for i := range way {
			way[i] = move.to[i] - here[i]
			squared += float64(way[i] * way[i])
		}
		needed := math.Sqrt(squared) / move.speed * 1e9
		if share := float64(until-now) / needed; share < 1 {
			for i := range way {
				here[i] += float64(way[i] * share)
			}
			now = until
		} else {
			here, now = move.to, min(now+time.Duration(math.Round(needed)), until)
		}
		mark()
	}
	mark()
	for _, o := range m.orders {
		advance(o.at)
		if move = (order{}); now != o.at {
			now = o.at
			mark()
		}
		if o.axis == toPoint2D {
			o.to[2] = here[2]
		}
		switch {
		case o.axis >= 0:
			here[o.axis] = o.to[o.axis]
			mark()
		case o.speed > 0:
			move = o
		case canvas != nil:
			here = o.to
			mark()
		case o.to != here && math.Hypot(o.to[0]-here[0], o.to[1]-here[1]) > 1:
			b.count("taken as a stop, as in ns-2: setdest to another place at speed 0, which CORE would take as a jump")
		}
	}
	advance(maxTime)
}

// startOf is where a node stands before its first order.
func (b *builder) startOf(m *mover, canvas *Waypoint) [3]float64 {
	start, placed := m.start, m.placed
	if canvas != nil {
		for axis, value := range []float64{canvas.X, canvas.Y} {
			if !placed[axis] {
				start[axis], placed[axis] = value, true
			}
		}
	}
	// A node that is first placed later waits there.
	for _, o := range m.orders {
		if o.axis < 0 {
			break
		}
		if !placed[o.axis] {
			start[o.axis], placed[o.axis] = o.to[o.axis], true
		}
	}
	if !placed[0] || !placed[1] {
		b.count("started at 0: nodes whose X_ or Y_ is never set")
	}
	return start
}
