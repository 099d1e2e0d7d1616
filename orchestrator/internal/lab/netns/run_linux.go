package netns

import (
	"context"
	"errors"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/topologies"
)

// Run plays a job that has passed Check in a lab of its own. When the context ends first, the result
// holds what was measured until then. Nothing of the lab outlives the call.
func Run(ctx context.Context, job backend.Job) (*measure.Result, error) {
	return RunOn(ctx, job, nil)
}

// RunOn is Run with containers for nodes, if there are any. They stay the caller's to remove.
func RunOn(ctx context.Context, job backend.Job, containers []agent.Node) (*measure.Result, error) {
	began := time.Now()
	if warning := capacity.Warn(job.Plan, capacity.Read()); warning != "" {
		job.Warn(warning)
	}
	s, err := startSupervisor(request{Run: &runRequest{
		Dir: job.Dir, ScenarioDir: job.Plan.Dir, Backend: job.Backend, Medium: job.Medium, Fingerprint: fingerprint(job.Plan),
		Pcap: job.Pcap, Timeline: job.Timeline, Containers: containers, Live: job.Live != nil,
	}}, job.Live)
	if err != nil {
		return nil, err
	}
	defer s.end()
	defer context.AfterFunc(ctx, func() { _ = s.conn.Send(request{Interrupt: true}) })()

	var setup time.Duration
	for {
		switch reply, err := s.receive(); {
		case reply.Result != nil:
			ended, result := time.Now(), reply.Result
			s.end()
			result.Host.SetupS, result.Host.TeardownS = seconds(setup), seconds(time.Since(ended))
			return result, err
		case err != nil:
			return nil, err
		case reply.Ready:
			setup = time.Since(began)
		case reply.Progress != nil:
			job.Progress(*reply.Progress)
		case reply.Warning != "":
			job.Warn(reply.Warning)
		}
	}
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

// Check refuses a plan that namespaces cannot honour, or for which this host
// lacks a daemon or the room. It makes nothing.
func Check(plan *topologies.Plan, medium string) error {
	for _, node := range plan.Nodes {
		if node.Image != "" {
			return node.Place.Errorf("%s has an image, and namespaces use the host's programs; use --backend docker", node.Name)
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

// Probe builds a small lab to find out what labs can do on this host. Its error
// says why there can be none at all.
func Probe() (Abilities, error) {
	s, err := startSupervisor(request{Probe: true}, nil)
	if err != nil {
		return Abilities{}, err
	}
	defer s.end()
	reply, err := s.receive()
	if err != nil {
		return Abilities{}, err
	}
	if reply.Abilities == nil {
		return Abilities{}, errors.New("the lab's supervisor did not answer the probe")
	}
	return *reply.Abilities, nil
}
