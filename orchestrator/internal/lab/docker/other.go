//go:build !linux

package docker

import (
	"context"
	"runtime"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

var errNotLinux = &result.HostError{
	Cause: "the docker back end must run on the engine's own Linux kernel, and this is " + runtime.GOOS,
	Fix:   "use Options.Backend virtual, or run meshbed in a container with docker compose",
}

// Check refuses: the engine's kernel is out of reach.
func Check(*topologies.Plan, string) error { return errNotLinux }

// Run refuses: the engine's kernel is out of reach.
func Run(context.Context, backend.Job) (*result.Result, error) { return nil, errNotLinux }

// Probe refuses: the engine's kernel is out of reach.
func Probe(context.Context) (string, error) { return "", errNotLinux }

// Clean refuses: no lab can have run here.
func Clean(context.Context, func(Leftover)) error { return errNotLinux }
