package runner

import (
	"context"
	"errors"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// The exit codes of meshbed.
const (
	ExitPass        = 0
	ExitFail        = 1
	ExitInput       = 2
	ExitHost        = 3
	ExitInvalid     = 4
	ExitInterrupted = 130
)

// VerdictCode is the exit code of a run that ended with a verdict.
func VerdictCode(verdict result.Verdict) int {
	switch verdict {
	case result.Pass:
		return ExitPass
	case result.Invalid:
		return ExitInvalid
	case result.Interrupted:
		return ExitInterrupted
	default:
		return ExitFail
	}
}

// ErrorCode is the exit code of a run that ended with an error. What is not
// the input's fault is the host's.
func ErrorCode(err error) int {
	switch {
	case errors.As(err, new(*topologies.Error)):
		return ExitInput
	case errors.Is(err, context.Canceled):
		return ExitInterrupted
	default:
		return ExitHost
	}
}
