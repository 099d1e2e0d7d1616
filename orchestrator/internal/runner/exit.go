package runner

import (
	"context"
	"errors"

	"github.com/meshbed/meshbed/orchestrator/internal/measure"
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
func VerdictCode(verdict measure.Verdict) int {
	switch verdict {
	case measure.Pass:
		return ExitPass
	case measure.Invalid:
		return ExitInvalid
	case measure.Interrupted:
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
