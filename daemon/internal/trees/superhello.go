package trees

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// A superNode is a root's part in OLSR among the roots (paper §4.2).
type superNode struct {
	*forest
	// term tells this time as a root from the node's earlier ones.
	term uint16
	// neighbours has one for each contact, in their order.
	neighbours []*superNeighbour
	database
	plan superPlan
}

func newSuperNode(f *forest) *superNode {
	return &superNode{forest: f, term: randomNumber(f.node), database: database{records: map[recordKey]*record{}}}
}

// A superNeighbour is the root of an adjacent tree.
type superNeighbour struct {
	contact
	hello superHello
	until time.Duration
	// heard: its Super-Hello holds. symmetric: that lists us.
	heard, symmetric bool
	// mpr: we chose it. selector: it chose us.
	mpr, selector bool
}

// The states of a link between roots.
const (
	superHeard = iota
	superSymmetric
	superMPR
)

type superHello struct {
	term     uint16
	forwards bool
	links    []superLink
}

type superLink struct {
	root  netip.Addr
	state uint8
}

func (h superHello) append(body []byte) []byte {
	willingness := byte(olsr.WillNever)
	if h.forwards {
		willingness = olsr.WillDefault
	}
	body = append(bigEndian.AppendUint16(body, h.term), willingness, byte(len(h.links)))
	for _, link := range h.links {
		body = append(wire.AppendAddr(body, link.root), link.state)
	}
	return pad(body)
}

func (r *reader) superHello() superHello {
	h := superHello{term: r.uint16(), forwards: forwards(r.uint8())}
	for range r.uint8() {
		h.links = append(h.links, superLink{r.addr(), r.uint8()})
	}
	return h
}

// state returns what a Super-Hello says of a root, or -1.
func (h superHello) state(root netip.Addr) int {
	if at := slices.IndexFunc(h.links, func(l superLink) bool { return l.root == root }); at >= 0 {
		return int(h.links[at].state)
	}
	return -1
}

func (s *superNode) neighbour(root netip.Addr) *superNeighbour {
	if at := slices.IndexFunc(s.neighbours, func(n *superNeighbour) bool { return n.tree == root }); at >= 0 {
		return s.neighbours[at]
	}
	return nil
}

func (s *superNode) ownHello() superHello {
	h := superHello{term: s.term, forwards: forwards(s.in.Willingness())}
	size := s.node.Family().AddrLen()
	room := (s.in.MaxBody() - 3*size - 8) / (size + 1)
	for _, n := range s.neighbours {
		link := superLink{n.tree, superHeard}
		if n.mpr {
			link.state = superMPR
		} else if n.symmetric {
			link.state = superSymmetric
		}
		if n.heard && len(h.links) < room {
			h.links = append(h.links, link)
		}
	}
	return h
}

func (s *superNode) sendHellos(timing olsr.Timing) {
	content := s.ownHello().append(nil)
	for _, n := range s.neighbours {
		s.sendSuper(n.contact, wire.TypeSuperHello, timing.Validity, content)
	}
}

func (s *superNode) receiveHello(r *olsr.Received, body *reader) error {
	hello, n := body.superHello(), s.neighbour(r.Originator())
	if body.bad || n == nil {
		return body.err()
	}
	if hello.term != n.hello.term {
		// It has lost its database, and gets ours when the link is symmetric anew.
		n.symmetric = false
	}
	if !n.heard || hello.term != n.hello.term || hello.forwards != n.hello.forwards || !slices.Equal(hello.links, n.hello.links) {
		s.changed()
	}
	if hello.state(s.self) < superSymmetric {
		s.sendSoon()
	}
	n.hello, n.until = hello, s.validUntil(r)
	return nil
}

func (s *superNode) updateNeighbours() {
	before := s.ownHello()
	var current, joined []*superNeighbour
	for _, c := range s.leaves.best {
		n := s.neighbour(c.tree)
		if n == nil {
			n = &superNeighbour{until: -1}
			s.sendSoon()
		}
		state, was := n.hello.state(s.self), n.symmetric
		n.contact, n.heard = c, s.holds(n.until)
		n.symmetric, n.selector = n.heard && state >= superHeard, n.heard && state == superMPR
		if current = append(current, n); n.symmetric && !was {
			joined = append(joined, n)
		}
	}
	s.neighbours = current
	s.selectMPRs()
	if !slices.Equal(before.links, s.ownHello().links) {
		s.sendSoon()
	}
	for _, n := range joined {
		s.synchronise(n)
	}
}

// selectMPRs covers the roots that are two super-hops away, as RFC 3626 §8.3.1 does for nodes.
func (s *superNode) selectMPRs() {
	relays := map[netip.Addr][]*superNeighbour{}
	for _, n := range s.neighbours {
		n.mpr = false
		for _, link := range n.hello.links {
			near := s.neighbour(link.root)
			if n.symmetric && n.hello.forwards && link.state >= superSymmetric && link.root != s.self && (near == nil || !near.symmetric) {
				relays[link.root] = append(relays[link.root], n)
			}
		}
	}
	for _, candidates := range relays {
		if len(candidates) == 1 {
			candidates[0].mpr = true
		}
	}
	for {
		uncovered := map[*superNeighbour]int{}
		for _, candidates := range relays {
			if !slices.ContainsFunc(candidates, func(n *superNeighbour) bool { return n.mpr }) {
				for _, n := range candidates {
					uncovered[n]++
				}
			}
		}
		if len(uncovered) == 0 {
			return
		}
		slices.MaxFunc(s.neighbours, func(a, b *superNeighbour) int { return uncovered[a] - uncovered[b] }).mpr = true
	}
}
