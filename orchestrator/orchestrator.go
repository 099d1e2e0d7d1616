// Package orchestrator runs scenarios: it builds the network of a
// topologies.Scenario on a back end, starts a routing daemon in every node,
// sends the traffic, and says whether the expectations held.
//
// On the netns back end a lab lives under a supervisor, which is the calling
// program started again. Importing this package is all that a program or a
// test binary needs to do for that.
package orchestrator

import (
	"context"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/topologies"
)

type (
	// Options choose the back end, the medium and the result folder. The zero
	// value runs on netns, into a new folder under runs/.
	Options = runner.Options
	// Progress is the state of a run at one moment.
	Progress = measure.Progress
	// Result is what a run measured: the content of result.json.
	Result = measure.Result
	// Verdict says how a run ended.
	Verdict = measure.Verdict
	// HostError says that this host cannot run a scenario, and what would let it.
	HostError = backend.HostError
)

// The verdicts.
const (
	Pass        = measure.Pass
	Fail        = measure.Fail
	Invalid     = measure.Invalid
	Interrupted = measure.Interrupted
)

// Run runs a scenario to its end and writes its result folder. A failed
// expectation is no error: it shows in the result's verdict. When the context
// ends first, the result holds what was measured until then.
//
// A fault in the scenario is a *topologies.Error, and a host that cannot run it a *HostError.
// If that shows only once the run has begun, as when the disk fills up, the error comes with a result.
func Run(ctx context.Context, scenario *topologies.Scenario, options Options) (*Result, error) {
	trial, err := runner.Prepare(scenario, options)
	if err != nil {
		return nil, err
	}
	return trial.Run(ctx)
}

// ReadResult reads the result in a result folder.
func ReadResult(dir string) (*Result, error) { return measure.ReadResult(dir) }
