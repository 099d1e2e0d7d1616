package cli

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/ci"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func downCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "down",
		Short: "Stop a lab, print a summary and write the result folder",
		Args:  cobra.NoArgs,
	}
	actsOnLab(command, func(lab *registry.Entry, _ []string) error {
		if flags.junit != "" {
			if err := ci.CheckJUnit(flags.junit); err != nil {
				return err
			}
		}
		res, err := lab.Down(command.Context())
		if res == nil {
			return err
		}
		return cmp.Or(errors.Join(err, flags.tell(command, filepath.Join(res.Dir, "scenario.yaml"), res)), exitWith(stoppedCode(res)))
	})
	flags.format.register(command)
	command.Flags().StringVar(&flags.junit, "junit", "", "write a JUnit report, with a test case for each expectation, to `FILE`")
	return command
}

// stoppedCode is the exit code of a lab that was told to stop. To do so early is no failure.
func stoppedCode(res *result.Result) int {
	switch {
	case res.Verdict != result.Interrupted:
		return runner.VerdictCode(res.Verdict)
	case len(res.Problems) > 0:
		return runner.ExitFail
	default:
		return runner.ExitPass
	}
}
