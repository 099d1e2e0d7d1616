package holsr

import (
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// joinRequests is how often a newcomer asks its cluster for everything.
const joinRequests = 2

// repair holds the request HTCs that are about to go out. They wait a little, so
// that one node asks for all that missed the same message.
type repair struct {
	// heads are those to ask, in no order.
	heads list
	// joinRequests counts the requests to the whole cluster that are still due.
	joinRequests int
	timer        *olsr.Timer
	// nextEviction is when room may next be made for claims.
	nextEviction time.Duration
}

func (l *level) receiveHTC(r *olsr.Received) error {
	h, err := parseHTC(r.Family(), r.Body(), l.scratch)
	if err != nil || l.node.Owns(r.Originator()) {
		return err
	}
	l.scratch = h.entries
	if h.form == request {
		l.answer(h.entries)
		return nil
	}
	h.entries = slices.DeleteFunc(h.entries, func(e entry) bool { return !l.node.Accepts(e.Prefix) })
	now, validity := l.node.Now(), r.Vtime().Duration()
	result := l.claims.take(now, r.Originator(), h, validity)
	l.wakeAfter(now + validity)
	if result.refused {
		l.node.OverLimit()
		l.evictUnreachable()
	}
	if result.changed {
		l.node.RoutesChanged()
	}
	if result.gap {
		l.ask(l.claims.of(r.Originator()))
	}
	return nil
}

// evictUnreachable makes room, at most once a second, by dropping the claims of heads
// to which there is no path. Invented ones then cannot crowd out the real.
func (l *level) evictUnreachable() {
	now := l.node.Now()
	if now < l.repair.nextEviction {
		return
	}
	l.repair.nextEviction = now + time.Second
	for _, c := range l.claims.all {
		if _, ok := l.in.Path(c.head); !ok {
			c.until = now - 1
		}
	}
	l.claims.expire(now)
}

// ask requests a head's full HTC, unless that was just done.
func (l *level) ask(c *claim) {
	config, now := l.node.Config(), l.node.Now()
	if c.asked+config.TCInterval/2 > now {
		return
	}
	c.asked = now
	l.repair.heads = append(l.repair.heads, hostEntry(c.head))
	l.requestTimer().NoLaterThan(now + l.node.Jitter(config.HelloInterval/2))
}

// askAll has the whole cluster repeat itself, where intervals may have grown so
// long that a newcomer cannot wait. By then its MPRs know that they are chosen.
func (l *level) askAll() {
	if l.in.Paced() {
		l.repair.joinRequests = joinRequests
		l.scheduleJoinRequest()
	}
}

func (l *level) scheduleJoinRequest() {
	interval := l.node.Config().TCInterval
	l.requestTimer().NoLaterThan(l.node.Now() + interval + l.node.Jitter(interval))
}

func (l *level) requestTimer() *olsr.Timer {
	if l.repair.timer == nil {
		l.repair.timer = l.node.NewTimer(l.sendRequests)
	}
	return l.repair.timer
}

func (l *level) sendRequests() {
	r := &l.repair
	heads := slices.DeleteFunc(r.heads, func(e entry) bool {
		c := l.claims.of(e.Addr())
		return c == nil || c.whole
	})
	r.heads = nil
	switch {
	case r.joinRequests > 0:
		heads = nil
		if r.joinRequests--; r.joinRequests > 0 {
			l.scheduleJoinRequest()
		}
	case len(heads) == 0:
		return
	}
	for _, share := range pack(heads, l.node.Family(), l.in.MaxBody()) {
		sendHTC(l.in, htc{form: request, parts: 1, entries: share}, wire.MinTime)
	}
}

// answer takes another node's request, which stands in for ours.
func (l *level) answer(asked list) {
	if len(asked) == 0 {
		l.repair.joinRequests = max(l.repair.joinRequests-1, 0)
		l.repeatAll()
		return
	}
	if _, ours := asked.find(olsr.HostPrefix(l.in.Main())); ours && l.announcer != nil {
		l.announcer.repeat()
	}
	l.repair.heads = slices.DeleteFunc(l.repair.heads, func(e entry) bool {
		_, done := asked.find(e.Prefix)
		return done
	})
}
