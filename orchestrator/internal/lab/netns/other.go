//go:build !linux

package netns

import (
	"context"
	"runtime"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

var errNotLinux = &result.HostError{
	Cause: "the netns back end needs Linux, and this is " + runtime.GOOS,
	Fix:   "use Options.Backend virtual, or run meshbed in a container with docker compose",
}

// Check refuses: only Linux has network namespaces.
func Check(*topologies.Plan, string) error { return errNotLinux }

// Run refuses: only Linux has network namespaces.
func Run(context.Context, backend.Job) (*result.Result, error) { return nil, errNotLinux }
