package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
)

func statusCommand() *cobra.Command {
	var format outputFormat
	command := &cobra.Command{
		Use:               "status [NODE...]",
		Short:             "Show the nodes, links and routes of a running lab",
		ValidArgsFunction: completeNodes(math.MaxInt),
	}
	actsOnLab(command, func(lab *registry.Lab, nodes []string) error {
		status, err := lab.Status(command.Context(), nodes...)
		switch {
		case err != nil:
			return err
		case format.isJSON():
			return printStatusJSON(command, lab.Name, status)
		default:
			return status.Write(command.OutOrStdout(), lab.Name)
		}
	})
	format.register(command)
	return command
}

func printStatusJSON(command *cobra.Command, name string, status *console.Status) error {
	return printJSON(command.OutOrStdout(), struct {
		Name string `json:"name"`
		*console.Status
	}{name, status})
}
