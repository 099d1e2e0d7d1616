package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/topologies"
)

func convertCommand() *cobra.Command {
	var (
		source     sourceFlags
		conversion topologies.Conversion
		at         time.Duration
	)
	command := &cobra.Command{
		Use:   "convert SOURCE",
		Short: "Write a network as a graph, a movement trace or a scenario",
		Long: `Write a network to standard output as a graph, a movement trace or a scenario
that needs no other file. What is left out is said on standard error.`,
		Example: `  meshbed convert capture.pcap --to netjson > mesh.json
  meshbed convert rescue --to dot --at 45s
  meshbed convert rescue --to scenario > mine.yaml`,
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("at") {
				conversion.At = &at
			}
			scenario, err := source.load(args[0])
			if err != nil {
				return err
			}
			notes, err := scenario.Convert(command.OutOrStdout(), conversion)
			for _, note := range notes {
				command.PrintErrln("note:", note)
			}
			return err
		},
	}
	takesSource(command)
	source.register(command)
	choiceFlag(command, &conversion.To, "to", "the format to write", "netjson", "dot", "graphml", "ns2", "scenario")
	command.Flags().DurationVar(&at, "at", 0, "keep only the positions and links at this `TIME`, such as 30s")
	return command
}
