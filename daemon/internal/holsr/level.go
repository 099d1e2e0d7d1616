package holsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	// recordHellos is how many HELLO intervals a node remembers a head that it left.
	recordHellos = 5
	// retractions is the number of CIAs that tell of a lost head.
	retractions = 3
)

// A level is a node's part in the cluster of one radio level.
type level struct {
	node *olsr.Node
	in   *olsr.Instance
	// addresses and subnets are those of the node's interfaces on this level.
	addresses []netip.Addr
	subnets   []netip.Prefix

	// heading says that the node is this level's head, and seq counts its CIAs.
	heading  bool
	seq      uint16
	election election
	// lastCIA is the last CIA that named a head, and retractions counts those that
	// are still to take it back.
	lastCIA     cia
	retractions int
	// moved notes that the next HELLO is the first in a new cluster.
	moved bool
	// scoped notes that the hooks of a cluster are plugged in.
	scoped bool

	members members
	claims  claims
	scratch list
	// announcer is nil on a node that has one level.
	announcer *announcer
	repair    repair
	roster    roster
	timer     *olsr.Timer
}

func newLevel(node *olsr.Node, number int) *level {
	l := &level{node: node}
	var indexes []int
	for i, in := range node.Config().Interfaces {
		if in.Level != number {
			continue
		}
		indexes, l.addresses = append(indexes, i), append(l.addresses, in.Address)
		if in.Subnet.IsValid() {
			l.subnets = append(l.subnets, in.Subnet)
		}
	}
	l.in = node.AddInstance(l.addresses[0], indexes...)
	l.election.hold = recordHellos * node.Config().HelloInterval
	l.timer = node.NewTimer(l.expire)
	node.NewTimer(l.resume).Set(node.Now())
	l.in.Handle(wire.TypeCIA, olsr.OneHop, l.receiveCIA)
	l.in.Handle(wire.TypeHTC, olsr.Flooded, l.receiveHTC)
	return l
}

// head is the address of the cluster's head, or zero where there is none.
func (l *level) head() netip.Addr { return l.election.chosen.head }

// leaf reports whether the node relays for nobody, as one in fast mode does. It
// names no head, so that whichever cluster it passes takes it in at once.
func (l *level) leaf() bool { return !l.heading && l.in.Willingness() == olsr.WillNever }

// resume runs once, at the start. A node that has neighbours by then was
// reconfigured, and has lost what CIAs and HTCs had told it.
func (l *level) resume() {
	if !slices.ContainsFunc(l.in.Neighbours(), (*olsr.Neighbour).Symmetric) || l.announcer == nil && !l.in.Paced() {
		return
	}
	l.plug()
	l.lastCIA, l.retractions = cia{head: l.in.Main()}, retractions
	l.repair.joinRequests = 1
	l.sendRequests()
}

func (l *level) setHeading(heading bool) {
	if l.heading != heading {
		l.heading, l.roster = heading, roster{}
		l.elect()
	}
}

func (l *level) receiveCIA(r *olsr.Received) error {
	c, err := parseCIA(r.Family(), r.Body())
	if err != nil || r.Sender == nil || r.Sender.Address() != r.Originator() {
		return err
	}
	if c.distance == lostHead && l.head().IsValid() {
		l.in.Hello.Reset() // a neighbour without a head should not wait out a long interval
	}
	l.plug()
	inside := l.inside(r.Sender)
	matters := l.election.hear(offer{c, r.Originator(), l.node.Now() + r.Vtime().Duration()})
	if inside != l.inside(r.Sender) {
		l.borderMoved()
		if r.Sender.Selector() && !l.heading {
			l.in.TC.SendSoon() // it is how the head learns of this member
		}
	}
	if matters {
		l.elect()
	}
	return nil
}

// elect chooses the head anew, and follows what that changes.
func (l *level) elect() {
	e := &l.election
	was, parent := e.chosen, e.parent
	if l.heading {
		e.adopt(l.node.Now(), cia{head: l.in.Main(), seq: l.seq}, netip.Addr{})
	} else {
		e.leaf = l.leaf()
		e.choose(l.node.Now(), l.linkCost)
	}
	l.wakeAfter(e.nextExpiry())
	if e.chosen.head != was.head {
		l.changeCluster()
	}
	if e.chosen.head != was.head || e.chosen.distance != was.distance {
		l.in.Hello.Reset()
		l.in.Hello.SendSoon()
	}
	if e.parent != parent {
		l.node.RoutesChanged()
	}
}

// linkCost judges the way to the head through a neighbour.
func (l *level) linkCost(o offer) (uint32, bool) {
	nb := l.in.Neighbour(o.from)
	if nb == nil || nb.BestLink() == nil || l.node.Owns(o.head) || o.distance > 0 && nb.Willingness() == olsr.WillNever {
		return 0, false
	}
	return nb.BestLink().Cost(), true
}

func (l *level) changeCluster() {
	l.plug()
	l.node.SetHead(l.in.Level(), l.head())
	l.setPathRules()
	l.borderMoved()
	l.moved = true
}

// sendCIA follows each HELLO. The first in a new cluster is followed in turn by
// all that the node has to say, which its neighbours will now relay.
func (l *level) sendCIA(iface int, timing olsr.Timing) {
	l.expireOffers()
	if l.heading {
		l.seq++
		l.election.chosen.seq = l.seq
	}
	var c cia
	if l.head().IsValid() && !l.leaf() {
		c = l.election.chosen
		l.lastCIA, l.retractions = c, retractions
	} else if l.retractions > 0 {
		l.retractions--
		c = cia{l.lastCIA.head, l.lastCIA.seq, lostHead}
	}
	if c.head.IsValid() {
		var buf [ciaHeaderLen + 16]byte
		l.in.Send(iface, olsr.Outgoing{Type: wire.TypeCIA, Validity: timing.Validity, TTL: 1, Body: c.append(buf[:0]), Urgent: true})
	}
	if l.moved {
		l.moved = false
		l.repeatAll()
		l.askAll()
	}
}

// repeatAll sends each of the node's flooded messages soon.
func (l *level) repeatAll() {
	l.in.TC.SendSoon()
	l.in.MID.SendSoon()
	l.in.HNA.SendSoon()
	if l.announcer != nil {
		l.announcer.repeat()
	}
}

// wakeAfter has expire called once a time has passed.
func (l *level) wakeAfter(until time.Duration) {
	if until != olsr.Never {
		l.timer.NoLaterThan(until + 1)
	}
}

func (l *level) expireOffers() {
	offers := len(l.election.offers)
	if !l.election.expire(l.node.Now()) {
		return
	}
	if len(l.election.offers) < offers {
		l.borderMoved()
	}
	l.elect()
}

func (l *level) expire() {
	now := l.node.Now()
	l.expireOffers()
	changed, next := l.claims.expire(now)
	if changed || l.roster.next < now && l.roster.next > 0 {
		l.roster.next = 0
		l.node.RoutesChanged()
	}
	if l.roster.next > 0 {
		l.wakeAfter(l.roster.next)
	}
	l.wakeAfter(min(next, l.election.nextExpiry()))
}
