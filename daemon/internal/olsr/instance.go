package olsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// An Instance is one run of the protocol, on some of a node's interfaces. It
// shares no message and no table with the node's other instances.
type Instance struct {
	node *Node
	// ownKey is the main address as the duplicate set knows it.
	ownKey   uint64
	handlers []handler
	hooks    hookLists
	// flushAt is when the waiting messages leave, and flushed when the last did.
	flushAt, flushed time.Duration
	state

	// The periodic messages of the RFC.
	Hello, TC, MID, HNA *Periodic
	periodics           []*Periodic

	main        netip.Addr
	ports       []*port
	helloType   wire.Type
	tcType      wire.Type
	willingness uint8
	// tcFlags go into the Reserved field.
	tcFlags    uint16
	aliases    []netip.Addr
	networks   []netip.Prefix
	networkTTL uint8
	// piggybacking is set while messages join a HELLO's packet.
	piggybacking bool

	linkTimer, topologyTimer *Timer
	mprsStale, pathsStale    bool
	trees                    []tree
	firstHops                []firstHop

	// Scratch space, kept to spare allocations.
	received    Received
	verdict     Verdict
	body        []byte
	listed      []helloEntry
	frontier    frontier
	gateways    []gateway
	relays      mprSelection
	prefetchSum uint32
}

// state is what an instance has learnt and said. It outlives a change of
// configuration.
type state struct {
	duplicates duplicateSet
	addresses  addressTable
	neighbours []*Neighbour

	linkCount, twoHopCount, edgeCount, networkCount int

	messageSeq, ansn uint16
	advertised       []netip.Addr
	// tcUntil and hnaUntil are when the last TC and HNA with content expire.
	tcUntil, hnaUntil time.Duration
}

// AddInstance starts the protocol on the interfaces of those indexes. Its
// messages carry main as their originator, which need not be the address of one
// of them. It announces no network until SetNetworks is called.
func (n *Node) AddInstance(main netip.Addr, interfaces ...int) *Instance {
	in := &Instance{
		node: n, main: main, flushAt: Never, flushed: expired, willingness: n.config.Willingness, networkTTL: FloodTTL,
		helloType: wire.TypeHello, tcType: wire.TypeTC, trees: make([]tree, 1),
	}
	if n.config.ETX {
		in.helloType, in.tcType = wire.TypeLQHello, wire.TypeLQTC
	}
	for _, i := range interfaces {
		n.ports[i].instance = in
		in.ports = append(in.ports, &n.ports[i])
	}
	in.messageSeq, in.ansn = uint16(n.random.Uint64()), uint16(n.random.Uint64())
	in.tcUntil, in.hnaUntil = expired, expired
	in.duplicates.salt = n.random.Uint64()
	in.addresses.salt = n.random.Uint64()
	in.markOwnAddresses()

	in.linkTimer = n.NewTimer(in.expireLinks)
	in.topologyTimer = n.NewTimer(in.expireTopology)
	in.Hello = in.Every(n.config.HelloInterval, in.sendHello)
	in.TC = in.Every(n.config.TCInterval, in.sendTC)
	in.MID = in.Every(n.config.TCInterval, in.sendMID)
	in.HNA = in.Every(n.config.TCInterval, in.sendHNA)
	in.TC.pausesWhenIdle, in.MID.pausesWhenIdle, in.HNA.pausesWhenIdle = true, true, true
	n.instances = append(n.instances, in)
	return in
}

// AddFlatInstance starts plain OLSR: one instance on all interfaces, which
// announces the node's networks.
func (n *Node) AddFlatInstance() *Instance {
	all := make([]int, len(n.ports))
	for i := range all {
		all[i] = i
	}
	in := n.AddInstance(n.ports[0].Address, all...)
	in.SetNetworks(n.config.Announce)
	return in
}

func (in *Instance) markOwnAddresses() {
	in.ownKey = in.duplicates.originatorKey(in.main.AsSlice())
	in.addresses.intern(in.main.AsSlice(), maxAddresses)
	for _, p := range in.node.ports {
		if own := in.addresses.intern(p.Address.AsSlice(), maxAddresses+neighbourReserve); own != none {
			in.addresses.main[own] = self
			in.addresses.entries[own].aliasUntil = Never
		}
	}
}

// Node is the node that the instance runs on.
func (in *Instance) Node() *Node { return in.node }

// Main is the originator of the instance's messages.
func (in *Instance) Main() netip.Addr { return in.main }

// Level is the level of the instance's first interface.
func (in *Instance) Level() int { return in.ports[0].Level }

// Interfaces yields the index of each of the instance's interfaces that is up.
func (in *Instance) Interfaces(yield func(int) bool) {
	for _, p := range in.ports {
		if p.up && !yield(p.index) {
			return
		}
	}
}

// Willingness is what the node's HELLOs say of its will to relay.
func (in *Instance) Willingness() uint8 { return in.willingness }

// SetWillingness changes what the next HELLOs say of the node's will to relay.
func (in *Instance) SetWillingness(w uint8) { in.willingness = w }

// SetTCFlags fills the Reserved field of the next TCs.
func (in *Instance) SetTCFlags(flags uint16) {
	if in.tcFlags != flags {
		in.tcFlags = flags
		in.TC.Reset()
	}
}

// SetAliases adds addresses to the MID, beyond those of the instance's own
// interfaces.
func (in *Instance) SetAliases(addresses []netip.Addr) {
	if !slices.Equal(in.aliases, addresses) {
		in.aliases = slices.Clone(addresses)
		in.MID.Reset()
	}
}

// withdrawAll withdraws all that the instance has said. The HELLO goes last,
// since neighbours take the rest only from a symmetric sender.
func (in *Instance) withdrawAll() {
	if in.hnaUntil >= in.node.now {
		in.sendNetworks(wire.MinTime)
	}
	if in.tcUntil >= in.node.now {
		in.advertised = nil
		in.ansn++
		in.sendAdvertised(in.TC.Timing().Validity)
	}
	for _, p := range in.ports {
		for _, l := range p.links {
			l.state = Lost
			l.neighbour.symmetric, l.neighbour.mpr = false, false
		}
	}
	for _, p := range in.ports {
		in.sendHelloOn(p, Timing{Interval: wire.MinTime, Validity: wire.MinTime})
	}
	in.flushAt = in.node.now
}
