package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/cli/terminal"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
)

func execCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "exec NODE [-- COMMAND...]",
		Short: "Run a command or a shell in a node of a lab, and exit with its status",
		Example: `  meshbed exec n1 -- ping -c 3 n5
  meshbed exec n3 -- holsrd status
  meshbed exec n1`,
		Args: func(command *cobra.Command, args []string) error {
			switch dash := command.ArgsLenAtDash(); {
			case len(args) == 0 || dash == 0:
				return errors.New("name a NODE first; 'meshbed status' lists them")
			case dash > 1:
				return fmt.Errorf("one NODE is enough, and %q follows it", args[1])
			}
			return nil
		},
		ValidArgsFunction: completeNodes(1),
	}
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; put -- before a command that has flags", err)
	})
	actsOnLab(command, func(lab *registry.Entry, args []string) error {
		attached, err := terminal.Attach()
		if err != nil {
			return err
		}
		defer attached.Close()
		program := console.NewProgram(args[0], args[1:])
		if program.Terminal = attached.Terminal; program.Terminal {
			program.Env = []string{"TERM=" + cmp.Or(os.Getenv("TERM"), "dumb")}
		}
		// What Ctrl-C does is up to the program.
		code, err := lab.Exec(context.WithoutCancel(command.Context()), program, attached.Files, attached.Signals)
		return cmp.Or(err, exitWith(code))
	})
	return command
}
