package orchestrator

import (
	"github.com/meshbed/meshbed/orchestrator/result"
)

// Result and the rest are the types of package result, which describes them field by field.
type (
	Result      = result.Result
	Verdict     = result.Verdict
	Size        = result.Size
	Event       = result.Event
	Delivery    = result.Delivery
	Delay       = result.Delay
	Flow        = result.Flow
	Drops       = result.Drops
	Control     = result.Control
	Messages    = result.Messages
	Routing     = result.Routing
	TableSize   = result.TableSize
	Node        = result.Node
	Command     = result.Command
	Expectation = result.Expectation
	Value       = result.Value
	Host        = result.Host
	Lateness    = result.Lateness
	Progress    = result.Progress
	Traffic     = result.Traffic
	Status      = result.Status
	NodeStatus  = result.NodeStatus
	Route       = result.Route
	LinkStatus  = result.LinkStatus
	Direction   = result.Direction
	HostError   = result.HostError
)

// The verdicts, as package result describes them.
const (
	Pass        = result.Pass
	Fail        = result.Fail
	Invalid     = result.Invalid
	Interrupted = result.Interrupted
)
