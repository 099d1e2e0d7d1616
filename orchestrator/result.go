package orchestrator

import (
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/show/inspect"
)

// The parts of a Result. Their fields are those of result.json, which docs/results.md describes.
type (
	// Size counts nodes, and pairs of nodes that were linked at any time.
	Size = measure.Size
	// Event is one event, and the time that routes took to recover from it.
	Event = measure.Event
	// Delivery describes test traffic: Sent, Received, Ratio, GoodputBps and DelayMs.
	Delivery = measure.Delivery
	// Delay is one-way, in milliseconds.
	Delay = measure.Delay
	// Flow is the Delivery of one flow, with its Hops, Path and Drops.
	Flow = measure.Flow
	// Drops counts lost frames by cause.
	Drops = measure.Drops
	// Control is routing traffic on the wire.
	Control = measure.Control
	// Messages counts the routing messages of one type.
	Messages = measure.Messages
	// Routing is the daemons' work.
	Routing = measure.Routing
	// TableSize describes the routes that nodes hold at the end.
	TableSize = measure.TableSize
	// Node is one node at the end: its Addresses, Routes and Heads.
	Node = measure.Node
	// Command is the ExitCode and Output of a program in a node.
	Command = measure.Command
	// Expectation is one check, with the Value that was measured.
	Expectation = measure.Expectation
	// Value is a Number, a Text, a List of names, or null.
	Value = measure.Value
	// Host is what the run cost.
	Host = measure.Host
	// Lateness says how well the host kept time, in milliseconds.
	Lateness = measure.Lateness
	// Traffic is the running total of test packets in a Progress.
	Traffic = measure.Traffic
)

// A running lab, as `meshbed status --format json` gives it. docs/labs.md lists the fields.
type (
	// Status holds a lab's Reachability, Nodes and Links at one moment.
	Status = console.Status
	// NodeStatus is one node, with its Addresses and Routes.
	NodeStatus = console.Node
	// Route is one route of a node's kernel.
	Route = console.Route
	// LinkStatus is the link Between two nodes on one Radio.
	LinkStatus = inspect.Link
	// Direction is the delay, jitter, loss and rate of one direction of a link.
	Direction = inspect.Direction
)
