package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/show/inspect"
	"github.com/meshbed/meshbed/topologies"
)

func inspectCommand() *cobra.Command {
	var (
		source sourceFlags
		format outputFormat
		at     time.Duration
	)
	command := &cobra.Command{
		Use:   "inspect SOURCE",
		Short: "Check a scenario and show its nodes, addresses and links",
		Example: `  meshbed inspect rescue --at 30s
  meshbed inspect network.json --format json`,
		RunE: func(command *cobra.Command, args []string) error {
			if at < 0 {
				return topologies.Place{File: "--at"}.Errorf("%v is before the start", at)
			}
			scenario, err := source.load(args[0])
			if err != nil {
				return err
			}
			plan, err := scenario.Plan()
			if err != nil {
				return err
			}
			if err := measure.CheckExpectations(plan); err != nil {
				return err
			}
			view := inspect.At(plan, at)
			for _, warning := range view.Warnings {
				command.PrintErrln("warning:", warning)
			}
			if format.isJSON() {
				return printJSON(command.OutOrStdout(), view)
			}
			return view.Write(command.OutOrStdout())
		},
	}
	takesSource(command)
	source.register(command)
	format.register(command)
	command.Flags().DurationVar(&at, "at", 0, "show positions and links at this `TIME`, such as 30s")
	return command
}
