package netem

import (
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

// Each sender has up to three qdiscs at a receiver, numbered roles*place+role.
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
}

type port struct {
	fanOut             filters
	receivers, senders uint32
}

type link struct {
	channel.Link
	// The link's place in the tables of its sender and of its receiver.
	outPlace, inPlace uint32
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
		w.addReceiver(channel.Port(p))
	}
	return w, w.flush()
}

func (w *wiring) radio(p channel.Port) *channel.Radio { return &w.config.Radios[w.config.Ports[p]] }

// queue is the setting of a queue with a rate. The frame being sent is in it.
func (w *wiring) queue(p channel.Port, rate channel.Rate) impairment {
	return impairment{rate: rate, limit: w.radio(p).QueueLimit() + 1}
}

func (w *wiring) addSender(p channel.Port) {
	out := filters{w.conn, w.config.Ifindex[p], ingress}
	w.addIngress(out.device)
	if rate := w.radio(p).Rate; rate > 0 {
		shaper := w.void + 2 + 2*int(p)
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

func (w *wiring) classes(p channel.Port) filters {
	return filters{w.conn, w.config.Ifindex[p], htbRoot}
}

func (w *wiring) addReceiver(p channel.Port) {
	in := w.classes(p)
	w.addHTB(in.device)
	in.addTable(addressedClasses, buckets)
	in.add(rule{handle: 1, keys: []nl.TcU32Key{isGroup(true)}, jump: addressedClasses})
	in.add(rule{handle: 2, keys: meantFor(p), jump: addressedClasses})
	if w.config.Overhear {
		in.addTable(overheardClasses, buckets)
		in.add(rule{handle: 3, jump: overheardClasses})
	}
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
	was := l.Link
	l.Link = to
	if !known || was.Delay != to.Delay || was.Jitter != to.Jitter || was.Loss != to.Loss {
		w.impair(l, addressed, addressedClasses, !known)
		if w.config.Overhear {
			w.impair(l, overheard, overheardClasses, !known)
		}
	}
	if was.Rate != to.Rate {
		// A netem qdisc has one class, the first, for its child.
		w.setNetem(w.config.Ifindex[l.To], l.number(limiter)<<16, l.number(addressed)<<16|1, w.queue(l.From, l.Rate))
	}
	if !was.Up {
		w.connect(l)
	}
	return nil
}

func (l *link) number(role uint32) uint32 { return roles*l.inPlace + role }

// impair sets the link's qdisc of one role at its receiver.
func (w *wiring) impair(l *link, role, table uint32, fresh bool) {
	in, class := w.classes(l.To), htbRoot|l.number(role)
	if fresh {
		w.addClass(in.device, class)
		in.add(rule{handle: table | bucketOf(l.From) | l.inPlace, keys: sentBy(l.From), class: class})
	}
	w.setNetem(in.device, l.number(role)<<16, class, impairment{delay: l.Delay, jitter: l.Jitter, loss: l.Loss, limit: inFlight})
}

// connect lets the sender's frames reach the receiver.
func (w *wiring) connect(l *link) {
	out, receiver := w.ports[l.From].fanOut, w.config.Ifindex[l.To]
	out.add(rule{handle: copies | l.outPlace, action: mirror(receiver)})
	// With overhearing the addressee already has its copy, and this rule only
	// keeps the frame from the void.
	direct := rule{handle: addressees | l.outPlace, keys: meantFor(l.To)}
	if !w.config.Overhear {
		direct.action = redirect(receiver)
	}
	out.add(direct)
}
