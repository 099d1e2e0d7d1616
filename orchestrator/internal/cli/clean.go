package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/docker"
)

func cleanCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "clean",
		Short: "Remove what a killed Docker lab left, and nothing else",
		Long: "Remove the containers and sockets of Docker labs whose meshbed has died. Labs that are running,\n" +
			"other containers, images and result folders stay. The other back ends leave nothing to remove.",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			out, removed := command.OutOrStdout(), false
			err := docker.Clean(command.Context(), func(lab docker.Leftover) {
				verb, plural := "removed", "s"
				if lab.Running {
					verb = "spared the running"
				}
				if lab.Containers == 1 {
					plural = ""
				}
				removed = removed || !lab.Running
				fmt.Fprintf(out, "%s lab %s (%d container%s)\n", verb, lab.Lab, lab.Containers, plural)
			})
			if err == nil && !removed {
				fmt.Fprintln(out, "nothing to remove")
			}
			return err
		},
	}
}
