package cli

import (
	"errors"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/cli/progress"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/ci"
	"github.com/meshbed/meshbed/orchestrator/internal/study/reproduce"
)

type reproduceFlags struct {
	request  reproduce.Request
	duration string
	format   outputFormat
}

func reproduceCommand() *cobra.Command {
	f := reproduceFlags{request: reproduce.Request{Options: runner.Options{Backend: backend.Virtual}}}
	command := &cobra.Command{
		Use:   "reproduce [PAPER]...",
		Short: "Repeat a paper's experiment and print its figures beside ours",
		Long: "Repeat the experiments of the papers that holsrd implements: " + strings.Join(reproduce.Papers(), ", ") + `.
With no PAPER, all of them. A claim that does not hold is a finding, and does not change the exit code.`,
		Example: `  meshbed reproduce holsr --quick
  meshbed reproduce morhe --backend netns --seeds 1`,
		ValidArgs: reproduce.Papers(),
		RunE:      f.run,
	}
	registerHostFlags(command, &f.request.Options)
	f.format.register(command)
	flags := command.Flags()
	flags.BoolVar(&f.request.Quick, "quick", false, "run a smaller experiment that takes seconds")
	flags.IntVar(&f.request.Seeds, "seeds", 0, "use `N` seeds in place of the experiment's own number")
	flags.StringArrayVar(&f.request.Overrides, "set", nil, "override a key in every run, as `KEY=VALUE`; repeatable")
	flags.StringVar(&f.duration, "duration", "", "short for --set duration=`TIME`")
	flags.IntVar(&f.request.Jobs, "jobs", 0, "do `N` runs at once (default one for each core on virtual, else 1)")
	return command
}

func (f *reproduceFlags) run(command *cobra.Command, papers []string) error {
	f.request.Papers = papers
	f.request.Overrides = (&sourceFlags{set: f.request.Overrides, duration: f.duration}).overrides()
	reproduction, err := reproduce.Open(f.request)
	if err != nil {
		return err
	}
	if reproduction.RealTime > 0 {
		command.PrintErrf("%s in real time take %v; --quick, --seeds and --duration shorten that\n",
			plain.Count(reproduction.Runs(), "run"), reproduction.RealTime.Round(time.Second))
	}
	counter := progress.NewCounter(os.Stderr, reproduction.Runs())
	all, err := reproduction.Run(command.Context(), counter.Step)
	counter.Close()
	if err != nil {
		return err
	}
	if f.format.isJSON() {
		err = printJSON(command.OutOrStdout(), all)
	} else {
		err = printFindings(plain.NewPage(command.OutOrStdout()), all, reproduction.Dir)
	}
	for _, findings := range all {
		err = errors.Join(err, ci.ReportTable(findings.Title, findings.Table()))
	}
	if err != nil || reproduction.Invalid == 0 {
		return err
	}
	command.PrintErrf("The host could not keep time in %s, which the figures leave out.\n", plain.Count(reproduction.Invalid, "run"))
	return exitWith(runner.ExitInvalid)
}

func printFindings(page *plain.Page, all []reproduce.Findings, dir string) error {
	for _, findings := range all {
		table := findings.Table()
		page.Section(table.Title, table.Columns, table.Rows)
		for line := range strings.SplitSeq(table.Note, "\n") {
			page.Line(line)
		}
	}
	page.Blank()
	page.Line("The report, and the figures with their data, are in " + dir + ".")
	return page.Err()
}
