//go:build !linux

package netns

import (
	"context"
	"runtime"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/topologies"
)

var errNotLinux = &backend.HostError{
	Cause: "the netns back end needs Linux, and this is " + runtime.GOOS,
	Fix:   "use --backend virtual, or run meshbed in a container with docker compose",
}

// Check refuses: only Linux has network namespaces.
func Check(*topologies.Plan, string) error { return errNotLinux }

// Run refuses: only Linux has network namespaces.
func Run(context.Context, backend.Job) (*measure.Result, error) { return nil, errNotLinux }

// Probe refuses: only Linux has network namespaces.
func Probe() (Abilities, error) { return Abilities{}, errNotLinux }

// Privileged reports whether labs run without a user namespace.
func Privileged() bool { return false }
