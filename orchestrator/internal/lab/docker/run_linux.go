package docker

import (
	"context"
	"debug/elf"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/distribution/reference"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/supervisor"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

var supervised = supervisor.Backend[[]agent.Node]{Name: backend.Docker, Open: func(job backend.Job, nodes []agent.Node) (lab.Machines, error) {
	return agent.Connect(job.Plan, nodes)
}}

func init() { supervised.TakeOver() }

// Run plays a job that has passed Check in containers of its own. When the context
// ends first, the result holds what was measured until then. No container outlives the call.
func Run(ctx context.Context, job backend.Job) (*result.Result, error) {
	d, err := connect(ctx)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	l := &containers{engine: d, job: job}
	if err := l.findImages(ctx); err != nil {
		return nil, err
	}
	began := time.Now()
	if l.claim, err = newClaim(); err != nil {
		return nil, err
	}
	if err := l.start(ctx); err != nil {
		return nil, errors.Join(err, l.remove(ctx))
	}
	setup := time.Since(began)
	res, err := supervised.Run(ctx, job, l.nodes)
	if res == nil {
		return nil, errors.Join(err, l.remove(ctx))
	}
	ended := time.Now()
	if err := l.remove(ctx); err != nil {
		job.Warn(err.Error())
	}
	res.Host.SetupS, res.Host.TeardownS = longer(res.Host.SetupS, setup), longer(res.Host.TeardownS, time.Since(ended))
	return res, err
}

// longer adds a time to some seconds, to the millisecond.
func longer(seconds float64, by time.Duration) float64 {
	return float64(int64(seconds*1000)+by.Milliseconds()) / 1000
}

// Check refuses a plan that containers cannot honour, or for which this host
// lacks an engine, a daemon or the room. It makes nothing.
func Check(plan *topologies.Plan, medium string) error {
	// A node with an image brings its own babeld or olsrd.
	ofHost := &topologies.Plan{}
	for _, node := range plan.Nodes {
		if node.Image == "" {
			ofHost.Nodes = append(ofHost.Nodes, node)
		} else if _, err := reference.ParseAnyReference(node.Image); err != nil {
			return node.Place.Errorf("%q is not the name of an image; write it in lower case, as NAME or NAME:TAG", node.Image)
		}
	}
	if err := lab.CheckMedium(plan, medium); err != nil {
		return err
	}
	if _, err := Probe(context.Background()); err != nil {
		return err
	}
	if err := daemons.Require(ofHost); err != nil {
		return err
	}
	if len(ofHost.Nodes) < len(plan.Nodes) {
		if err := requireStatic(); err != nil {
			return err
		}
	}
	capacity.RaiseLimits(plan)
	return capacity.Refuse(plan, capacity.Read())
}

// programs returns the files of this program and of holsrd.
func programs() (self, holsrd string, err error) {
	if self, err = os.Executable(); err == nil {
		holsrd, err = daemons.FindHolsrd()
	}
	return self, holsrd, err
}

// requireStatic refuses programs that need the host's C library, which a user's image does not have.
func requireStatic() error {
	self, holsrd, err := programs()
	if err != nil {
		return err
	}
	for _, path := range []string{self, holsrd} {
		if !isStatic(path) {
			return &result.HostError{
				Cause: path + " is linked dynamically, and must run inside the nodes' images",
				Fix:   "build it with CGO_ENABLED=0, as `make build` does",
			}
		}
	}
	return nil
}

func isStatic(path string) bool {
	file, err := elf.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return !slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
}
