package cli

import (
	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/topologies"
)

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of scenario files, for an editor",
		Example: "  meshbed schema > scenario.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := command.OutOrStdout().Write(topologies.Schema())
			return err
		},
	}
}
