package supervisor

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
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
	Backend, Medium  string
	// Fingerprint is that of the plan which the parent made, and checked.
	Fingerprint    string
	Pcap, Timeline bool
	// Nodes are for Backend.Open.
	Nodes json.RawMessage
	// Live says that the supervisor has inherited the job's Live socket.
	Live bool
}

// reply is a message from the supervisor. One field is set, or a Result and an error.
type reply struct {
	// Ready says that every daemon has been started, and the run's time has.
	Ready    bool             `json:",omitempty"`
	Progress *result.Progress `json:",omitempty"`
	Warning  string           `json:",omitempty"`

	// The last reply is one of these.
	Result    *result.Result `json:",omitempty"`
	Abilities *Abilities     `json:",omitempty"`
	// An error is the host's, the input's, or neither.
	Refusal  *result.HostError `json:",omitempty"`
	BadInput *topologies.Error `json:",omitempty"`
	Failure  string            `json:",omitempty"`
}

// Abilities is what a lab was found able to do. Each field is nil, or says why not.
type Abilities struct {
	Wiring, IPv6, Air, Netem *result.HostError
}

func (r reply) err() error {
	switch {
	case r.Refusal != nil:
		return r.Refusal
	case r.BadInput != nil:
		return r.BadInput
	case r.Failure != "":
		return errors.New(r.Failure)
	}
	return nil
}

// fingerprint tells whether two plans are the same, but for where they were written.
func fingerprint(plan *topologies.Plan) string {
	// Working out all link changes can take as long as the setup does.
	const mostChanges = 20_000
	sum := sha256.New()
	out := json.NewEncoder(sum)
	add := func(parts ...any) { _ = out.Encode(parts) } // a hash takes every write
	add(plan.Name, plan.Seed, plan.Duration, plan.Warmup, plan.Radios, plan.Ports)
	for _, node := range plan.Nodes {
		node.Place, node.Routing.Place = topologies.Place{}, topologies.Place{}
		add(node)
	}
	for _, flow := range plan.Flows {
		flow.Place = topologies.Place{}
		add(flow)
	}
	for _, event := range plan.Events {
		add(event.At, event.Text, event.Command)
	}
	count := 0
	for change := range plan.Changes() {
		if add(change); count == mostChanges {
			break
		}
		count++
	}
	return hex.EncodeToString(sum.Sum(nil))
}
