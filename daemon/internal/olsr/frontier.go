package olsr

// A frontier gives the nodes that a search has reached, cheapest first. Where
// all arcs cost the same they arrive in that order, and a plain queue does.
type frontier struct {
	// keys pack a cost, a first hop and an id, in that order of weight.
	keys   []uint64
	next   int
	isHeap bool
}

const (
	idBits      = 20
	viaBits     = 14
	maxPathCost = 1<<(64-idBits-viaBits) - 1
)

func (f *frontier) reset(isHeap bool) { *f = frontier{keys: f.keys[:0], isHeap: isHeap} }

func (f *frontier) push(node id, l label) {
	f.keys = append(f.keys, l.rank()<<idBits|uint64(node))
	if !f.isHeap {
		return
	}
	for i := len(f.keys) - 1; i > 0 && f.keys[i] < f.keys[(i-1)/2]; i = (i - 1) / 2 {
		f.keys[i], f.keys[(i-1)/2] = f.keys[(i-1)/2], f.keys[i]
	}
}

func (f *frontier) pop() (node id, cost uint32, ok bool) {
	if f.next == len(f.keys) {
		return none, 0, false
	}
	key := f.keys[f.next]
	if f.isHeap {
		f.removeTop()
	} else {
		f.next++
	}
	return id(key & (1<<idBits - 1)), uint32(key >> (idBits + viaBits)), true
}

func (f *frontier) removeTop() {
	keys := f.keys[:len(f.keys)-1]
	f.keys[0], f.keys = f.keys[len(keys)], keys
	for i, child := 0, 1; child < len(keys); i, child = child, 2*child+1 {
		if child+1 < len(keys) && keys[child+1] < keys[child] {
			child++
		}
		if keys[i] <= keys[child] {
			return
		}
		keys[i], keys[child] = keys[child], keys[i]
	}
}
