package topologies

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/links"
)

// A Plan is a scenario with every choice made: a pure function of the scenario
// and its seed. It is safe for concurrent use as long as nobody changes it.
type Plan struct {
	Name, Description string
	// Dir is the absolute folder of the scenario's file, or the working folder
	// for a source that has none.
	Dir  string
	Seed uint64
	// Traffic and counters start at Warmup. The run ends at Duration.
	Duration, Warmup time.Duration
	IPv6             bool

	Radios []impairments.Radio
	Nodes  []Node
	// Ports is indexed by impairments.Port.
	Ports []Port
	Flows []Flow
	// Events are in time order, and in the file's order within one time.
	Events       []Event
	Expectations []Expectation

	// LinkJitter is the greatest jitter that any link has of its own, at any time.
	LinkJitter time.Duration

	// Format names the format of an imported topology, or "generator".
	Format string
	// Replay says that links or positions come from a recording that changes
	// over time, which topology.from, until and speedup can shorten.
	Replay bool
	// Notes say what was assumed or left out. Warnings say what may spoil the run.
	Notes, Warnings []string

	network   *links.Network
	positions *positions
}

// A Node is one router.
type Node struct {
	// Name is any text. Hostname is unique too, and safe as a folder's name.
	Name, Hostname string
	// Ports has one port for each radio. The first carries the main address.
	Ports    []impairments.Port
	Announce []netip.Prefix
	// Image is the Docker image that the scenario asks for, if any.
	Image   string
	Routing Routing
	Place   Place
}

// A Port is one radio of one node. Node and Radio index the Plan's lists.
type Port struct {
	Node, Radio int
	Address     netip.Addr
}

// A RoutingKind is what sets a node's routes.
type RoutingKind int

// The kinds of routing.
const (
	Holsrd RoutingKind = iota
	Static
	Olsrd
	Babeld
	Command
)

// String returns the kind's name in lower case.
func (k RoutingKind) String() string {
	return [...]string{"holsrd", "static", "olsrd", "babeld", "command"}[k]
}

// Routing says how one node routes.
type Routing struct {
	Kind RoutingKind
	// Command is the shell command of the kind Command.
	Command string
	// ControlPort is the UDP port of the routing traffic; 0 if there is none to count.
	ControlPort uint16
	// Config is complete for every kind, so that another daemon's settings can
	// be made from it. It holds only options that the kind honours.
	Config daemon.Config
	Place  Place
}

// A Flow is a named stream of traffic between one or more pairs of nodes.
type Flow struct {
	Name string
	// TCP makes it a bulk transfer, which has no Size or Interval.
	TCP bool
	// Size is the payload of a UDP packet, in bytes.
	Size int
	// Each pair sends at Start+Offset, and then every Interval before Stop.
	Interval, Start, Stop time.Duration
	Pairs                 []Pair
	// AmongConnected says that the pairs were drawn among the nodes that were connected at Start.
	AmongConnected bool
	Place          Place
}

// MinPayload is the smallest Flow.Size: room for what a packet is measured by.
const MinPayload = 16

// A Pair is a sender and its receiver, as indices of Plan.Nodes.
type Pair struct {
	From, To int
	// Address is one of the receiver's own, or lies in a network that it announces.
	Address netip.Addr
	// Offset is below the flow's Interval, and keeps senders out of step.
	Offset time.Duration
}

// An Action is what an Event does.
type Action int

// The actions. What one does to links is already in Plan.Changes, so that a
// LinkChange, which covers links and single radios, needs only to be noted.
const (
	LinkChange Action = iota
	NodeDown
	NodeUp
	Kill
	Stop
	Start
	Run
	Expect
)

// An Event is something that the scenario makes happen during the run.
type Event struct {
	At time.Duration
	// Index is the event's place in the scenario's list.
	Index int
	// Text describes it to a person: "truck1 down".
	Text   string
	Action Action
	// Node is -1 for Expect and for an event on a link.
	Node int
	// Ports are those whose links it acts on: the two ends of one link or, where
	// it has a Node, the radios that go down or come up, with all their links.
	Ports []impairments.Port
	// Cuts says that it takes those links down, in one direction or both.
	Cuts bool
	// Name, Command and Background belong to Run. Names are unique.
	Name, Command string
	Background    bool
	Expect        Expectation
	Place         Place
}

// A Change gives one direction of a link its whole new state.
type Change struct {
	At   time.Duration
	Link impairments.Link
}

// A Point is a position on the plane.
type Point struct {
	X, Y impairments.Metres
}

// An Expectation compares one field of the result with a value.
type Expectation struct {
	Text string
	// Path is as SplitPath gives it.
	Path []string
	// Op is one of ==, !=, <, <=, > and >=. Only numbers are ordered.
	Op    string
	Value Value
	Place Place
}

// A ValueKind says which field of a Value holds it.
type ValueKind int

// The kinds of value.
const (
	Number ValueKind = iota
	Text
	List
	Null
)

// A Value is the right side of an Expectation.
type Value struct {
	Kind ValueKind
	// Number has a percentage as a share: 60% is 0.6. A time or a rate is in
	// the unit that ends the field's name.
	Number float64
	// Text is set for a Number too, as written, since a node may be called 724.
	Text string
	List []string
}
