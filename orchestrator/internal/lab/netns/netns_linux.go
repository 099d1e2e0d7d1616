package netns

import (
	"context"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/supervisor"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// The supervisor makes the namespaces itself, and needs to be told nothing of them.
var supervised = supervisor.Backend[struct{}]{Name: backend.Netns, Open: func(job backend.Job, _ struct{}) (lab.Machines, error) {
	return newMachines(job.Plan, job.Dir)
}}

func init() { supervised.TakeOver() }

// Run plays a job that has passed Check. When the context ends first, the result
// holds what was measured until then. Nothing of the lab outlives the call.
func Run(ctx context.Context, job backend.Job) (*result.Result, error) {
	return supervised.Run(ctx, job, struct{}{})
}

// Check refuses a plan that namespaces cannot honour, or for which this host
// lacks a daemon or the room. It makes nothing.
func Check(plan *topologies.Plan, medium string) error {
	for _, node := range plan.Nodes {
		if node.Image != "" {
			return node.Place.Errorf("%s has an image, and namespaces use the host's programs; use Options.Backend docker", node.Name)
		}
	}
	if err := lab.CheckMedium(plan, medium); err != nil {
		return err
	}
	if err := daemons.Require(plan); err != nil {
		return err
	}
	capacity.RaiseLimits(plan)
	return capacity.Refuse(plan, capacity.Read())
}
