// Package orchestrator runs scenarios: it builds the network of a
// topologies.Scenario on a back end, starts a routing daemon in every node,
// sends the traffic, and says whether the expectations held.
//
// On netns and docker a lab lives under a supervisor, which is the calling
// program started again. Importing this package is all that a program or a
// test binary needs to do for that.
package orchestrator

import (
	"context"

	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Run runs a scenario to its end and writes its result folder. A failed
// expectation is no error: it shows in the result's verdict. When the context
// ends first, the result holds what was measured until then.
//
// A fault in the scenario is a *topologies.Error, and a host that cannot run it a *HostError.
// If that shows only once the run has begun, as when the disk fills up, the error comes with a result.
func Run(ctx context.Context, scenario *topologies.Scenario, options Options) (*Result, error) {
	trial, err := runner.Prepare(scenario, runner.Options(options))
	if err != nil {
		return nil, err
	}
	return trial.Run(ctx)
}

// ReadResult reads the result in a result folder.
func ReadResult(dir string) (*Result, error) { return result.Read(dir) }
