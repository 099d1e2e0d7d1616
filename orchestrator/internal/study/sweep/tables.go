package sweep

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Tables are the runs of a sweep, in the order of its design, whichever shard did them.
type Tables struct {
	design   Design
	outcomes []outcome
	// Missing counts the runs that no folder has done.
	Missing int
}

// Merge reads the folders of one sweep's shards.
func Merge(dirs ...string) (*Tables, error) {
	t := &Tables{}
	for i, dir := range dirs {
		design, err := readDesign(dir)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			t.design = design
		} else if how := t.design.differs(design); how != "" {
			return nil, topologies.Place{File: dir}.Errorf("not a shard of the sweep in %s: %s", dirs[0], how)
		}
		t.design.Seeds, t.design.Imports = max(t.design.Seeds, design.Seeds), cmp.Or(t.design.Imports, design.Imports)
	}
	for _, c := range t.design.cells() {
		best := outcome{cell: c}
		for _, dir := range dirs {
			if o := readOutcome(dir, c); o.finished() {
				best = o
				break
			} else if o.ended() || o.failure != nil && !best.ended() {
				best = o
			}
		}
		if best.ended() || best.failure != nil {
			t.outcomes = append(t.outcomes, best)
		} else {
			t.Missing++
		}
	}
	return t, nil
}

// Runs counts the runs that have ended.
func (t *Tables) Runs() int { return len(t.outcomes) }

// ExitCode is the highest of the runs' codes.
func (t *Tables) ExitCode() (highest int) {
	for _, o := range t.outcomes {
		if o.failure != nil {
			highest = max(highest, o.failure.ExitCode)
		} else {
			highest = max(highest, runner.VerdictCode(o.result.Verdict))
		}
	}
	return highest
}

// Comparison sets the combinations beside each other.
func (t *Tables) Comparison() report.Comparison {
	var runs []report.Run
	for _, o := range t.outcomes {
		if o.result != nil {
			runs = append(runs, report.Run{Name: o.name(), Settings: o.values, Result: o.result})
		}
	}
	comparison := report.Compare(t.design.Scenario, t.design.keys(), runs)
	if absent := t.Missing + len(t.outcomes) - len(runs); absent > 0 {
		comparison.Summary += fmt.Sprintf("\n\n%d of the sweep's %d runs have no result here.", absent, t.Missing+len(t.outcomes))
	}
	comparison.Notes = slices.Concat(t.design.Notes, comparison.Notes)
	return comparison
}

// Write saves runs.csv, means.csv, the report and its charts in a folder.
func (t *Tables) Write(dir string) error {
	fields := t.fields()
	return errors.Join(
		writeCSV(filepath.Join(dir, RunsFile), t.runRows(fields)),
		writeCSV(filepath.Join(dir, MeansFile), t.meanRows(fields)),
		report.WriteComparison(dir, t.Comparison()),
	)
}

// A field is a column of runs.csv.
type field struct {
	path string
	// values has one for each outcome.
	values []result.Value
}

// fields returns the results' fields. Those of single nodes, which are many, come last.
func (t *Tables) fields() []field {
	var fields []field
	place := map[string]int{}
	taken := append(t.design.keys(), "seed")
	for row, o := range t.outcomes {
		if o.result == nil {
			continue
		}
		for _, f := range o.result.Fields() {
			if slices.Contains(taken, f.Path) {
				continue
			}
			if _, known := place[f.Path]; !known {
				place[f.Path] = len(fields)
				fields = append(fields, field{f.Path, t.absent(f.Path)})
			}
			fields[place[f.Path]].values[row] = f.Value
		}
	}
	ofNodes := slices.DeleteFunc(slices.Clone(fields), func(f field) bool { return !f.ofNode() })
	return append(slices.DeleteFunc(fields, field.ofNode), ofNodes...)
}

// absent returns the values of a field for results that lack it. A message type that was not sent counts zero.
func (t *Tables) absent(path string) []result.Value {
	values := make([]result.Value, len(t.outcomes))
	for row, o := range t.outcomes {
		if o.result != nil && strings.HasPrefix(path, "control.by_type.") && !slices.Contains(o.result.Unmeasured, "control") {
			values[row].Number = new(0.0)
		}
	}
	return values
}

func (f field) ofNode() bool { return strings.HasPrefix(f.path, "nodes") }

func (t *Tables) runRows(fields []field) [][]string {
	header := append(t.design.keys(), "seed")
	for _, f := range fields {
		header = append(header, f.path)
	}
	rows := [][]string{append(header, "error")}
	for i, o := range t.outcomes {
		row := append(slices.Clone(o.values), strconv.FormatUint(o.seed, 10))
		for _, f := range fields {
			switch value := f.values[i]; {
			case value.Number != nil:
				row = append(row, number(*value.Number))
			case value.IsNull():
				row = append(row, "")
			default:
				row = append(row, value.String())
			}
		}
		message := ""
		if o.failure != nil {
			message, _, _ = strings.Cut(o.failure.Message, "\n")
		}
		rows = append(rows, append(row, message))
	}
	return rows
}

// meanRows has a row for each combination. An invalid run says nothing of the protocol, and is left out.
func (t *Tables) meanRows(fields []field) [][]string {
	fields = slices.DeleteFunc(slices.Clone(fields), func(f field) bool {
		numeric := slices.ContainsFunc(f.values, func(v result.Value) bool { return v.Number != nil })
		return !numeric || f.ofNode() || f.path == "version" || strings.HasPrefix(f.path, "expectations")
	})
	header := append(t.design.keys(), "runs")
	for _, f := range fields {
		header = append(header, f.path+".mean", f.path+".ci95_low", f.path+".ci95_high", f.path+".n")
	}
	rows := [][]string{header}
	for first := 0; first < len(t.outcomes); {
		var counted []int
		end := first
		for ; end < len(t.outcomes) && t.outcomes[end].combination == t.outcomes[first].combination; end++ {
			if res := t.outcomes[end].result; res != nil && res.Verdict != result.Invalid {
				counted = append(counted, end)
			}
		}
		row := append(slices.Clone(t.outcomes[first].values), strconv.Itoa(len(counted)))
		for _, f := range fields {
			row = append(row, f.estimate(counted)...)
		}
		rows, first = append(rows, row), end
	}
	return rows
}

// estimate returns the mean of some rows and the ends of its interval, as far as they exist, and how many rows have the field.
func (f field) estimate(rows []int) []string {
	var sample []float64
	for _, row := range rows {
		if value := f.values[row].Number; value != nil {
			sample = append(sample, *value)
		}
	}
	switch len(sample) {
	case 0:
		return []string{"", "", "", "0"}
	case 1:
		return []string{number(sample[0]), "", "", "1"}
	}
	point := report.Estimate(sample)
	return []string{number(point.Y), number(point.Low), number(point.High), strconv.Itoa(len(sample))}
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func writeCSV(path string, rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = report.CSVCell(cell)
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return replaceFile(path, text.Bytes())
}
