package olsr

import (
	"math/bits"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/protocol"
	"github.com/meshbed/meshbed/daemon/status"
	"github.com/meshbed/meshbed/daemon/wire"
)

// An Interface is one of a node's radios or other links.
type Interface struct {
	Name    string
	Address netip.Addr
	// Level counts from 1.
	Level int
	// Rate is in bit/s; 0 means no limit.
	Rate int64
	MTU  int
	// Subnet is the prefix that the node stands for here, if any.
	Subnet netip.Prefix
}

// Config is a node's identity and the settings of all its instances. It is
// taken as valid.
type Config struct {
	// Interfaces are at most 32. The first has the node's main address.
	Interfaces []Interface
	// Announce lists the networks behind the node. It never routes them.
	Announce []netip.Prefix
	// MeshPrefixes cover the addresses of the mesh's own nodes.
	MeshPrefixes []netip.Prefix
	Filter       Filter

	HelloInterval, TCInterval time.Duration
	TCRedundancy, MPRCoverage int
	Willingness               uint8
	Hysteresis, Bundle        bool
	// ETX replaces hop counts. QualityOffset is where LQ stands among a link's
	// four quality bytes; NLQ follows it.
	ETX           bool
	QualityOffset int
	Seed          uint64
}

// A Node is one router: its interfaces, its instances and their merged routes.
type Node struct {
	now, nextTimer time.Duration
	family         wire.Family
	ports          []port
	instances      []*Instance
	counters       status.Counters
	// changed notes that the present message or timer calls for new routes.
	changed bool
	events  []pendingEvent
	stopped bool

	config  Config
	started time.Duration
	random  rand.PCG
	timers  []*Timer
	packets []protocol.Packet

	table                    Table
	routing                  func(*Table)
	routesAt, routesComputed time.Duration

	heads      map[int]netip.Addr
	describers []statusSource
	warnings   []warning
}

// A port is an interface at work.
type port struct {
	instance *Instance
	up       bool
	// bit stands for the interface in a duplicate tuple.
	bit uint32
	// peers has the address of each link, for a quick search.
	peers []netip.Addr
	links []*Link
	Interface
	index int
	outbox
}

// NewNode returns a node without instances. Each interface must be given to one
// by AddInstance before the node runs.
func NewNode(config Config, now time.Duration) *Node {
	n := &Node{
		config: config, family: wire.FamilyOf(config.Interfaces[0].Address),
		now: now, started: now, nextTimer: Never, routesAt: Never, routesComputed: expired,
	}
	n.random.Seed(config.Seed, hashAddress(0, config.Interfaces[0].Address.AsSlice()))
	n.table.node = n
	n.routing = n.routeAll
	n.ports = make([]port, len(config.Interfaces))
	for i, in := range config.Interfaces {
		n.ports[i] = port{Interface: in, index: i, bit: 1 << i, up: true}
		n.ports[i].outbox = outbox{limit: payloadLimit(n.family, in.MTU), seq: uint16(n.random.Uint64())}
	}
	return n
}

// Config returns the node's settings, which must not be changed.
func (n *Node) Config() *Config { return &n.config }

// Family is the address family of all the node's addresses.
func (n *Node) Family() wire.Family { return n.family }

// Now is the time of the call that is being served.
func (n *Node) Now() time.Duration { return n.now }

// Instances lists the instances in the order in which they were added.
func (n *Node) Instances() []*Instance { return n.instances }

// Owns reports whether an address is one of the node's own.
func (n *Node) Owns(a netip.Addr) bool {
	for i := range n.ports {
		if n.ports[i].Address == a {
			return true
		}
	}
	return false
}

// Jitter draws a time from 0 up to limit.
func (n *Node) Jitter(limit time.Duration) time.Duration {
	drawn, _ := bits.Mul64(n.random.Uint64(), uint64(max(limit, 0)))
	return time.Duration(drawn)
}

// OverLimit counts something that was dropped because a table was full.
func (n *Node) OverLimit() { n.counters.OverLimit++ }

// enter moves the clock, never backwards, and returns the working interface of
// that index, if there is one.
func (n *Node) enter(now time.Duration, iface int) *port {
	n.now = max(n.now, now)
	if n.stopped || iface < 0 || iface >= len(n.ports) {
		return nil
	}
	return &n.ports[iface]
}

// LinkFailed takes the link layer's notice that a neighbour's address cannot be
// reached (RFC 3626 §13).
func (n *Node) LinkFailed(now time.Duration, iface int, neighbour netip.Addr) {
	p := n.enter(now, iface)
	if p == nil {
		return
	}
	if l := p.link(neighbour.WithZone("")); l != nil {
		p.instance.failLink(l)
		n.settle()
	}
}

// SetInterfaceUp stops or resumes the use of an interface.
func (n *Node) SetInterfaceUp(now time.Duration, iface int, up bool) {
	p := n.enter(now, iface)
	if p == nil || p.up == up {
		return
	}
	in := p.instance
	p.up = up
	p.discard()
	for _, l := range slices.Clone(p.links) {
		in.removeLink(l)
	}
	in.Hello.Reset()
	in.Hello.SendSoon()
	in.MID.Reset()
	n.settle()
}

// Deadline is when Advance must next be called.
func (n *Node) Deadline() time.Duration {
	if n.stopped {
		return Never
	}
	deadline := min(n.nextTimer, n.routesAt)
	for _, in := range n.instances {
		deadline = min(deadline, in.flushAt)
	}
	return max(deadline, n.now)
}

// Advance does all that is due. The output is valid until the next call of any
// method that takes the time.
func (n *Node) Advance(now time.Duration) protocol.Output {
	n.now = max(n.now, now)
	if n.stopped {
		return protocol.Output{}
	}
	var out protocol.Output
	n.settle()
	n.fireTimers()
	if n.routesAt <= n.now {
		out.Routes = n.computeRoutes()
		n.fireTimers()
	}
	out.Packets = n.flush()
	return out
}

// Stop says goodbye, so that others route around the node at once, and removes
// all routes. The node then ignores every call.
func (n *Node) Stop(now time.Duration) protocol.Output {
	n.now = max(n.now, now)
	if n.stopped {
		return protocol.Output{}
	}
	for _, in := range n.instances {
		in.withdrawAll()
	}
	n.stopped = true
	n.table.begin()
	return protocol.Output{Packets: n.flush(), Routes: n.table.end()}
}

// settle ends the handling of one message, timer or notice: extensions hear of
// what happened, and a change is counted once.
func (n *Node) settle() {
	if len(n.events) > 0 {
		n.dispatch()
	}
	if n.changed {
		n.changed = false
		n.counters.RoutingChanges++
	}
}
