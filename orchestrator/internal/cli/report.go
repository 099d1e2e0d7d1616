package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/internal/study/sweep"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func reportCommand() *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:   "report DIR...",
		Short: "Write one HTML report for a run, several runs or the shards of a sweep",
		Long: `With one result folder, write its report.html and charts again. With several,
compare them: runs that differ only in their seed give a mean with a 95% interval.
With the folders of a sweep's shards, also write its runs.csv and means.csv.`,
		Example: `  meshbed report runs/first
  meshbed report runs/first runs/second --out compared`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, dirs []string) error {
			written, err := writeReport(dirs, out)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), filepath.Join(written, report.File))
			return err
		},
	}
	command.Flags().StringVar(&out, "out", "", "write to this `folder` (default: the run's own, or for several a new one under runs/)")
	return command
}

// writeReport returns the folder that it wrote to.
func writeReport(dirs []string, out string) (string, error) {
	if slices.ContainsFunc(dirs, sweep.IsFolder) {
		return mergeSweep(dirs, out)
	}
	results, err := readResults(dirs)
	if err != nil {
		return "", err
	}
	write := func(dir string) error { return report.WriteComparison(dir, report.CompareFolders(results)) }
	if len(results) == 1 {
		res := results[0]
		recorded, err := timeline.Load(res.Dir)
		if err != nil {
			return "", topologies.Place{File: res.Dir}.Errorf("%v", err)
		}
		write = func(dir string) error { return report.WriteRun(dir, res, recorded) }
		if out == "" {
			return res.Dir, write(res.Dir)
		}
	}
	folder, err := runner.NewFolder(out, "report", report.ChartsFolder, report.File)
	if err != nil {
		return "", err
	}
	defer folder.GiveToCaller()
	return folder.Path, write(folder.Path)
}

// mergeSweep writes the tables and the report of one sweep from the folders of its shards.
func mergeSweep(dirs []string, out string) (string, error) {
	tables, err := sweep.Merge(dirs...)
	if err != nil {
		return "", err
	}
	if tables.Missing > 0 {
		fmt.Fprintf(os.Stderr, "warning: %d of the sweep's %d runs are in none of these folders\n", tables.Missing, tables.Missing+tables.Runs())
	}
	if len(dirs) == 1 && out == "" {
		return dirs[0], tables.Write(dirs[0])
	}
	folder, err := runner.NewFolder(out, "report", report.ChartsFolder, report.File, sweep.RunsFile, sweep.MeansFile)
	if err != nil {
		return "", err
	}
	defer folder.GiveToCaller()
	return folder.Path, tables.Write(folder.Path)
}

// readResults reads each folder once, however often it is named, since a run that counted twice would narrow an interval.
func readResults(dirs []string) ([]*result.Result, error) {
	var results []*result.Result
	var seen []fs.FileInfo
	for _, dir := range dirs {
		if filepath.Base(dir) == result.File {
			dir = filepath.Dir(dir)
		}
		place := topologies.Place{File: dir}
		info, err := os.Stat(dir)
		if err != nil || !info.IsDir() {
			return nil, place.Errorf("no such folder; name one that 'meshbed run' or 'meshbed sweep' wrote")
		}
		if slices.ContainsFunc(seen, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
			continue
		}
		res, err := result.Read(dir)
		if errors.Is(err, fs.ErrNotExist) {
			res, err = result.ReadPartial(dir)
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil, place.Errorf("it has no %s; name a folder that 'meshbed run' or 'meshbed sweep' wrote", result.File)
		} else if err != nil {
			return nil, place.Errorf("%v", err)
		}
		results, seen = append(results, res), append(seen, info)
	}
	return results, nil
}
