package topologies

import "github.com/meshbed/meshbed/topologies/plan"

// Plan and its parts are defined and documented in package plan.
type (
	Plan         = plan.Plan
	Node         = plan.Node
	Port         = plan.Port
	RoutingKind  = plan.RoutingKind
	Routing      = plan.Routing
	Flow         = plan.Flow
	Pair         = plan.Pair
	Action       = plan.Action
	Event        = plan.Event
	Change       = plan.Change
	Point        = plan.Point
	Expectation  = plan.Expectation
	ValueKind    = plan.ValueKind
	Value        = plan.Value
	ShellCommand = plan.ShellCommand
	LinkEdit     = plan.LinkEdit
	Links        = plan.Links
	Place        = plan.Place
	Error        = plan.Error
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
