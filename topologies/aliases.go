package topologies

import "github.com/meshbed/meshbed/topologies/plan"

// Plan and its parts are defined and documented in package plan.
type (
	// Plan is a scenario with every choice made.
	Plan = plan.Plan
	// Node is one router.
	Node = plan.Node
	// Port is one radio of one node.
	Port = plan.Port
	// RoutingKind is what sets a node's routes.
	RoutingKind = plan.RoutingKind
	// Routing is how one node routes.
	Routing = plan.Routing
	// Flow is a named stream of traffic.
	Flow = plan.Flow
	// Pair is a sender and its receiver.
	Pair = plan.Pair
	// Action is what an Event does.
	Action = plan.Action
	// Event is something that happens during the run.
	Event = plan.Event
	// Change is the new state of one direction of a link.
	Change = plan.Change
	// Point is a position on the plane.
	Point = plan.Point
	// Expectation is a comparison of a field of the result with a value.
	Expectation = plan.Expectation
	// ValueKind is which field of a Value holds it.
	ValueKind = plan.ValueKind
	// Value is the right side of an Expectation.
	Value = plan.Value
	// ShellCommand is a program that a run would start.
	ShellCommand = plan.ShellCommand
	// LinkEdit is a change to a link of a running lab.
	LinkEdit = plan.LinkEdit
	// Links is the state of a plan's links as a lab runs.
	Links = plan.Links
	// Place is where something was written.
	Place = plan.Place
	// Error is a fault in the input.
	Error = plan.Error
)

// The kinds of routing, the actions of events, the kinds of value and the smallest payload, from package plan.
const (
	Holsrd     = plan.Holsrd
	Static     = plan.Static
	Olsrd      = plan.Olsrd
	Babeld     = plan.Babeld
	Command    = plan.Command
	LinkChange = plan.LinkChange
	NodeDown   = plan.NodeDown
	NodeUp     = plan.NodeUp
	Kill       = plan.Kill
	Stop       = plan.Stop
	Start      = plan.Start
	Run        = plan.Run
	Expect     = plan.Expect
	Number     = plan.Number
	Text       = plan.Text
	List       = plan.List
	Null       = plan.Null
	MinPayload = plan.MinPayload
)
