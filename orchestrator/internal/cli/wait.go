package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
)

func waitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "wait",
		Short: "Wait until every node of a lab reaches the nodes and announced networks that it is joined with",
		Args:  cobra.NoArgs,
	}
	timeout := command.Flags().Duration("timeout", 2*time.Minute, "exit 1 after this `TIME`")
	actsOnLab(command, func(lab *registry.Entry, _ []string) error {
		ctx, cancel := context.WithTimeout(command.Context(), *timeout)
		defer cancel()
		err := lab.WaitForRoutes(ctx)
		if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		command.PrintErrf("meshbed: routes are still missing after %v; 'meshbed status' shows those that are there\n", *timeout)
		return exitWith(runner.ExitFail)
	})
	return command
}
