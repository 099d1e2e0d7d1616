package runner

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Parallel returns how many runs may go at once: the number asked for, or else
// one for each core in virtual time. Real labs that share the host would
// disturb each other's timing, so they go one at a time.
func (o Options) Parallel(asked int) int {
	switch {
	case asked > 0:
		return asked
	case o.Backend == backend.Virtual:
		return runtime.GOMAXPROCS(0)
	}
	return 1
}

// RunOneOfMany loads and runs one scenario of a batch, whose other runs must
// survive whatever happens to it. A virtual run can be repeated exactly, so its
// folder gets only the scenario and the result. What an earlier attempt wrote there is replaced.
func RunOneOfMany(ctx context.Context, loader *topologies.Loader, source string, overrides []string, options Options) (res *result.Result, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			res, err = nil, fmt.Errorf("a fault in meshbed: %v\n%s", fault, debug.Stack())
		}
	}()
	scenario, err := loader.Load(source, overrides...)
	if err != nil {
		return nil, err
	}
	trial, err := Prepare(scenario, options)
	if err != nil {
		return nil, err
	}
	OpenFolder(options.Out, trial.Entries()...).Discard()
	if trial.options.Backend != backend.Virtual || options.Pcap {
		return trial.Run(ctx)
	}
	folder, err := trial.makeFolder()
	if err != nil {
		return nil, err
	}
	defer folder.GiveToCaller()
	if err := os.Remove(filepath.Join(folder.Path, "nodes")); err != nil {
		return nil, err
	}
	if res, err = trial.Simulate(ctx); res == nil {
		return nil, err
	}
	res.Dir = folder.Path
	return res, unwritten(cmp.Or(err, res.Save(folder.Path)))
}

// NewLoader returns a loader for overrides from the command line, whose messages name the flag.
func NewLoader() *topologies.Loader { return &topologies.Loader{OverrideLabel: "--set"} }
