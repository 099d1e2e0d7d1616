// Package virtual is the back end that runs a plan in virtual time: holsrd's
// own Router in every node, exchanging encoded packets over the radio model of
// the air medium, all on one event queue. It needs no privilege and no Linux.
// A run is simulated by one goroutine, which reads the clock only to report its cost and to save a partial result, so its
// result depends on the plan alone.
package virtual

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Check refuses what virtual time cannot do.
func Check(plan *topologies.Plan, medium string) error {
	const fix = "use Options.Backend netns"
	if medium == backend.Netem {
		return topologies.Place{File: "Options.Medium netem"}.Errorf("netem is the kernel's, and virtual time has no kernel; leave the flag out or %s", fix)
	}
	for _, node := range plan.Nodes {
		if kind := node.Routing.Kind; kind != topologies.Holsrd && kind != topologies.Static {
			return node.Routing.Place.Errorf("protocol %v needs a real process, which cannot run in virtual time; %s", kind, fix)
		}
		if node.Image != "" {
			return node.Place.Errorf("%s has an image, and virtual time has no containers; use Options.Backend docker", node.Name)
		}
	}
	for _, flow := range plan.Flows {
		if flow.TCP {
			return flow.Place.Errorf("traffic.%s needs the kernel's TCP, which virtual time does not have; %s", flow.Name, fix)
		}
	}
	for _, event := range plan.Events {
		if event.Action == topologies.Run {
			return event.Place.Errorf("a run event needs a real process, which cannot run in virtual time; %s", fix)
		}
	}
	if bytes := forwarding.Bytes(plan); !capacity.Fits(bytes) {
		return capacity.OutOfMemory(fmt.Sprintf("the routes between all pairs of %d nodes take %.1f GiB or more", len(plan.Nodes), float64(bytes)/(1<<30)), "use fewer nodes")
	}
	return nil
}

// Run carries out a job that has passed Check.
func Run(ctx context.Context, job backend.Job) (*result.Result, error) {
	began, cpuBefore := time.Now(), processCPU()
	s := newSimulation(job)
	defer s.close()
	recording, err := output.Record(job, s.recorder)
	if err != nil {
		return nil, err
	}
	s.recording, s.capture, s.savedAt = recording, recording.Capture, began
	if err := s.open(); err != nil {
		return nil, errors.Join(err, recording.Close())
	}
	host := result.Host{SetupS: time.Since(began).Seconds()}
	if err := s.run(ctx); err != nil && !s.short {
		return nil, errors.Join(err, recording.Close())
	}

	ended := time.Now()
	s.readSummaries()
	frames := len(s.packets.all) - len(s.packets.free)
	if s.short {
		s.release()
	}
	res := s.recorder.Finish(s.now, measure.Ending{
		Backend: backend.Virtual, Medium: backend.Air, Host: host, Interrupted: s.short || s.now < job.Plan.Duration,
	})
	if err = cmp.Or(s.writeNodes(), recording.Close()); s.short {
		err = outOfMemory(s.now, frames, res)
	}
	res.Host.TeardownS = time.Since(ended).Seconds()
	res.Host.TestbedCPUS = (processCPU() - cpuBefore).Seconds()
	return res, err
}
