package cli

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/progress"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/ci"
	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

type runFlags struct {
	source  sourceFlags
	trust   trustFlags
	options runner.Options
	format  outputFormat
	junit   string
}

func runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run SOURCE",
		Short: "Run a scenario, print a summary and write the result folder",
		Example: `  meshbed run rescue
  meshbed run scenario.yaml --seed 7 --set radios.handheld.loss=5%
  meshbed run network.json --backend virtual --format json`,
		RunE: func(command *cobra.Command, args []string) error { return flags.run(command, args[0]) },
	}
	takesSource(command)
	flags.source.register(command)
	flags.trust.register(command)
	registerHostFlags(command, &flags.options)
	flags.format.register(command)
	command.Flags().BoolVar(&flags.options.Pcap, "pcap", false, "write a capture of every radio to the result folder")
	command.Flags().StringVar(&flags.junit, "junit", "", "write a JUnit report, with a test case for each expectation, to `FILE`")
	return command
}

func (f *runFlags) run(command *cobra.Command, source string) error {
	scenario, err := f.source.load(source)
	if err == nil {
		err = f.trust.vet(command, source, scenario)
	}
	if err != nil {
		return err
	}
	display := progress.NewRun(command.ErrOrStderr())
	f.options.Progress = display.Update
	f.options.Warn = func(warning string) { display.Println("warning: " + flagNames.Replace(warning)) }
	f.options.Note = display.Println
	trial, err := runner.Prepare(scenario, f.options)
	if err == nil && f.junit != "" {
		err = f.checkJUnit(trial)
	}
	if err != nil {
		return err
	}
	for _, note := range trial.Plan.Notes {
		command.PrintErrln("note:", plain.Escape(note))
	}
	res, err := trial.Run(command.Context())
	display.Close()
	if res == nil {
		return err
	}
	return cmp.Or(errors.Join(err, f.tell(command, source, res)), exitWith(runner.VerdictCode(res.Verdict)))
}

// checkJUnit refuses, before the run, a path that is taken or that the run will take.
func (f *runFlags) checkJUnit(trial *runner.Trial) error {
	path, pathErr := filepath.Abs(f.junit)
	out, outErr := filepath.Abs(f.options.Out)
	if inside, err := filepath.Rel(out, path); cmp.Or(pathErr, outErr, err) == nil && f.options.Out != "" {
		if inside == "." || slices.Contains(trial.Entries(), inside) {
			return topologies.Place{File: "--junit"}.Errorf("the run itself writes %s; name another file, such as %s", f.junit, filepath.Join(f.options.Out, "junit.xml"))
		}
	}
	return ci.CheckJUnit(f.junit)
}

// tell gives the result to the user, and to the CI system if there is one.
func (f *runFlags) tell(command *cobra.Command, source string, res *result.Result) (err error) {
	if f.format.isJSON() {
		err = res.Encode(command.OutOrStdout())
	} else {
		err = summary.Write(command.OutOrStdout(), res)
	}
	if err = unlessUnread(err); f.junit != "" {
		_, missing := os.Lstat(f.junit)
		if err = errors.Join(err, ci.WriteJUnit(f.junit, res)); missing != nil {
			runner.GiveToCaller(f.junit)
		}
	}
	return errors.Join(err, ci.ReportRun(command.ErrOrStderr(), source, res))
}
