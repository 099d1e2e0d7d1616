package trees

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/prefix"
	"github.com/meshbed/meshbed/daemon/wire"
)

// A superPlan is what a root has worked out from its database.
type superPlan struct {
	// trees are the other trees that it can reach, nearest first.
	trees []superPath
	// nodes counts the nodes of those and of its own.
	nodes int
	// contacts are those that the exits were made for.
	contacts []contact
	// notBefore spaces the computations out while the database is changing.
	notBefore time.Duration
}

type superPath struct {
	root netip.Addr
	// first is the adjacent tree on the way.
	first    netip.Addr
	distance int
}

func (s *superNode) update() {
	s.updateNeighbours()
	s.updateRecords()
	if (s.stale || !slices.Equal(s.plan.contacts, s.leaves.best)) && !s.holds(s.plan.notBefore) {
		s.stale = false
		s.plan = superPlan{trees: s.search(), contacts: s.leaves.best, notBefore: s.node.Now() + s.interval/10}
		s.assignExits()
	}
}

func (s *superNode) topologyOf(root netip.Addr) superTC {
	if r := s.records[recordKey{root, wire.TypeSuperTC}]; r != nil {
		return r.superTC
	}
	return superTC{}
}

func (s *superNode) contentOf(root netip.Addr) superHNA {
	if r := s.records[recordKey{root, wire.TypeSuperHNA}]; r != nil {
		return r.superHNA
	}
	return superHNA{}
}

// search finds the shortest ways to the other roots. A link counts only if both
// ends list it, so that the records of a former root do no harm while they last.
func (s *superNode) search() (settled []superPath) {
	nearer := func(a, b superPath) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), a.root.Compare(b.root), a.first.Compare(b.first))
	}
	done := map[netip.Addr]bool{}
	for queue := []superPath{{root: s.self}}; len(queue) > 0; {
		here := queue[0]
		if queue = queue[1:]; done[here.root] {
			continue
		}
		done[here.root] = true
		topology := s.topologyOf(here.root)
		if here.root != s.self {
			if settled = append(settled, here); topology.flags&stubBit != 0 {
				continue
			}
		}
		for _, arc := range topology.arcs {
			if done[arc.root] || !slices.ContainsFunc(s.topologyOf(arc.root).arcs, func(back superArc) bool { return back.root == here.root }) {
				continue
			}
			next := superPath{arc.root, cmp.Or(here.first, arc.root), here.distance + int(arc.distance)}
			at, _ := slices.BinarySearchFunc(queue, next, nearer)
			queue = slices.Insert(queue, at, next)
		}
	}
	return settled
}

// assignExits sends each destination outside the tree toward the nearest tree that has it.
func (s *superNode) assignExits() {
	own := s.contentOf(s.self)
	s.plan.nodes = int(own.nodes)
	taken := make(map[netip.Prefix]bool, s.listed)
	for _, p := range own.prefixes {
		taken[p] = true
	}
	byTree := map[netip.Addr][]netip.Prefix{}
	for _, path := range s.plan.trees {
		content := s.contentOf(path.root)
		s.plan.nodes += int(content.nodes)
		for _, p := range content.prefixes {
			if !taken[p] {
				taken[p], byTree[path.first] = true, append(byTree[path.first], p)
			}
		}
	}
	var list []exit
	var remote []netip.Prefix
	for _, c := range s.plan.contacts {
		if prefixes := byTree[c.tree]; len(prefixes) > 0 {
			list, remote = append(list, newExit(c.tree, c.leaf, sorted(prefixes))), append(remote, prefixes...)
		}
	}
	s.setExits(exits{list: list})
	if upward := s.upward(own.prefixes, remote); !slices.Equal(upward, s.members.roster.upward) {
		s.members.roster.upward = upward
		s.sendSoon()
	}
	if s.Threshold > 0 {
		s.changed()
	}
}

// upward picks the remote destinations that a member's default route would not
// bring to the root: networks, since that route yields to a host's own uplink,
// and the addresses that a network's route would draw away.
func (s *superNode) upward(local, remote []netip.Prefix) (named []netip.Prefix) {
	networks := prefix.NewSet(slices.DeleteFunc(slices.Concat(local, remote), netip.Prefix.IsSingleIP))
	mesh := prefix.NewSet(s.node.Config().MeshPrefixes)
	for _, p := range remote {
		if around := networks.Around(p); !p.IsSingleIP() || around >= 0 && around >= mesh.Longest(p) || len(mesh.Prefixes()) > 0 && mesh.Longest(p) < 0 {
			named = append(named, p)
		}
	}
	return sorted(named)
}
