package olsr

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// Hooks are the points at which extensions change an instance. Any may be nil. Where several extensions
// fill one, they are called in the order in which they were plugged in.
//
// Admit, Accepted, WithHello and Event may call any method. The others
// answer a question in the midst of the core's work and must change nothing.
type Hooks struct {
	// Admit may refuse a HELLO before it touches any table.
	Admit func(*Received) bool
	// Scope may change what is done with a copy of a flooded message. It is not
	// asked about a copy of one that was processed and can no longer be relayed.
	Scope func(*Received, *Verdict)
	// Accepted sees each HELLO, TC, MID and HNA after the tables have taken it.
	Accepted func(*Received)
	// WithHello follows each HELLO on an interface. What it sends shares the
	// HELLO's packet even when bundling is off.
	WithHello func(iface int, timing Timing)
	// Pace gives the interval that follows a periodic message's step-th sending
	// since its last reset, counted from 0. Only the last one plugged in counts.
	Pace func(base time.Duration, step int) time.Duration
	// Preferred marks the neighbours from which MPRs are chosen first, to cover
	// all that they reach. Call MPRsChanged when its answers change.
	Preferred func(*Neighbour) bool
	// ChooseMPR has the last word on whether a symmetric neighbour is an MPR.
	// Call MPRsChanged when its answers change.
	ChooseMPR func(n *Neighbour, chosen bool) bool
	// Advertise has the last word on whether TCs list a symmetric neighbour.
	// Call TC.Reset when its answers change.
	Advertise func(n *Neighbour, listed bool) bool
	// Arc may keep routes off a link between two other nodes, given by their
	// main addresses. Call PathsChanged when its answers change.
	Arc func(from, to netip.Addr) bool
	// Event tells of a change, once the message or timer that made it is done.
	Event func(Event)
}

// hookLists holds the hooks of all extensions, one list for each field of Hooks.
type hookLists struct {
	admit     []func(*Received) bool
	scope     []func(*Received, *Verdict)
	accepted  []func(*Received)
	event     []func(Event)
	withHello []func(int, Timing)
	pace      func(time.Duration, int) time.Duration
	preferred []func(*Neighbour) bool
	chooseMPR []func(*Neighbour, bool) bool
	advertise []func(*Neighbour, bool) bool
	arc       []func(from, to netip.Addr) bool
}

// Plug adds an extension's hooks.
func (in *Instance) Plug(h Hooks) {
	s := &in.hooks
	s.admit = appendIf(h.Admit != nil, s.admit, h.Admit)
	s.scope = appendIf(h.Scope != nil, s.scope, h.Scope)
	s.accepted = appendIf(h.Accepted != nil, s.accepted, h.Accepted)
	s.event = appendIf(h.Event != nil, s.event, h.Event)
	s.withHello = appendIf(h.WithHello != nil, s.withHello, h.WithHello)
	s.preferred = appendIf(h.Preferred != nil, s.preferred, h.Preferred)
	s.chooseMPR = appendIf(h.ChooseMPR != nil, s.chooseMPR, h.ChooseMPR)
	s.advertise = appendIf(h.Advertise != nil, s.advertise, h.Advertise)
	s.arc = appendIf(h.Arc != nil, s.arc, h.Arc)
	if h.Pace != nil {
		s.pace = h.Pace
	}
}

func appendIf[T any](wanted bool, list []T, item T) []T {
	if !wanted {
		return list
	}
	return append(list, item)
}

// all reports whether every hook of a list agrees.
func all[T any](hooks []func(T) bool, subject T) bool {
	for _, agrees := range hooks {
		if !agrees(subject) {
			return false
		}
	}
	return true
}

// applyHooks passes a decision about a neighbour through the hooks of a list.
func applyHooks(hooks []func(*Neighbour, bool) bool, n *Neighbour, decision bool) bool {
	for _, decide := range hooks {
		decision = decide(n, decision)
	}
	return decision
}

// A Reach says how far the messages of a type travel.
type Reach uint8

const (
	// Flooded messages are taken once each, from symmetric neighbours only, and
	// are relayed by MPRs (RFC 3626 §3.4).
	Flooded Reach = iota
	// OneHop messages are taken from any sender, every copy, and the core never
	// relays them.
	OneHop
)

type handler struct {
	kind    wire.Type
	reach   Reach
	receive func(*Received) error
}

// Handle takes over a message type. An error from receive counts the message as
// malformed, and it is not relayed.
func (in *Instance) Handle(kind wire.Type, reach Reach, receive func(*Received) error) {
	in.handlers = append(in.handlers, handler{kind, reach, receive})
}

// Received is a message and the way that it came. It is valid during the call
// that it is passed to.
type Received struct {
	wire.Message
	// Interface indexes the node's interfaces.
	Interface int
	// From is the packet's IP source.
	From netip.Addr
	// Sender is the neighbour that has that address. It is symmetric for a
	// flooded message, and may be nil for any other.
	Sender *Neighbour
}

// TCFlags returns what the originator of a well-formed TC gave SetTCFlags.
func (r *Received) TCFlags() uint16 {
	tc, _ := r.TC()
	if r.Type() == wire.TypeLQTC && tc.Reserved == openBorders {
		return 0
	}
	return tc.Reserved
}

// A Verdict is what is done with one copy of a flooded message. It comes to
// Hooks.Scope filled in by the RFC's rules.
type Verdict struct {
	// Process is true until a copy has been processed. Clearing it leaves the
	// message to a later copy; setting it has no effect.
	Process bool
	// Relay sends the copy on with this TTL, unless that is 0 or the message
	// has been relayed and remembered before.
	Relay bool
	TTL   uint8
	// Urgent relays without jitter.
	Urgent bool
	// Remember notes that the message has been heard on this interface, and
	// whether it was relayed. Clearing it lets a later copy be relayed.
	Remember bool
}
