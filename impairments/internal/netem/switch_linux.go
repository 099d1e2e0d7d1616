package netem

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/vishvananda/netlink/nl"
)

// Handles of qdiscs. A handle also tells what the qdisc's drops mean.
const (
	htbRoot       uint32 = 1 << 16
	shaperRoot    uint32 = 2 << 16
	blackholeRoot uint32 = 3 << 16
)

// Each sender has up to three qdiscs for a receiver, numbered roles*place+role.
// Overheard frames have their own, so that they neither count as lost nor use
// up the link's rate.
const (
	addressed = iota
	overheard
	limiter
	roles = 4
)

// Tables of u32 rules.
const (
	// At a sender: who gets a copy, and who can be addressed.
	copies     uint32 = 1 << 20
	addressees uint32 = 2 << 20
	// At a receiver: the class of each sender.
	addressedClasses uint32 = 1 << 20
	overheardClasses uint32 = 2 << 20
	// maxPlace is the last place in a table.
	maxPlace = 0xfff
)

// Port describes one interface of a hub.
type Port struct {
	Ifindex int
	// Rate is how fast the port sends, in bits per second; zero means no limit.
	Rate int64
	// Queue is how many frames may wait for a rate.
	Queue int
}

// Link is the state of one direction between two ports, given by their numbers.
type Link struct {
	From, To      int
	Up            bool
	Delay, Jitter time.Duration
	Loss          float64
	// Rate is a further limit on this link alone.
	Rate int64
}

// Switch is the traffic control that forwards frames between the ports of a
// hub. It is not safe for concurrent use.
type Switch struct {
	*conn
	overhear bool
	// blackhole is a device that drops, and so counts, unicasts to ports out of range.
	blackhole int
	ports     []port
	// links holds every link that has been up. Its qdiscs stay when it goes
	// down, to deliver what they hold and to keep their counts.
	links map[[2]int]*link
	// flushed counts the frames that were taken out of senders' queues.
	flushed uint64
}

type port struct {
	Port
	fanOut             filters
	receivers, senders uint32
	// delayStage is the device on which links with a rate of their own are
	// delayed, before they queue at the port. It is 0 until the first needs it.
	delayStage int
}

type link struct {
	Link
	// The link's place in the tables of its sender and of its receiver.
	outPlace, inPlace uint32
	// device has the qdiscs of its loss and delay: the receiver's port or,
	// from the time when the link first has a rate, that port's delay stage.
	device int
}

// Open sets up the hub that a descriptor names, with every link down. With
// overhear, a unicast frame reaches every port in range.
func Open(namespace int, ports []Port, overhear bool) (*Switch, error) {
	c, err := dial(namespace)
	if err != nil {
		return nil, err
	}
	s := newSwitch(c, ports, overhear)
	if err := c.flush(); err != nil {
		return nil, errors.Join(explain(err), c.Close())
	}
	return s, nil
}

func newSwitch(c *conn, ports []Port, overhear bool) *Switch {
	s := &Switch{conn: c, overhear: overhear, blackhole: 2, links: make(map[[2]int]*link)}
	for _, p := range ports {
		s.ports = append(s.ports, port{Port: p})
		s.blackhole = max(s.blackhole, p.Ifindex+1)
	}
	s.addQueue(s.blackhole, blackholeRoot, impairment{loss: 1, limit: 1})
	for p := range ports {
		s.addSender(p)
		s.addReceiver(p, ports[p].Ifindex)
	}
	return s
}

// FanOut returns the device that a port's frames reach once they have left its queue.
func (s *Switch) FanOut(p int) int { return s.ports[p].fanOut.device }

// queue is the setting of a queue with a rate. The frame being sent is in it.
func (s *Switch) queue(p int, rate int64) impairment {
	return impairment{rate: rate, limit: s.ports[p].Queue + 1}
}

// shaper is the device of a sender's queue, if its radio has a rate.
func (s *Switch) shaper(p int) int { return s.blackhole + 2 + 2*p }

func (s *Switch) addSender(p int) {
	out := filters{s.conn, s.ports[p].Ifindex, ingress}
	s.addIngress(out.device)
	if rate := s.ports[p].Rate; rate > 0 {
		shaper := s.shaper(p)
		s.addQueue(shaper, shaperRoot, s.queue(p, rate))
		out.add(rule{handle: 1, action: redirect(shaper)})
		out.device = shaper + 1
		s.addIngress(out.device)
	}
	s.ports[p].fanOut = out
	// Receivers know a sender by its address, so a frame with another address
	// must not reach them: it would arrive unimpaired.
	copied := sentBy(p)
	if !s.overhear {
		copied = append(copied, isGroup(true))
	}
	out.addTable(copies, 1)
	out.addTable(addressees, 1)
	out.add(rule{handle: 1, keys: copied, jump: copies})
	out.add(rule{handle: 2, keys: append(sentBy(p), isGroup(false)), jump: addressees})
	out.add(rule{handle: 3, keys: []nl.TcU32Key{isGroup(false)}, action: redirect(s.blackhole)})
}

// addReceiver lets a device tell apart the senders of the frames for a port.
func (s *Switch) addReceiver(p int, device int) {
	in := filters{s.conn, device, htbRoot}
	s.addHTB(device)
	in.addTable(addressedClasses, buckets)
	in.add(rule{handle: 1, keys: []nl.TcU32Key{isGroup(true)}, jump: addressedClasses})
	in.add(rule{handle: 2, keys: meantFor(p), jump: addressedClasses})
	if s.overhear {
		in.addTable(overheardClasses, buckets)
		in.add(rule{handle: 3, jump: overheardClasses})
	}
}

// delayStage returns the device in front of a port, and makes it if need be.
func (s *Switch) delayStage(p int) int {
	at := &s.ports[p]
	if at.delayStage == 0 {
		at.delayStage = s.shaper(p) + 2*len(s.ports)
		s.addPair(at.delayStage, func() { s.addReceiver(p, at.delayStage) })
		s.addIngress(at.delayStage + 1)
		filters{s.conn, at.delayStage + 1, ingress}.add(rule{handle: 1, action: redirect(s.ports[p].Ifindex)})
	}
	return at.delayStage
}

// Set puts links into the given states, one after the other.
func (s *Switch) Set(links ...Link) error {
	for _, l := range links {
		if err := s.set(l); err != nil {
			return errors.Join(err, s.flush())
		}
	}
	return s.flush()
}

// set queues the requests that take a link to the given state.
func (s *Switch) set(to Link) error {
	key := [2]int{to.From, to.To}
	l, known := s.links[key]
	if !to.Up {
		if known && l.Up {
			l.Up = false
			s.ports[l.From].fanOut.remove(copies | l.outPlace)
			s.ports[l.From].fanOut.remove(addressees | l.outPlace)
		}
		return nil
	}
	if !known {
		from, at := &s.ports[to.From], &s.ports[to.To]
		if max(from.receivers, at.senders) == maxPlace {
			return fmt.Errorf("on netem a radio can meet at most %d others; use the air medium", maxPlace)
		}
		from.receivers++
		at.senders++
		l = &link{outPlace: from.receivers, inPlace: at.senders}
		s.links[key] = l
	}
	was, wasOn, port := l.Link, l.device, s.ports[to.To].Ifindex
	l.Link, l.device = to, cmp.Or(wasOn, port)
	if to.Rate > 0 {
		l.device = s.delayStage(to.To)
	}
	moved := l.device != wasOn
	if moved || was.Delay != to.Delay || was.Jitter != to.Jitter || was.Loss != to.Loss {
		s.impair(l, moved)
	}
	if was.Rate != to.Rate {
		s.setClass(l, port, limiter, s.queue(l.From, l.Rate), moved)
	}
	if moved || !was.Up {
		s.connect(l)
	}
	if moved && l.device != port {
		// What the port's own qdiscs still hold of this link is delivered, and they get no more.
		s.classify(l, port, addressedClasses, limiter)
		if known && s.overhear {
			filters{s.conn, port, htbRoot}.remove(l.place(overheardClasses))
		}
	}
	return nil
}

func (l *link) number(role uint32) uint32 { return roles*l.inPlace + role }

// place is the handle of the link's rule in a table of its receiver.
func (l *link) place(table uint32) uint32 { return table | bucketOf(l.From) | l.inPlace }

// impair sets the link's loss, delay and jitter.
func (s *Switch) impair(l *link, fresh bool) {
	set := func(role, table uint32) {
		s.setClass(l, l.device, role, impairment{delay: l.Delay, jitter: l.Jitter, loss: l.Loss, limit: inFlight}, fresh)
		if fresh {
			s.classify(l, l.device, table, role)
		}
	}
	set(addressed, addressedClasses)
	if s.overhear {
		set(overheard, overheardClasses)
	}
}

// setClass sets the link's qdisc of one role, which hangs straight under a class of a device's HTB.
func (s *Switch) setClass(l *link, device int, role uint32, to impairment, fresh bool) {
	class := htbRoot | l.number(role)
	if fresh {
		s.addClass(device, class)
	}
	s.setNetem(device, l.number(role)<<16, class, to)
}

// classify sends the link's frames, of those that a device looks up in a table, to the qdisc of a role.
func (s *Switch) classify(l *link, device int, table, role uint32) {
	filters{s.conn, device, htbRoot}.add(rule{handle: l.place(table), keys: sentBy(l.From), class: htbRoot | l.number(role)})
}

// connect lets the sender's frames reach the receiver.
func (s *Switch) connect(l *link) {
	out := s.ports[l.From].fanOut
	out.add(rule{handle: copies | l.outPlace, action: mirror(l.device)})
	// With overhearing the addressee already has its copy, and this rule only
	// keeps the frame from the blackhole.
	direct := rule{handle: addressees | l.outPlace, keys: meantFor(l.To)}
	if !s.overhear {
		direct.action = redirect(l.device)
	}
	out.add(direct)
}

// Flush drops the frames that wait in a sender's queue.
func (s *Switch) Flush(p int) error {
	if s.ports[p].Rate == 0 {
		return nil
	}
	waiting, err := s.backlog(s.shaper(p))
	if err != nil || waiting == 0 {
		return err
	}
	// A device that goes down resets its qdisc, which counts no drops for that.
	s.flushed += waiting
	s.setUp(s.shaper(p), false)
	s.setUp(s.shaper(p), true)
	return s.flush()
}
