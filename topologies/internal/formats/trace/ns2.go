package trace

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// ns2NameComment starts the comment by which Marshal keeps a name that is no number: # meshbed-name 0 "truck1".
const ns2NameComment = "# meshbed-name "

// mover is a node of an ns-2 script, with the orders that it is given.
type mover struct {
	Id, name string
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

// ReadNS2 matches the few shapes of line that movement generators write. It never evaluates Tcl.
func ReadNS2(b *model.Builder) {
	b.Ranged = true
	for _, mover := range ReadScript(b) {
		name := cmp.Or(mover.name, mover.Id)
		if _, taken := b.Index[name]; taken {
			b.Fail("two nodes are named %s", model.Quote(name))
		}
		Follow(b, b.Node(name), mover, nil)
	}
}

// ReadScript gives the nodes in the order of their numbers.
func ReadScript(b *model.Builder) []*mover {
	movers := map[string]*mover{}
	moverOf := func(id []byte) *mover {
		// Some writers pad the number.
		for len(id) > 1 && id[0] == '0' {
			id = id[1:]
		}
		if movers[string(id)] == nil {
			movers[string(id)] = &mover{Id: string(id)}
			b.WithinLimit(len(movers), model.MaxNodes, "nodes")
		}
		return movers[string(id)]
	}
	b.WithinLimit(bytes.Count(b.Data, []byte("setdest")), model.MaxWaypoints, "waypoints")
	var words [][]byte
	orders := 0
	for line := range b.Lines() {
		if rest, ok := bytes.CutPrefix(line, []byte(ns2NameComment)); ok {
			id, quoted := model.NextWord(rest, "")
			if name, err := strconv.Unquote(string(bytes.TrimSpace(quoted))); err == nil {
				moverOf(id).name = name
			}
		}
		content, _, _ := bytes.Cut(line, []byte{'#'})
		for statement := range bytes.SplitSeq(content, []byte{';'}) {
			if words = model.SplitWords(words[:0], statement, `"{}\`); len(words) == 0 || b.Err != nil {
				continue
			}
			command, at, timed := words, time.Duration(0), false
			if len(words) > 3 && (model.IsKeyword(words[0], "$ns_") || model.IsKeyword(words[0], "$ns")) && model.IsKeyword(words[1], "at") {
				command, at, timed = words[3:], b.ParseTime(words[2]), true
			}
			id, isNode := ns2Node(command[0])
			switch {
			case model.IsKeyword(command[0], "$god_"), len(command) > 1 && model.IsKeyword(command[0], "set") && model.IsKeyword(command[1], "god_"):
				b.Omit("$god_ lines, which hold hop counts")
			case isNode && len(command) == 3 && model.IsKeyword(command[1], "random-motion") && model.IsKeyword(command[2], "0"):
				moverOf(id)
			case isNode && addOrder(b, moverOf(id), command[1:], at, timed):
				orders++
				b.WithinLimit(orders, model.MaxWaypoints, "waypoints")
			default:
				b.Fail("%s is not understood; a line either sets X_, Y_ or Z_ or gives a setdest, and no Tcl is run", model.Quote(line))
			}
		}
	}
	if b.Err != nil {
		return nil
	}
	sorted := make([]*mover, 0, len(movers))
	for _, mover := range movers {
		sorted = append(sorted, mover)
	}
	slices.SortFunc(sorted, func(x, y *mover) int { return model.CompareNames(x.Id, y.Id) })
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
	return id, ok && len(id) > 0 && id[0] != '$' && (model.IsKeyword(variable, "$node") || model.IsKeyword(variable, "$n"))
}

// addOrder reports whether the words are a command to a node.
func addOrder(b *model.Builder, m *mover, words [][]byte, at time.Duration, timed bool) bool {
	o := order{at: at}
	switch n := len(words); {
	case n == 3 && model.IsKeyword(words[0], "set"):
		axis := slices.IndexFunc([]string{"X_", "Y_", "Z_"}, func(name string) bool { return model.IsKeyword(words[1], name) })
		if axis < 0 {
			return false
		}
		o.axis, o.to[axis] = int8(axis), model.Number(b, words[2], "the coordinate")
		if !timed {
			m.start[axis], m.placed[axis] = o.to[axis], true
		}
	case (n == 4 || n == 5) && model.IsKeyword(words[0], "setdest"):
		o.axis, timed = int8(2-n), true
		for i, word := range words[1 : n-1] {
			o.to[i] = model.Number(b, word, "the coordinate")
		}
		if o.speed = model.Number(b, words[n-1], "the speed"); o.speed < 0 {
			b.Fail("the speed is negative: %g", o.speed)
		}
	default:
		return false
	}
	if farthest := max(math.Abs(o.to[0]), math.Abs(o.to[1]), math.Abs(o.to[2])); farthest > model.MaxCoordinate {
		b.Fail("the coordinate %g is past the limit of %g", farthest, model.MaxCoordinate)
	}
	if o.to[2] != 0 {
		b.Remark(heightNote)
	}
	if timed {
		m.orders = append(m.orders, o)
	}
	return true
}

// Follow turns orders into a track. A script that comes with a CORE file has the device's place on the canvas, and
// there a speed of zero is a jump, not a stop.
func Follow(b *model.Builder, node int, m *mover, canvas *model.Waypoint) {
	slices.SortStableFunc(m.orders, func(x, y order) int { return cmp.Compare(x.at, y.at) })
	here := startOf(b, m, canvas)
	var (
		now  time.Duration
		move order // the one under way, if it has a speed
	)
	mark := func() { b.AddWaypoint(node, model.Waypoint{At: now, X: here[0], Y: here[1]}) }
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
			b.Count("taken as a stop, as in ns-2: setdest to another place at speed 0, which CORE would take as a jump")
		}
	}
	advance(model.MaxTime)
}

// startOf is where a node stands before its first order.
func startOf(b *model.Builder, m *mover, canvas *model.Waypoint) [3]float64 {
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
		b.Count("started at 0: nodes whose X_ or Y_ is never set")
	}
	return start
}
