// Package cli is meshbed's command line: a file for each command. It parses
// flags, prints and picks the exit code, and leaves all the work to others.
package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/ci"
	"github.com/meshbed/meshbed/topologies"
)

// exit ends a command that has said all there is to say with an exit code.
type exit int

func (e exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// exitWith returns the error that makes meshbed exit with a code.
func exitWith(code int) error {
	if code == 0 {
		return nil
	}
	return exit(code)
}

// Main runs meshbed and returns its exit code.
func Main(version string, args []string) int {
	ctx, stop := untilAskedToEnd()
	defer stop()
	go capacity.WatchMemory(func(err error) {
		fmt.Fprintln(os.Stderr, "meshbed:", flagNames.Replace(err.Error()))
		os.Exit(runner.ExitHost)
	})

	// Cobra's own errors, about commands, flags and arguments, come before this hook.
	understood := false
	root := rootCommand(cmp.Or(version, moduleVersion()))
	root.PersistentPreRun = func(*cobra.Command, []string) { understood = true }
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)

	if code, quiet := errors.AsType[exit](err); quiet || err == nil {
		return int(code)
	}
	if unlessUnread(err) == nil {
		return runner.ExitInterrupted
	}
	if !understood {
		fmt.Fprintf(os.Stderr, "meshbed: %v\nSee '%s --help'.\n", err, command.CommandPath())
		return runner.ExitInput
	}
	if bad, ok := errors.AsType[*topologies.Error](err); ok {
		fmt.Fprintln(os.Stderr, flagNames.Replace(err.Error()))
		ci.AnnotateError(os.Stderr, bad.Errorf("%s", flagNames.Replace(bad.Message)))
	} else {
		fmt.Fprintln(os.Stderr, "meshbed:", flagNames.Replace(err.Error()))
	}
	return runner.ErrorCode(err)
}

func rootCommand(version string) *cobra.Command {
	root := &cobra.Command{
		Use:   "meshbed",
		Short: "An emulation testbed for mobile ad hoc networks with mixed radios",
		Long: `meshbed builds a network of namespaces or containers whose links behave like
radios, starts a real routing daemon in every node, sends real traffic, and says
whether the scenario's expectations held.

SOURCE is a scenario file, a topology or trace file, a result folder, a built-in
name or a generator; 'meshbed list' shows the last two.

Exit codes: 0 pass, 1 fail, 2 bad input, 3 this host cannot run it,
4 the host could not keep time, 130 interrupted.`,
		Example: `  meshbed run rescue
  meshbed run grid:10x10 --backend virtual --set routing.protocol=olsr`,
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(
		runCommand(),
		inspectCommand(),
		convertCommand(),
		listCommand(),
		upCommand(),
		execCommand(),
		linkCommand(),
		statusCommand(),
		waitCommand(),
		downCommand(),
		sweepCommand(),
		reproduceCommand(),
		reportCommand(),
		schemaCommand(),
		doctorCommand(),
		cleanCommand(),
	)
	return root
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
