package holsr

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
)

// A view is what one level's cluster offers beyond its own nodes, nearest first.
type view struct {
	networks []olsr.Announcement
	claims   []nearClaim
}

// A nearClaim is a claim with the way to its head.
type nearClaim struct {
	*claim
	path olsr.Path
}

// view puts the claim of the node's own head last: what the head also hears from
// within the cluster, it would send back.
func (l *level) view() view {
	v := view{networks: l.in.Announcements(l.wayTo)}
	for _, c := range l.claims.all {
		if len(c.entries) == 0 || c.head == l.head() {
			continue
		}
		if path, ok := l.wayTo(c.head); ok {
			v.claims = append(v.claims, nearClaim{c, path})
		}
	}
	slices.SortStableFunc(v.claims, func(a, b nearClaim) int { return cmp.Compare(a.path.Cost, b.path.Cost) })
	if c := l.claims.of(l.head()); c != nil {
		if path, ok := l.wayUp(); ok {
			v.claims = append(v.claims, nearClaim{c, path})
		}
	}
	return v
}

// fill makes the node's table, and from the same facts its HTCs. For one prefix
// a lower level wins, so a packet that has turned downward never turns up again.
func (h *hierarchy) fill(t *olsr.Table) {
	for _, l := range slices.Backward(h.levels) {
		t.AddHosts(l.in)
	}
	var buf [4]view
	views := buf[:0]
	var subnets, absent []netip.Prefix
	for _, l := range h.levels[:h.top+1] {
		v := l.view()
		views = append(views, v)
		if !l.head().IsValid() {
			t.AddNetworks(l.in)
		}
		t.AddAnnounced(v.networks)
		for _, c := range v.claims {
			for _, e := range c.entries {
				if e.kind == gone {
					absent = append(absent, e.Prefix)
					continue
				}
				t.Add(e.Prefix, c.path)
				if e.kind == subnet {
					subnets = append(subnets, e.Prefix)
				}
			}
		}
		if l.heading {
			refuse(t, l.subnets)
			subnets = append(subnets, l.subnets...)
		}
	}
	refuse(t, absent)
	h.routeRest(t, h.meshOutside(prefix.NewSet(subnets)), len(views[h.top].claims) > 0)
	if len(h.levels) > 1 {
		h.announce(t, views)
	}
}

func refuse(t *olsr.Table, prefixes []netip.Prefix) {
	for _, p := range prefixes {
		t.Refuse(p)
	}
}

// meshOutside lists the mesh's prefixes that no subnet answers for.
func (h *hierarchy) meshOutside(subnets prefix.Set) []netip.Prefix {
	mesh := h.node.Config().MeshPrefixes
	if len(subnets.Prefixes()) == 0 {
		return mesh
	}
	return slices.DeleteFunc(slices.Clone(mesh), func(p netip.Prefix) bool { return subnets.Longest(p) >= 0 })
}

// routeRest sends what is unknown toward the head. The summit of a hierarchy
// knows the whole mesh, and refuses the rest of it: a gateway's default route
// would only lead such a packet back to a head.
func (h *hierarchy) routeRest(t *olsr.Table, mesh []netip.Prefix, hasClaims bool) {
	top := h.levels[h.top]
	if path, ok := top.wayUp(); ok {
		for _, p := range mesh {
			t.Add(p, path)
		}
		t.Add(netip.PrefixFrom(top.in.Main(), 0), path)
	} else if h.top > 0 || hasClaims {
		refuse(t, mesh)
	}
}
