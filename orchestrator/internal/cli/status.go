package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func statusCommand() *cobra.Command {
	var format outputFormat
	command := &cobra.Command{
		Use:               "status [NODE...]",
		Short:             "Show the nodes, links and routes of a running lab",
		ValidArgsFunction: completeNodes(math.MaxInt),
	}
	actsOnLab(command, func(lab *registry.Entry, nodes []string) error {
		status, err := lab.Status(command.Context(), nodes...)
		switch {
		case err != nil:
			return err
		case format.isJSON():
			return printStatusJSON(command, lab.Name, status)
		default:
			return status.Write(command.OutOrStdout(), lab.Name) //nolint:staticcheck // deprecated for other programs only
		}
	})
	format.register(command)
	return command
}

func printStatusJSON(command *cobra.Command, name string, status *result.Status) error {
	return printJSON(command.OutOrStdout(), struct {
		Name string `json:"name"`
		*result.Status
	}{name, status})
}
