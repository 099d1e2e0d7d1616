// Package simnet runs Routers against each other in memory and in virtual time,
// for the tests of the protocol and its extensions. Its links have a fixed delay
// and no rate: the radio model is the testbed's.
package simnet

import (
	"container/heap"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/wire"
)

// T is the part of a test that a Network reports to. The tests, benchmarks and
// fuzz targets of package testing all have it.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Delay is the time that a packet takes over a link.
const Delay = time.Millisecond

const never = time.Duration(math.MaxInt64)

// A Network is nodes, links and a clock. Its seed decides all that happens.
type Network struct {
	Nodes []*Node
	// Options and IPv6 apply to the nodes that are added afterwards.
	Options daemon.Options
	IPv6    bool
	// Rand is for the test's own draws as well as the network's.
	Rand *rand.Rand
	// Tap, if set, sees each message as it is sent.
	Tap func(Transmission)
	// Drop, if set, may lose a packet on its way to one receiver.
	Drop func(from, to *Node, packet []byte) bool
	// Sent counts the messages since it was last cleared, relayed ones included.
	Sent Traffic

	t        T
	now      time.Duration
	due      schedule
	inFlight []flight
}

// A Transmission is a message leaving an interface. It is valid during the call.
type Transmission struct {
	wire.Message
	Node      *Node
	Interface int
	// Packet is the whole of the packet that holds the message.
	Packet []byte
}

// Traffic counts packets, and messages and their bytes by type.
type Traffic struct {
	Packets         int
	Messages, Bytes [256]int
}

type flight struct {
	arrives time.Duration
	from    end
	data    []byte
}

// New returns an empty network whose nodes run plain OLSR. Each setting is an
// option as "key=value".
func New(t T, seed uint64, settings ...string) *Network {
	t.Helper()
	n := &Network{t: t, Options: daemon.DefaultOptions(), Rand: rand.New(rand.NewPCG(seed, 0))}
	n.Options.Protocol.Base = daemon.OLSR
	apply(t, &n.Options, settings)
	return n
}

// Now is the network's time.
func (n *Network) Now() time.Duration { return n.now }

// Add makes a node with an interface on each of the given levels, or one on
// level 1. Node k, counted from 1, has the address 10.0.0.k on its first
// interface, 10.1.0.k on its second, and so on; with IPv6, fd00::i:0:k. It starts
// when the network next runs, so its Config can be changed until then.
func (n *Network) Add(levels ...int) *Node {
	if len(levels) == 0 {
		levels = []int{1}
	}
	node := &Node{network: n, Index: len(n.Nodes), starting: true, deadline: never, position: len(n.due)}
	node.Config.Options = n.Options
	for i, level := range levels {
		k := node.Index + 1
		address := netip.AddrFrom4([4]byte{10, byte(i), byte(k >> 8), byte(k)})
		if n.IPv6 {
			address = netip.AddrFrom16([16]byte{0: 0xfd, 11: byte(i), 14: byte(k >> 8), 15: byte(k)})
		}
		node.Config.Interfaces = append(node.Config.Interfaces, daemon.Interface{Name: fmt.Sprint("if", i), Address: address, Level: level})
	}
	node.links = make([][]link, len(levels))
	n.Nodes, n.due = append(n.Nodes, node), append(n.due, node)
	return node
}

// Run lets time pass.
func (n *Network) Run(d time.Duration) {
	n.t.Helper()
	for _, node := range n.Nodes {
		if node.starting {
			node.Start()
		} else if node.Router != nil {
			node.reschedule()
		}
	}
	for until := n.now + d; len(n.due) > 0; {
		node, arrival := n.due[0], never
		if len(n.inFlight) > 0 {
			arrival = n.inFlight[0].arrives
		}
		next := min(arrival, node.deadline)
		if next > until {
			n.now = until
			return
		}
		n.now = max(n.now, next)
		if next == arrival {
			n.deliver()
		} else {
			node.take(node.Router.Advance(n.now))
		}
	}
}

// RunUntil lets time pass until done, which is asked every 100 ms, and reports
// whether that happened within the limit.
func (n *Network) RunUntil(limit time.Duration, done func() bool) bool {
	n.t.Helper()
	for until := n.now + limit; n.now < until; {
		n.Run(min(100*time.Millisecond, until-n.now))
		if done() {
			return true
		}
	}
	return false
}

func (n *Network) send(from end, data []byte) {
	data = slices.Clone(data)
	n.inFlight = append(n.inFlight, flight{n.now + Delay, from, data})
	n.Sent.Packets++
	packet, err := wire.Parse(wire.FamilyOf(from.address()), data)
	for m, ok := packet.Next(); ok; m, ok = packet.Next() {
		n.Sent.Messages[m.Type()]++
		n.Sent.Bytes[m.Type()] += m.Size()
		if n.Tap != nil {
			n.Tap(Transmission{m, from.node, from.iface, data})
		}
	}
	if err != nil || packet.Err() != nil {
		n.t.Fatalf("%v sent a malformed packet: % x", from.node, data)
	}
}

func (n *Network) deliver() {
	f := n.inFlight[0]
	n.inFlight = n.inFlight[1:]
	for _, l := range f.from.node.links[f.from.iface] {
		to := l.to.node
		if to.Router == nil || l.loss > 0 && n.Rand.Float64() < l.loss || n.Drop != nil && n.Drop(f.from.node, to, f.data) {
			continue
		}
		to.Router.Receive(n.now, l.to.iface, f.from.address(), f.data)
		to.reschedule()
	}
}

// A schedule is a heap of all nodes, by deadline.
type schedule []*Node

func (s schedule) Len() int { return len(s) }

func (s schedule) Less(i, j int) bool {
	return s[i].deadline < s[j].deadline || s[i].deadline == s[j].deadline && s[i].Index < s[j].Index
}

func (s schedule) Swap(i, j int) {
	s[i], s[j] = s[j], s[i]
	s[i].position, s[j].position = i, j
}

// Nodes join by append and never leave, so only heap.Fix is used.
func (schedule) Push(any) {}
func (schedule) Pop() any { return nil }

func (node *Node) reschedule() {
	deadline := never
	if node.Router != nil {
		deadline = node.Router.Deadline()
	}
	if deadline != node.deadline {
		node.deadline = deadline
		heap.Fix(&node.network.due, node.position)
	}
}
