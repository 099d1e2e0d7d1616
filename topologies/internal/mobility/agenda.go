package mobility

// An appointment is a crossing, or the renewal of node A's stretch.
type appointment struct {
	Crossing
	renewal bool
	// rank orders the crossings that one pair makes within one microsecond.
	rank   int
	serial uint64
}

// before puts crossings ahead of the renewals of the same time, so that a
// renewal sees every pair's present band.
func (p *appointment) before(q *appointment) bool {
	switch {
	case p.At != q.At:
		return p.At < q.At
	case p.renewal != q.renewal:
		return q.renewal
	case p.rank != q.rank:
		return p.rank < q.rank
	}
	return p.serial < q.serial
}

// An agenda is a binary heap. Package container/heap would allocate for each item.
type agenda []appointment

func (a *agenda) add(item appointment) {
	*a = append(*a, item)
	h, i := *a, len(*a)-1
	for ; i > 0 && item.before(&h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = item
}

func (a *agenda) take() appointment {
	h, last := *a, len(*a)-1
	first, i := h[0], 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&h[last]) {
			break
		}
		h[i] = h[child]
	}
	h[i], *a = h[last], h[:last]
	return first
}
