package supervisor

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// Backend is a back end whose labs live under a supervisor. Nodes is what the supervisor must
// be told of nodes that were made outside it, such as containers. It travels as JSON.
type Backend[Nodes any] struct {
	Name string
	// Open is called in the supervisor, and makes the job's nodes or connects to them.
	Open func(job backend.Job, nodes Nodes) (lab.Machines, error)
}

// Run plays a job in a lab of its own, whose supervisor gives nodes to Open. When the context
// ends first, the result holds what was measured until then. No process of the lab outlives the call.
func (b Backend[Nodes]) Run(ctx context.Context, job backend.Job, nodes Nodes) (*result.Result, error) {
	encoded, err := json.Marshal(nodes)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	if warning := capacity.Warn(job.Plan, capacity.Read()); warning != "" {
		job.Warn(warning)
	}
	s, err := startSupervisor(b.Name, request{Run: &runRequest{
		Dir: job.Dir, ScenarioDir: job.Plan.Dir, Backend: job.Backend, Medium: job.Medium, Fingerprint: fingerprint(job.Plan),
		Pcap: job.Pcap, Timeline: job.Timeline, Nodes: encoded, Live: job.Live != nil,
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
			ended, res := time.Now(), reply.Result
			s.end()
			res.Host.SetupS, res.Host.TeardownS = seconds(setup), seconds(time.Since(ended))
			return res, err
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

// Probe builds a small lab to find out what labs can do on this host. Its error
// says why there can be none at all.
func Probe() (Abilities, error) {
	s, err := startSupervisor(prober.Name, request{Probe: true}, nil)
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
