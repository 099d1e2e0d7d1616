//go:build !linux

package supervisor

import (
	"runtime"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// Probe refuses: only Linux has network namespaces.
func Probe() (Abilities, error) {
	return Abilities{}, &result.HostError{Cause: "real labs need Linux, and this is " + runtime.GOOS, Fix: "use Options.Backend virtual, or run meshbed in a container with docker compose"}
}

// Privileged reports whether labs run without a user namespace.
func Privileged() bool { return false }
