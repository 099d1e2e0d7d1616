package netem

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vishvananda/netlink/nl"

	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// Handles of qdiscs. A handle also tells what the qdisc's drops mean.
const (
	htbRoot    uint32 = 1 << 16
	shaperRoot uint32 = 2 << 16
	voidRoot   uint32 = 3 << 16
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

// wiring is the state of traffic control in a hub.
type wiring struct {
	*conn
	config *hub.Config
	// void is a device that drops, and so counts, unicasts to ports out of range.
	void  int
	ports []port
	// links holds every link that has been up. Its qdiscs stay when it goes
	// down, to deliver what they hold and to keep their counts.
	links map[[2]channel.Port]*link
	// flushed counts the frames that were taken out of senders' queues.
	flushed uint64
}

type port struct {
	fanOut             filters
	receivers, senders uint32
	// antechamber is the device on which links with a rate of their own are
	// delayed, before they queue at the port. It is 0 until the first needs it.
	antechamber int
}

type link struct {
	channel.Link
	// The link's place in the tables of its sender and of its receiver.
	outPlace, inPlace uint32
	// device has the qdiscs of its loss and delay: the receiver's port or,
	// from the time when the link first has a rate, that port's antechamber.
	device int
}

func newWiring(c *conn, config *hub.Config) (*wiring, error) {
	w := &wiring{
		conn: c, config: config,
		void:  slices.Max(append([]int{1}, config.Ifindex...)) + 1,
		ports: make([]port, len(config.Ports)),
		links: make(map[[2]channel.Port]*link),
	}
	w.addQueue(w.void, voidRoot, impairment{loss: 1, limit: 1})
	for p := range w.ports {
		w.addSender(channel.Port(p))
		w.addReceiver(channel.Port(p), config.Ifindex[p])
	}
	return w, w.flush()
}

func (w *wiring) radio(p channel.Port) *channel.Radio { return &w.config.Radios[w.config.Ports[p]] }

// queue is the setting of a queue with a rate. The frame being sent is in it.
func (w *wiring) queue(p channel.Port, rate channel.Rate) impairment {
	return impairment{rate: rate, limit: w.radio(p).QueueLimit() + 1}
}

// shaper is the device of a sender's queue, if its radio has a rate.
func (w *wiring) shaper(p channel.Port) int { return w.void + 2 + 2*int(p) }

func (w *wiring) addSender(p channel.Port) {
	out := filters{w.conn, w.config.Ifindex[p], ingress}
	w.addIngress(out.device)
	if rate := w.radio(p).Rate; rate > 0 {
		shaper := w.shaper(p)
		w.addQueue(shaper, shaperRoot, w.queue(p, rate))
		out.add(rule{handle: 1, action: redirect(shaper)})
		out.device = shaper + 1
		w.addIngress(out.device)
	}
	w.ports[p].fanOut = out
	// Receivers know a sender by its address, so a frame with another address
	// must not reach them: it would arrive unimpaired.
	copied := sentBy(p)
	if !w.config.Overhear {
		copied = append(copied, isGroup(true))
	}
	out.addTable(copies, 1)
	out.addTable(addressees, 1)
	out.add(rule{handle: 1, keys: copied, jump: copies})
	out.add(rule{handle: 2, keys: append(sentBy(p), isGroup(false)), jump: addressees})
	out.add(rule{handle: 3, keys: []nl.TcU32Key{isGroup(false)}, action: redirect(w.void)})
}

// addReceiver lets a device tell apart the senders of the frames for a port.
func (w *wiring) addReceiver(p channel.Port, device int) {
	in := filters{w.conn, device, htbRoot}
	w.addHTB(device)
	in.addTable(addressedClasses, buckets)
	in.add(rule{handle: 1, keys: []nl.TcU32Key{isGroup(true)}, jump: addressedClasses})
	in.add(rule{handle: 2, keys: meantFor(p), jump: addressedClasses})
	if w.config.Overhear {
		in.addTable(overheardClasses, buckets)
		in.add(rule{handle: 3, jump: overheardClasses})
	}
}

// antechamber returns the device in front of a port, and makes it if need be.
func (w *wiring) antechamber(p channel.Port) int {
	at := &w.ports[p]
	if at.antechamber == 0 {
		at.antechamber = w.shaper(p) + 2*len(w.ports)
		w.addPair(at.antechamber, func() { w.addReceiver(p, at.antechamber) })
		w.addIngress(at.antechamber + 1)
		filters{w.conn, at.antechamber + 1, ingress}.add(rule{handle: 1, action: redirect(w.config.Ifindex[p])})
	}
	return at.antechamber
}

// set queues the requests that take a link to the given state.
func (w *wiring) set(to channel.Link) error {
	key := [2]channel.Port{to.From, to.To}
	l, known := w.links[key]
	if !to.Up {
		if known && l.Up {
			l.Up = false
			w.ports[l.From].fanOut.remove(copies | l.outPlace)
			w.ports[l.From].fanOut.remove(addressees | l.outPlace)
		}
		return nil
	}
	if !known {
		from, at := &w.ports[to.From], &w.ports[to.To]
		if max(from.receivers, at.senders) == maxPlace {
			return fmt.Errorf("on netem a radio can meet at most %d others; use the air medium", maxPlace)
		}
		from.receivers++
		at.senders++
		l = &link{outPlace: from.receivers, inPlace: at.senders}
		w.links[key] = l
	}
	was, wasOn, port := l.Link, l.device, w.config.Ifindex[to.To]
	l.Link, l.device = to, cmp.Or(wasOn, port)
	if to.Rate > 0 {
		l.device = w.antechamber(to.To)
	}
	moved := l.device != wasOn
	if moved || was.Delay != to.Delay || was.Jitter != to.Jitter || was.Loss != to.Loss {
		w.impair(l, moved)
	}
	if was.Rate != to.Rate {
		w.setClass(l, port, limiter, w.queue(l.From, l.Rate), moved)
	}
	if moved || !was.Up {
		w.connect(l)
	}
	if moved && l.device != port {
		// What the port's own qdiscs still hold of this link is delivered, and they get no more.
		w.classify(l, port, addressedClasses, limiter)
		if known && w.config.Overhear {
			filters{w.conn, port, htbRoot}.remove(l.place(overheardClasses))
		}
	}
	return nil
}

func (l *link) number(role uint32) uint32 { return roles*l.inPlace + role }

// place is the handle of the link's rule in a table of its receiver.
func (l *link) place(table uint32) uint32 { return table | bucketOf(l.From) | l.inPlace }

// impair sets the link's loss, delay and jitter.
func (w *wiring) impair(l *link, fresh bool) {
	set := func(role, table uint32) {
		w.setClass(l, l.device, role, impairment{delay: l.Delay, jitter: l.Jitter, loss: l.Loss, limit: inFlight}, fresh)
		if fresh {
			w.classify(l, l.device, table, role)
		}
	}
	set(addressed, addressedClasses)
	if w.config.Overhear {
		set(overheard, overheardClasses)
	}
}

// setClass sets the link's qdisc of one role, which hangs straight under a class of a device's HTB.
func (w *wiring) setClass(l *link, device int, role uint32, to impairment, fresh bool) {
	class := htbRoot | l.number(role)
	if fresh {
		w.addClass(device, class)
	}
	w.setNetem(device, l.number(role)<<16, class, to)
}

// classify sends the link's frames, of those that a device looks up in a table, to the qdisc of a role.
func (w *wiring) classify(l *link, device int, table, role uint32) {
	filters{w.conn, device, htbRoot}.add(rule{handle: l.place(table), keys: sentBy(l.From), class: htbRoot | l.number(role)})
}

// connect lets the sender's frames reach the receiver.
func (w *wiring) connect(l *link) {
	out := w.ports[l.From].fanOut
	out.add(rule{handle: copies | l.outPlace, action: mirror(l.device)})
	// With overhearing the addressee already has its copy, and this rule only
	// keeps the frame from the void.
	direct := rule{handle: addressees | l.outPlace, keys: meantFor(l.To)}
	if !w.config.Overhear {
		direct.action = redirect(l.device)
	}
	out.add(direct)
}

// empty drops the frames that wait in a sender's queue.
func (w *wiring) empty(p channel.Port) error {
	if w.radio(p).Rate == 0 {
		return nil
	}
	waiting, err := w.backlog(w.shaper(p))
	if err != nil || waiting == 0 {
		return err
	}
	// A device that goes down resets its qdisc, which counts no drops for that.
	w.flushed += waiting
	w.setUp(w.shaper(p), false)
	w.setUp(w.shaper(p), true)
	return w.flush()
}
