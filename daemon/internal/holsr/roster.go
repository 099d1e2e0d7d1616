package holsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
)

const (
	// goneIntervals is how many TC intervals a member is announced as gone.
	goneIntervals = 12
	// maxDepartures bounds each of a head's lists of former members.
	maxDepartures = 256
)

// A roster is a head's memory of the members that it had.
type roster struct {
	cluster, subnet departures
	// next is when the first departure is forgotten, or 0.
	next time.Duration
}

// departures follows a list of addresses, and remembers those that leave it.
type departures struct {
	present list
	left    []departure
}

type departure struct {
	address netip.Addr
	until   time.Duration
}

// follow takes the present list, and returns the addresses that have left it
// within hold, the earliest first.
func (d *departures) follow(now, hold time.Duration, present list) []departure {
	d.left = slices.DeleteFunc(d.left, func(old departure) bool {
		_, back := present.find(hostEntry(old.address).Prefix)
		return back || old.until < now
	})
	zip(d.present, present, func(was, is *entry) {
		if is == nil && len(d.left) < maxDepartures {
			d.left = append(d.left, departure{was.Addr(), now + hold})
		}
	})
	d.present = present
	return d.left
}

// recall is follow for one of the level's lists. It has routes computed again
// when the answer runs out.
func (l *level) recall(d *departures, hold time.Duration, present list) (addresses []netip.Addr) {
	left := d.follow(l.node.Now(), hold, present)
	if len(left) > 0 && (l.roster.next == 0 || left[0].until < l.roster.next) {
		l.roster.next = left[0].until
		l.wakeAfter(l.roster.next)
	}
	for _, old := range left {
		addresses = append(addresses, old.address)
	}
	return addresses
}

// recentlyLeft lists the nodes that have just left the cluster and are still in reach.
// Their old head speaks for them until a new one has had time to. It refuses those
// out of reach for as long, or a packet would bounce between it and a head above
// that has missed the update.
func (l *level) recentlyLeft(t *olsr.Table) (still list) {
	var present list
	for _, a := range l.cluster().list {
		present = append(present, hostEntry(a))
	}
	for _, a := range l.recall(&l.roster.cluster, l.node.Config().TCInterval, present.sort()) {
		if _, ok := l.in.Path(a); ok {
			still = append(still, hostEntry(a))
		} else {
			t.Refuse(olsr.HostPrefix(a))
		}
	}
	return still
}

// departed takes the members that the head's subnets now hold, and lists those
// that they held lately.
func (l *level) departed(present list) []netip.Addr {
	return l.recall(&l.roster.subnet, goneIntervals*l.node.Config().TCInterval, present)
}
