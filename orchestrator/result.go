package orchestrator

import (
	"github.com/meshbed/meshbed/orchestrator/result"
)

// Package result describes these types field by field.
type (
	// Result is what a run measured: the content of result.json.
	Result = result.Result
	// Verdict is how a run ended.
	Verdict = result.Verdict
	// Size is the count of nodes and links.
	Size = result.Size
	// Event is one event, and how routes recovered from it.
	Event = result.Event
	// Delivery is what became of test traffic.
	Delivery = result.Delivery
	// Delay is one-way, in milliseconds.
	Delay = result.Delay
	// Flow is the Delivery of one flow, with its path.
	Flow = result.Flow
	// Drops is the count of lost frames by cause.
	Drops = result.Drops
	// Control is routing traffic on the wire.
	Control = result.Control
	// Messages is the count of routing messages of one type.
	Messages = result.Messages
	// Routing is the daemons' work.
	Routing = result.Routing
	// TableSize is the number of routes that nodes hold at the end.
	TableSize = result.TableSize
	// Node is one node at the end.
	Node = result.Node
	// Command is the outcome of a program in a node.
	Command = result.Command
	// Expectation is one check, with the value that was measured.
	Expectation = result.Expectation
	// Value is a number, a text, a list of names, or null.
	Value = result.Value
	// Host is what the run cost.
	Host = result.Host
	// Lateness is how well the host kept time.
	Lateness = result.Lateness
	// Progress is the state of a run at one moment.
	Progress = result.Progress
	// Traffic is the running total of test packets.
	Traffic = result.Traffic
	// Status is a live lab at one moment.
	Status = result.Status
	// NodeStatus is one node of a live lab.
	NodeStatus = result.NodeStatus
	// Route is one route of a node's kernel.
	Route = result.Route
	// LinkStatus is the link between two nodes on one radio.
	LinkStatus = result.LinkStatus
	// Direction is one direction of a link.
	Direction = result.Direction
	// HostError is why this host cannot run a scenario, and what would let it.
	HostError = result.HostError
)

// The verdicts, as package result describes them.
const (
	Pass        = result.Pass
	Fail        = result.Fail
	Invalid     = result.Invalid
	Interrupted = result.Interrupted
)
