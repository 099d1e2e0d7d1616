// Package plan defines a Plan, which is what the back ends carry out: nodes,
// addresses, flows, events, and links that change over time. It reads no files.
// Package topologies makes plans, and has the same names for these types.
package plan

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
)

// A Plan is a scenario with every choice made: a pure function of the scenario
// and its seed. It is safe for concurrent use as long as nobody changes it.
type Plan struct {
	// Name and Description are the scenario's own. Name defaults to that of its file.
	Name, Description string
	// Dir is the absolute folder of the scenario's file, or the working folder
	// for a source that has none.
	Dir string
	// Seed decided every random choice.
	Seed uint64
	// Traffic and counters start at Warmup. The run ends at Duration.
	Duration, Warmup time.Duration
	// IPv6 says that all addresses are IPv6, and not IPv4.
	IPv6 bool

	// Radios are the channels, with their defaults filled in.
	Radios []impairments.Radio
	// Nodes has the imported nodes first, and then the declared ones.
	Nodes []Node
	// Ports is indexed by impairments.Port.
	Ports []Port
	// Flows are in the file's order.
	Flows []Flow
	// Events are in time order, and in the file's order within one time.
	Events []Event
	// Expectations are checked on the result, at the end of the run.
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

	network   *linkstream.Network
	positions *positions
}

// New returns an empty Plan whose links and positions come from a network that is still to be filled in.
// It serves the planner alone. A Plan of a scenario comes from Scenario.Plan in package topologies.
func New(network *linkstream.Network) *Plan {
	return &Plan{network: network, positions: new(positions)}
}

// A Node is one router.
type Node struct {
	// Name is any text. Hostname is unique too, and safe as a folder's name.
	Name, Hostname string
	// Ports has one port for each radio. The first carries the main address.
	Ports []impairments.Port
	// Announce lists the networks behind the node.
	Announce []netip.Prefix
	// Image is the Docker image that the scenario asks for, if any.
	Image string
	// Routing says what sets its routes.
	Routing Routing
	// Place is where its image was written, or else the node itself.
	Place Place
}

// A Port is one radio of one node.
type Port struct {
	// Node and Radio index Plan.Nodes and Plan.Radios.
	Node, Radio int
	// Address is the node's on that radio.
	Address netip.Addr
}

// A RoutingKind is what sets a node's routes.
type RoutingKind int

// The kinds of routing.
const (
	Holsrd  RoutingKind = iota // meshbed's own daemon
	Static                     // routes that meshbed computes
	Olsrd                      // olsr.org's daemon
	Babeld                     // the Babel daemon
	Command                    // a program of the scenario's choice
)

// String returns the kind's name in lower case.
func (k RoutingKind) String() string {
	return [...]string{"holsrd", "static", "olsrd", "babeld", "command"}[k]
}

// Routing says how one node routes.
type Routing struct {
	// Kind is the daemon, or Static for none.
	Kind RoutingKind
	// Command is the shell command of the kind Command.
	Command string
	// ControlPort is the UDP port of the routing traffic; 0 if there is none to count.
	ControlPort uint16
	// Config is complete for every kind, so that another daemon's settings can
	// be made from it. It holds only options that the kind honours.
	Config daemon.Config
	// Place is where the protocol was chosen.
	Place Place
}

// A Flow is a named stream of traffic between one or more pairs of nodes.
type Flow struct {
	// Name is the flow's key under traffic, and in the result.
	Name string
	// TCP makes it a bulk transfer, which has no Size or Interval.
	TCP bool
	// Size is the payload of a UDP packet, in bytes.
	Size int
	// Each pair sends at Start+Offset, and then every Interval before Stop.
	Interval, Start, Stop time.Duration
	// Pairs is empty if there were no connected nodes to draw them from.
	Pairs []Pair
	// AmongConnected says that the pairs were drawn among the nodes that were connected at Start.
	AmongConnected bool
	// Place is where the flow was written.
	Place Place
}

// MinPayload is the smallest Flow.Size: room for what a packet is measured by.
const MinPayload = 16

// A Pair is a sender and its receiver.
type Pair struct {
	// From and To index Plan.Nodes.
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
	NodeDown          // takes down a node's radios and its daemon
	NodeUp            // brings them back
	Kill              // ends a daemon without warning
	Stop              // asks a daemon to end
	Start             // starts a daemon again
	Run               // runs a shell command in a node
	Expect            // checks an expectation at that moment
)

// An Event is something that the scenario makes happen during the run.
type Event struct {
	// At counts from the start of the run.
	At time.Duration
	// Index is the event's place in the scenario's list.
	Index int
	// Text describes it to a person: "truck1 down".
	Text string
	// Action says which of the other fields apply.
	Action Action
	// Node indexes Plan.Nodes. It is -1 for Expect and for an event on a link.
	Node int
	// Ports are those whose links it acts on: the two ends of one link or, where
	// it has a Node, the radios that go down or come up, with all their links.
	Ports []impairments.Port
	// Cuts says that it takes those links down, in one direction or both.
	Cuts bool
	// Name and Command belong to Run: a unique name, and a line for the shell.
	Name, Command string
	// Background lets the command of Run live until the end.
	Background bool
	// Expect is what the action Expect checks.
	Expect Expectation
	// Place is where the event was written.
	Place Place
}

// A Change gives one direction of a link its whole new state.
type Change struct {
	// At counts from the start of the run.
	At time.Duration
	// Link names the two ports, and holds until their next Change.
	Link impairments.Link
}

// A Point is a position on the plane.
type Point struct {
	// X and Y count from the scenario's origin.
	X, Y impairments.Metres
}

// An Expectation compares one field of the result with a value.
type Expectation struct {
	// Text is the whole comparison, as written.
	Text string
	// Path leads to the field, as topologies.SplitPath gives it.
	Path []string
	// Op is one of ==, !=, <, <=, > and >=. Only numbers are ordered.
	Op string
	// Value is what the field is compared with.
	Value Value
	// Place is where it was written.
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
	// Kind says which of the other fields holds the value.
	Kind ValueKind
	// Number has a percentage as a share: 60% is 0.6. A time or a rate is in
	// the unit that ends the field's name.
	Number float64
	// Text is set for a Number too, as written, since a node may be called 724.
	Text string
	// List holds the items of a list, such as the nodes of a path.
	List []string
}

// A ShellCommand is a program of the scenario's own choice, which a run would start.
type ShellCommand struct {
	// Text is a line for the shell or, with Image, the name of a Docker image.
	Text string
	// Image says that Text names an image.
	Image bool
	// Place is where it was written.
	Place Place
}
