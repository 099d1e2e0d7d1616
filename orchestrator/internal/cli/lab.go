package cli

import (
	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
)

// actsOnLab gives a command the flag --name, and has it run with that lab.
func actsOnLab(command *cobra.Command, run func(lab *registry.Entry, args []string) error) {
	name := command.Flags().String("name", "", "the `LAB`, if you have several")
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc("name", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		names, _ := registry.Running()
		return names, cobra.ShellCompDirectiveNoFileComp
	})
	command.RunE = func(_ *cobra.Command, args []string) error {
		lab, err := registry.Find(*name)
		if err != nil {
			return err
		}
		return run(lab, args)
	}
}

// completeNodes completes the first so many arguments with the nodes of the lab.
func completeNodes(count int) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		if lab, err := registry.Find(command.Flag("name").Value.String()); err == nil && len(args) < count {
			if status, err := lab.Status(command.Context()); err == nil {
				names = status.Names
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}
