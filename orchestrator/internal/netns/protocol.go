package netns

import (
	"github.com/meshbed/meshbed/orchestrator/internal/agent"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
)

// request is a message to the supervisor. One field is set. The first request
// is Run or Probe, and the supervisor ends as soon as its socket is closed.
type request struct {
	Run *runRequest `json:",omitempty"`
	// Probe asks what a lab can do on this host.
	Probe bool `json:",omitempty"`
	// Interrupt ends a run early, with a result.
	Interrupt bool `json:",omitempty"`
}

// runRequest is a backend.Job. Its plan is made again from the scenario saved in Dir.
type runRequest struct {
	Dir, ScenarioDir string
	Medium           string
	Pcap, Timeline   bool
	// Containers are the nodes of a Docker lab.
	Containers []agent.Node `json:",omitempty"`
	// Live says that the supervisor has inherited the job's Live socket.
	Live bool
}

// reply is a message from the supervisor. One field is set.
type reply struct {
	// Ready says that every daemon has been started, and the run's time has.
	Ready    bool              `json:",omitempty"`
	Progress *measure.Progress `json:",omitempty"`
	Warning  string            `json:",omitempty"`

	// The last reply is one of these.
	Result    *measure.Result    `json:",omitempty"`
	Abilities *Abilities         `json:",omitempty"`
	Refusal   *backend.HostError `json:",omitempty"`
}

// Abilities is what a lab was found able to do. Each field is nil, or says why not.
type Abilities struct {
	Wiring, IPv6, Air, Netem *backend.HostError
}
