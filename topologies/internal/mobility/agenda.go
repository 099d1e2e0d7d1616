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
// It is kept in pages: thousands of nodes in one place make millions of appointments,
// and to copy them all into a larger slice would take more memory at once than may be left.
type agenda struct {
	pages  []*[pageSize]appointment
	length int
}

const pageSize = 1 << 8

func (a *agenda) at(i int) *appointment { return &a.pages[uint(i)/pageSize][uint(i)%pageSize] }

func (a *agenda) add(item appointment) {
	i := a.length
	if a.length++; i == len(a.pages)*pageSize {
		a.pages = append(a.pages, new([pageSize]appointment))
	}
	for ; i > 0 && item.before(a.at((i-1)/2)); i = (i - 1) / 2 {
		*a.at(i) = *a.at((i - 1) / 2)
	}
	*a.at(i) = item
}

func (a *agenda) take() appointment {
	a.length--
	first, last, i := *a.at(0), a.at(a.length), 0
	for child := 1; child < a.length; i, child = child, 2*child+1 {
		if child+1 < a.length && a.at(child+1).before(a.at(child)) {
			child++
		}
		if !a.at(child).before(last) {
			break
		}
		*a.at(i) = *a.at(child)
	}
	*a.at(i) = *last
	return first
}
