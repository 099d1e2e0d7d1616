package forwarding

// Reach counts ordered pairs of live nodes.
type Reach struct {
	// Pairs are all of them.
	Pairs int64
	// Joined pairs have a chain of two-way links and live nodes between them.
	Joined int64
	// Arriving pairs are the joined ones whose forwarding path arrives.
	Arriving int64
	// Looping pairs have a forwarding path that never ends.
	Looping int64
}

// What becomes of a packet from a node, where that is not its count of hops.
const (
	lost int32 = -1 - iota
	looping
	unvisited
	onTrail
)

// survey remembers the outcome for each destination, so that only those whose
// routes changed are walked again.
type survey struct {
	graphChanged bool
	stale        []bool
	anyStale     bool
	toward       []Reach
	total        Reach
	// component labels each live node with the lowest node that it is joined to.
	component []int32
	live      int64
	// fate and trail are scratch space for one walk.
	fate, trail []int32
}

func newSurvey(nodes int) survey {
	return survey{
		graphChanged: true,
		stale:        make([]bool, nodes),
		toward:       make([]Reach, nodes),
		component:    make([]int32, nodes),
		fate:         make([]int32, nodes),
		trail:        make([]int32, 0, nodes),
	}
}

func (s *survey) touch(first, end int32) {
	for rank := first; rank < end; rank++ {
		s.stale[rank], s.anyStale = true, true
	}
}

// Reach follows a packet from every live node to the main address of every other.
func (n *Network) Reach() Reach {
	s := &n.survey
	n.labelComponents()
	if !s.anyStale {
		return s.total
	}
	s.anyStale, s.total = false, Reach{Pairs: s.live * (s.live - 1)}
	for rank, stale := range s.stale {
		if stale {
			s.stale[rank], s.toward[rank] = false, n.reachToward(int32(rank))
		}
		s.total.Joined += s.toward[rank].Joined
		s.total.Arriving += s.toward[rank].Arriving
		s.total.Looping += s.toward[rank].Looping
	}
	return s.total
}

// labelComponents brings the components up to date, and has every path walked again if they have changed.
func (n *Network) labelComponents() {
	s := &n.survey
	if !s.graphChanged {
		return
	}
	s.touch(0, int32(len(s.stale)))
	s.graphChanged, s.live, n.announced.stale = false, 0, true
	fill(s.component, nowhere)
	fill(s.fate, nowhere)
	for node := range int32(len(n.tables)) {
		if n.alive[node] && s.component[node] == nowhere {
			for _, member := range n.search(node, s.fate, s.trail) {
				s.component[member] = node
				s.live++
			}
		}
	}
}

func (n *Network) reachToward(rank int32) (reach Reach) {
	s := &n.survey
	destination := n.ranked[rank]
	if !n.alive[destination] {
		return reach
	}
	own := s.component[destination]
	for node, fate := range n.walk(rank) {
		if fate == 0 || s.component[node] == nowhere {
			continue
		}
		if fate == looping {
			reach.Looping++
		}
		if s.component[node] == own {
			reach.Joined++
			if fate > 0 {
				reach.Arriving++
			}
		}
	}
	return reach
}

// walk returns the fate of a packet from each node to one destination.
func (n *Network) walk(rank int32) []int32 {
	row := n.hostRoutes[int(rank)*len(n.tables):][:len(n.tables)]
	return n.follow(n.ranked[rank:rank+1], func(at int32) int32 { return n.step(at, row[at], rank) })
}

// follow returns the fate of a packet from each node to any of some ends, given
// who gets it next. Every node is visited once, since paths that meet share their end.
func (n *Network) follow(ends []int32, next func(at int32) int32) []int32 {
	fate := n.survey.fate
	fill(fate, unvisited)
	for _, end := range ends {
		fate[end] = 0
	}
	for start := range int32(len(fate)) {
		trail, at := n.survey.trail[:0], start
		for at != nowhere && fate[at] == unvisited {
			fate[at] = onTrail
			trail = append(trail, at)
			at = next(at)
		}
		outcome := lost
		if at != nowhere {
			outcome = fate[at]
		}
		if outcome == onTrail {
			outcome = looping
		}
		for i := len(trail) - 1; i >= 0; i-- {
			if outcome >= 0 {
				outcome++
			}
			fate[trail[i]] = outcome
		}
	}
	return fate
}

// step returns the node that gets a packet next, given the host route if there is one.
func (n *Network) step(node int32, chosen uint16, rank int32) int32 {
	t := &n.tables[node]
	for i := 0; chosen == 0; i++ {
		if i == len(t.networks) {
			return nowhere
		}
		if route := &t.networks[i]; route.first <= rank && rank < route.end {
			chosen = route.hop
		}
	}
	h := &t.hops[chosen-1]
	if h.onLink {
		return n.across(direction{h.from, n.facing(h.from, n.mainAddress(n.ranked[rank]))})
	}
	return h.next
}

// PathLengths adds up, over the joined pairs whose path arrives, the hops that
// it takes and the hops of the shortest chain of two-way links.
func (n *Network) PathLengths() (taken, shortest int64) {
	distance := make([]int32, len(n.tables))
	order := make([]int32, 0, len(n.tables))
	for rank, destination := range n.ranked {
		if !n.alive[destination] {
			continue
		}
		fill(distance, nowhere)
		fate := n.walk(int32(rank))
		for _, node := range n.search(destination, distance, order) {
			if fate[node] > 0 {
				taken += int64(fate[node])
				shortest += int64(distance[node])
			}
		}
	}
	return taken, shortest
}
