package fastolsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	// maxRelays is the paper's "small number" of MPRs. With two, the next one is
	// taken before the last is known to be gone.
	maxRelays = 2
	// missedCalls in a row end a fast link, at either end.
	missedCalls = 3
)

// A fastLink is a mobile's view of one of its relays.
type fastLink struct {
	address netip.Addr
	since   time.Duration
	// unanswered counts the calls since it was last heard.
	unanswered int
}

// A mobile is a node's part in fast mode: it calls, and keeps to the relays that
// answer.
type mobile struct {
	in   *olsr.Instance
	fast bool
	// relays begin with the oldest.
	relays   []fastLink
	pace     pace
	interval time.Duration
	timer    *olsr.Timer
	// handover notes that a relay was taken since the last periodic call.
	handover bool
	// judge may end fast mode.
	judge func()
}

func newMobile(in *olsr.Instance, config Config, judge func()) *mobile {
	m := &mobile{in: in, pace: pace{config: config}, judge: judge}
	m.timer = in.Node().NewTimer(m.tick)
	in.Node().RouteAlso(m.routeRest)
	in.Plug(olsr.Hooks{ChooseMPR: func(nb *olsr.Neighbour, chosen bool) bool {
		return m.find(nb.Address()) >= 0 || chosen && len(m.relays) == 0
	}})
	return m
}

func (m *mobile) start() {
	m.fast, m.pace = true, newPace(m.pace.config, m.in.Node().Now())
	m.interval = m.pace.interval(m.in.Node().Now())
	m.timer.Set(m.in.Node().Now() + m.in.Node().Jitter(m.interval))
	m.setWillingness(olsr.WillNever)
}

func (m *mobile) stop() {
	m.send(farewell, m.in.Node().Config().HelloInterval*missedCalls)
	m.fast, m.relays = false, nil
	m.timer.Set(olsr.Never)
	m.relaysChanged()
	m.setWillingness(m.in.Node().Config().Willingness)
}

func (m *mobile) setWillingness(w uint8) {
	m.in.SetWillingness(w)
	m.in.Hello.Reset()
	m.in.Hello.SendSoon()
}

func (m *mobile) find(a netip.Addr) int {
	return slices.IndexFunc(m.relays, func(l fastLink) bool { return l.address == a })
}

// admits keeps a mobile that has a relay from making ordinary links, which would
// outlive its passing by seconds. One without any is a plain OLSR node.
func (m *mobile) admits(sender netip.Addr) bool { return len(m.relays) == 0 || m.find(sender) >= 0 }

// validity leaves half an interval for jitter and queues.
func (m *mobile) validity() time.Duration { return m.interval*missedCalls + m.interval/2 }

func (m *mobile) tick() {
	if m.judge(); !m.fast {
		return
	}
	// A relay that is silent while a new one answers has been left behind.
	maxUnanswered := missedCalls
	if m.handover {
		maxUnanswered--
	}
	m.handover = false
	for i := len(m.relays) - 1; i >= 0; i-- {
		if m.relays[i].unanswered >= maxUnanswered {
			dropLinks(m.in, m.relays[i].address)
		}
	}
	if len(m.relays) == 0 {
		m.pace.steady = m.in.Node().Now()
	}
	m.interval = m.pace.interval(m.in.Node().Now())
	m.call()
}

// call has its jitter on both sides, so that the mean is the interval.
func (m *mobile) call() {
	node := m.in.Node()
	m.send(call, m.validity())
	for i := range m.relays {
		m.relays[i].unanswered++
	}
	m.timer.Set(node.Now() + m.interval - m.interval/16 + node.Jitter(m.interval/8))
}

func (m *mobile) send(k kind, validity time.Duration) {
	var listed [maxRelays]netip.Addr
	var buf [kindLen + maxRelays*16]byte
	body := appendFastHello(buf[:0], k, m.appendRelays(listed[:0]))
	m.in.Send(olsr.AllInterfaces, olsr.Outgoing{Type: wire.TypeFastHello, Validity: validity, TTL: 1, Body: body, Urgent: true})
}

func (m *mobile) appendRelays(list []netip.Addr) []netip.Addr {
	for _, l := range m.relays {
		if symmetric(m.in, l.address) {
			list = append(list, l.address)
		}
	}
	return list
}

// hear takes an answer or an offer. Only an offer that lists us starts a link, as
// nothing else shows that its sender hears us.
func (m *mobile) hear(r *olsr.Received, h fastHello) {
	at := m.find(r.Originator())
	wanted := at >= 0 || m.fast && len(m.relays) < maxRelays && h.listed.contains(m.in.Main())
	if !wanted || m.in.HoldLink(r, 2*m.validity()) == nil {
		return
	}
	if at >= 0 {
		m.relays[at].unanswered = 0
		return
	}
	m.relays, m.handover = append(m.relays, fastLink{address: r.Originator(), since: m.in.Node().Now()}), true
	m.relaysChanged()
	m.pace.steady = m.in.Node().Now()
	m.dropOrdinaryLinks()
	m.call()
}

func (m *mobile) relaysChanged() {
	m.in.MPRsChanged()
	m.in.Node().RoutesChanged()
}

// routeRest hands what the mobile has no route for to its newest relay. It misses
// many floods, as MPRs are chosen to reach it only after it has moved on.
func (m *mobile) routeRest(t *olsr.Table) {
	if len(m.relays) == 0 {
		return
	}
	path, ok := m.in.Path(m.relays[len(m.relays)-1].address)
	if !ok {
		return
	}
	for _, p := range m.in.Node().Config().MeshPrefixes {
		t.Add(p, path)
	}
	t.Add(netip.PrefixFrom(m.in.Main(), 0), path)
}

func (m *mobile) dropOrdinaryLinks() {
	for _, nb := range m.in.Neighbours() {
		if m.admits(nb.Address()) {
			continue
		}
		for _, l := range nb.Links() {
			if l.State() == olsr.Symmetric || l.State() == olsr.Heard {
				m.in.DropLink(l)
				m.in.Hello.SendNow()
			}
		}
	}
}

// drop follows the end of the links to a neighbour, and reports whether it was a
// relay.
func (m *mobile) drop(neighbour netip.Addr) bool {
	at := m.find(neighbour)
	if at >= 0 {
		m.pace.lose(m.in.Node().Now(), m.relays[at].since)
		m.relays = slices.Delete(m.relays, at, at+1)
		m.relaysChanged()
	}
	return at >= 0
}
