package cli

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/progress"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/ci"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/internal/study/sweep"
	"github.com/meshbed/meshbed/topologies"
)

type sweepFlags struct {
	source  sourceFlags
	trust   trustFlags
	request sweep.Request
	vary    []string
	shard   string
	format  outputFormat
}

func sweepCommand() *cobra.Command {
	var f sweepFlags
	command := &cobra.Command{
		Use:   "sweep SOURCE",
		Short: "Run every combination of some values over several seeds",
		Example: `  meshbed sweep rescue --backend virtual --vary routing.protocol=olsr,holsr --seeds 10
  meshbed sweep scenario.yaml --vary params.pause=0s,60s --seeds 5 --shard 2/4 --out part2`,
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	takesSource(command)
	f.source.register(command)
	f.trust.register(command)
	registerHostFlags(command, &f.request.Options)
	f.format.register(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "try a scenario key with several values, as `KEY=V1,V2`; repeatable")
	flags.IntVar(&f.request.Seeds, "seeds", 1, "run each combination with `N` seeds, counting up from the scenario's")
	flags.StringVar(&f.shard, "shard", "", "do only part `I/N` of the runs; 'meshbed report' merges the parts")
	flags.BoolVar(&f.request.Resume, "resume", false, "go on with this sweep in --out, or in its latest folder under runs/")
	flags.IntVar(&f.request.Jobs, "jobs", 0, "do `N` runs at once (default one for each core on virtual, else 1)")
	flags.BoolVar(&f.request.Options.Pcap, "pcap", false, "write a capture to each run's folder")
	return command
}

func (f *sweepFlags) open(source string) (opened *sweep.Sweep, err error) {
	f.request.Source, f.request.Overrides = source, f.source.overrides()
	for _, text := range f.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, err
		}
		f.request.Axes = append(f.request.Axes, axis)
	}
	if f.shard != "" {
		if f.request.Shard, err = sweep.ParseShard(f.shard); err != nil {
			return nil, err
		}
	}
	return sweep.Open(f.request)
}

func (f *sweepFlags) run(command *cobra.Command, source string) error {
	f.request.Vet = func(scenario *topologies.Scenario) error { return f.trust.vet(command, source, scenario) }
	opened, err := f.open(source)
	if err != nil {
		return err
	}
	for _, warning := range opened.Warnings {
		f.request.Options.Warn(warning)
	}
	for _, note := range opened.Notes {
		command.PrintErrln("note:", plain.Escape(note))
	}
	if opened.Finished > 0 {
		command.PrintErrf("%s in %s finished earlier; %d to go\n", plain.Count(opened.Finished, "run"), opened.Dir, opened.Pending())
	}
	counter := progress.NewCounter(os.Stderr, opened.Pending())
	tables, err := opened.Run(command.Context(), func(trouble string) {
		if trouble != "" {
			counter.Println(trouble)
		}
		counter.Step()
	})
	counter.Close()
	if tables == nil || err != nil && tables.Runs() == 0 {
		return err
	}

	closing := fmt.Sprintf("%s in %s; see runs.csv, means.csv and report.html.", plain.Count(tables.Runs(), "run"), opened.Dir)
	if err := cmp.Or(err, unlessUnread(printComparison(command, f.format, tables.Comparison(), opened.Dir, closing))); err != nil {
		return err
	}
	if command.Context().Err() != nil {
		command.PrintErrln("The sweep was stopped; repeat the command with --resume to go on.")
		return exitWith(runner.ExitInterrupted)
	}
	return exitWith(tables.ExitCode())
}

// comparisonJSON is what --format json prints for several runs.
type comparisonJSON struct {
	Title  string      `json:"title"`
	Folder string      `json:"folder"`
	Tables []tableJSON `json:"tables"`
	Notes  []string    `json:"notes"`
}

type tableJSON struct {
	Title   string     `json:"title"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
}

// printComparison prints a comparison's first table, which sums it up, or all of them as JSON.
func printComparison(command *cobra.Command, format outputFormat, comparison report.Comparison, dir, closing string) error {
	if err := ci.ReportTable(comparison.Title, comparison.Tables[0], comparison.Notes...); err != nil {
		return err
	}
	if format.isJSON() {
		out := comparisonJSON{Title: comparison.Title, Folder: dir, Tables: []tableJSON{}, Notes: append([]string{}, comparison.Notes...)}
		for _, table := range comparison.Tables {
			out.Tables = append(out.Tables, tableJSON{table.Title, table.Columns, table.Rows})
		}
		return printJSON(command.OutOrStdout(), out)
	}
	page := plain.NewPage(command.OutOrStdout())
	page.Section(comparison.Title+": means with 95% intervals", comparison.Tables[0].Columns, comparison.Tables[0].Rows)
	page.Blank()
	for _, note := range comparison.Notes {
		page.Line(note)
	}
	page.Line(closing)
	return page.Err()
}
