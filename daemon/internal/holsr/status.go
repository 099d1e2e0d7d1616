package holsr

import (
	"net/netip"
	"slices"
)

// levelStatus describes the node's place on one level.
type levelStatus struct {
	Level int `json:"level"`
	// Role is head, member, or flat where no head is in reach.
	Role     string     `json:"role"`
	Head     netip.Addr `json:"head,omitzero"`
	Distance int        `json:"distance"`
	// Members are the cluster's other nodes, as of the last routes.
	Members []netip.Addr `json:"members,omitempty"`
	// Sent is the node's own HTC on this level, and Heard holds those of others.
	Sent  *claimStatus  `json:"htc_sent,omitempty"`
	Heard []claimStatus `json:"htc_heard,omitempty"`
}

type claimStatus struct {
	From     netip.Addr     `json:"from"`
	Sequence uint16         `json:"sequence"`
	Subnets  []netip.Prefix `json:"subnets,omitempty"`
	Reached  []netip.Prefix `json:"reached,omitempty"`
	Gone     []netip.Prefix `json:"gone,omitempty"`
}

func describeClaim(from netip.Addr, seq uint16, entries list) claimStatus {
	var byKind [withdrawn][]netip.Prefix
	for _, e := range entries {
		byKind[e.kind] = append(byKind[e.kind], e.Prefix)
	}
	return claimStatus{from, seq, byKind[subnet], byKind[reached], byKind[gone]}
}

func (h *hierarchy) status() (levels []levelStatus) {
	for _, l := range h.levels {
		s := levelStatus{Level: l.in.Level(), Role: "flat", Head: l.head(), Distance: int(l.election.chosen.distance)}
		if l.heading {
			s.Role = "head"
		} else if s.Head.IsValid() {
			s.Role = "member"
		}
		s.Members = slices.SortedFunc(slices.Values(l.members.list), netip.Addr.Compare)
		if a := l.announcer; a != nil && len(a.sent) > 0 {
			sent := describeClaim(l.in.Main(), a.seq, a.sent)
			s.Sent = &sent
		}
		for _, c := range l.claims.all {
			s.Heard = append(s.Heard, describeClaim(c.head, c.seq, c.entries))
		}
		levels = append(levels, s)
	}
	return levels
}
