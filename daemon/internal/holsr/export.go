package holsr

import (
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
)

// announce sets the node's HTCs. On its top level it lists all that lies beneath
// it. In the clusters that it heads, the default route makes that needless but for
// exceptions.
func (h *hierarchy) announce(t *olsr.Table, views []view) {
	var beneath list
	for i, l := range h.levels[:h.top] {
		within := l.clusterEntries(views[i]).sort()
		var above list
		if len(l.subnets) > 0 || slices.ContainsFunc(within, entry.network) {
			above = h.above(i, views)
		}
		l.announcer.set(h.exceptions(within, slices.Concat(beneath, l.subnetEntries(), above)))
		beneath = l.summarise(slices.Concat(within, l.recentlyLeft(t), beneath).sort(), above)
	}
	h.levels[h.top].announcer.set(beneath)
	for _, idle := range h.levels[h.top+1:] {
		idle.announcer.set(nil)
	}
}

func (e entry) network() bool { return e.routed() && !e.IsSingleIP() }

// clusterEntries lists, in no order, the addresses of a level's cluster and all that its
// members announce.
func (l *level) clusterEntries(v view) (all list) {
	for _, a := range l.addresses {
		all = append(all, hostEntry(a))
	}
	for a := range l.in.Paths {
		if !l.head().IsValid() || l.isMember(l.in.MainOf(a)) {
			all = append(all, hostEntry(a))
		}
	}
	for _, gateway := range v.networks {
		for p := range gateway.Networks {
			all = append(all, entry{p, reached})
		}
	}
	for _, c := range v.claims {
		all = append(all, c.entries...)
	}
	return all
}

// above lists, in no order, what the node knows of from beyond a level that it
// heads.
func (h *hierarchy) above(index int, views []view) (all list) {
	for i := index + 1; i < len(h.levels); i++ {
		var v view
		if i <= h.top {
			v = views[i]
		}
		l := h.levels[i]
		if all = append(all, l.clusterEntries(v)...); l.heading {
			all = append(all, l.subnetEntries()...)
		}
	}
	for _, p := range h.node.Config().Announce {
		all = append(all, entry{p, reached})
	}
	return all
}

func (l *level) subnetEntries() (entries list) {
	for _, p := range l.subnets {
		entries = append(entries, entry{p, subnet})
	}
	return entries
}

// exceptions lists the destinations elsewhere that a prefix announced within the
// cluster would swallow. With them the longest prefix wins across clusters. A
// subnet that is also announced elsewhere is listed too, so that its head here
// names its members.
func (h *hierarchy) exceptions(within, elsewhere list) list {
	local := within.set(entry.network)
	if len(local.Prefixes()) == 0 {
		return nil
	}
	mesh := prefix.NewSet(h.meshOutside(within.set(func(e entry) bool { return e.kind == subnet })))
	return slices.DeleteFunc(elsewhere, func(e entry) bool {
		if same, ok := within.find(e.Prefix); ok && same.routed() {
			return !e.routed() || same.kind != subnet
		}
		around := local.Around(e.Prefix)
		return !e.routed() || around < 0 || around < mesh.Longest(e.Prefix)
	}).sort()
}

// summarise lets the head's subnets stand for what they hold (paper §II.C), except
// where another head's prefix would draw it away.
func (l *level) summarise(all, above list) list {
	if len(l.subnets) == 0 {
		return all
	}
	subnets, rivals := prefix.NewSet(l.subnets), above.set(entry.routed)
	implied := func(e entry) bool { return prefix.Implied(e.Prefix, subnets, rivals) }
	var summary, covered list
	for _, e := range all {
		// Heads that share a subnet have to hear of each other.
		if !e.routed() || !implied(e) || e.kind == subnet && rivals.Has(e.Prefix) {
			summary = append(summary, e)
		}
		if e.kind == reached && e.IsSingleIP() && subnets.Around(e.Prefix) >= 0 {
			covered = append(covered, e)
		}
	}
	summary = append(summary, l.subnetEntries()...)
	held := all.set(entry.routed)
	for _, a := range l.departed(covered) {
		if p := olsr.HostPrefix(a); implied(entry{Prefix: p}) && !rivals.Has(p) && held.Longest(p) < subnets.Longest(p) {
			summary = append(summary, entry{p, gone})
		}
	}
	return summary.sort()
}
