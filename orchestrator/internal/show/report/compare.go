package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// Run is one of the runs of a comparison.
type Run struct {
	// Name tells the reader where to find it, such as its folder.
	Name string
	// Settings has a value for each key of the comparison. Runs with the same settings are repetitions.
	Settings []string
	Result   *result.Result
}

func (r Run) partitioned() bool { return value(r.Result.ConnectivityMean) < 1 }

// metric is a figure that runs are compared by.
type metric struct {
	name, title, unit string
	top               float64
	// listed is set for those that the tables have room for.
	listed bool
	of     func(*result.Result) float64
}

func metrics(runs []Run) []metric {
	partitioned := slices.ContainsFunc(runs, Run.partitioned)
	type res = *result.Result
	return []metric{
		{"delivery", "Delivery", "%", 100, true, func(r res) float64 { return 100 * value(r.Delivery.Ratio) }},
		{"delay", "Mean delay", "ms", 0, true, func(r res) float64 { return value(r.Delivery.DelayMs.Mean) }},
		{"control", "Control traffic", "kbit/s", 0, true, func(r res) float64 { return ratio(8*field(r, "control", "bytes")/1000, r.MeasuredS) }},
		{"control-packets", "Control packets", "per s", 0, false, func(r res) float64 { return ratio(field(r, "control", "packets"), r.MeasuredS) }},
		{"reachability", "Mean reachability", "%", 100, true, func(r res) float64 { return 100 * value(r.ReachabilityMean) }},
		{"convergence", "Convergence", "s", 0, true, func(r res) float64 { return value(r.ConvergenceS) }},
		{"connectivity", "Mean connectivity", "%", 100, partitioned, func(r res) float64 { return 100 * value(r.ConnectivityMean) }},
		{"stretch", "Path stretch", "× shortest", 0, false, func(r res) float64 { return value(r.Stretch) }},
		{"routes", "Routing table", "routes", 0, false, func(r res) float64 { return value(r.Routing.TableSize.Mean) }},
	}
}

func (m metric) label() string { return m.title + " (" + m.unit + ")" }

// group is the repetitions of one setting.
type group struct {
	settings []string
	runs     []Run
}

// counts reports whether a run's figures belong in a mean.
func counts(r Run) bool { return r.Result.Verdict == result.Pass || r.Result.Verdict == result.Fail }

// estimate also returns the number of runs that count but lack the figure.
func (g group) estimate(m metric) (p Point, lacking int) {
	var values []float64
	for _, r := range g.runs {
		if !counts(r) {
			continue
		}
		if values = append(values, m.of(r.Result)); math.IsNaN(values[len(values)-1]) {
			lacking++
		}
	}
	return Estimate(values), lacking
}

// Compare sets runs beside each other: means with 95% intervals for each setting of the keys, as a table and as figures.
func Compare(title string, keys []string, runs []Run) Comparison {
	var groups []group
	for _, r := range runs {
		i := slices.IndexFunc(groups, func(g group) bool { return slices.Equal(g.settings, r.Settings) })
		if i < 0 {
			i, groups = len(groups), append(groups, group{settings: r.Settings})
		}
		groups[i].runs = append(groups[i].runs, r)
	}
	c := Comparison{Title: title, Summary: overview(runs, len(groups)), Tables: []Table{meansTable(keys, runs, groups), runsTable(keys, runs)}}
	c.Notes = caveats(runs)
	axis := chooseAxis(keys, groups)
	for _, m := range metrics(runs) {
		if f := axis.figure(m, groups); hasValues(f) && (m.listed || m.name != "connectivity") {
			c.Figures = append(c.Figures, f)
		}
	}
	return c
}

func overview(runs []Run, groups int) string {
	text := fmt.Sprintf("%s of %s: %s.", counted(len(runs), "run"), counted(groups, "setting"), verdicts(runs))
	if slices.ContainsFunc(runs, func(r Run) bool { return !counts(r) }) {
		text += " Invalid and interrupted runs are left out of the means."
	}
	return text
}

// caveats says what the means leave out.
func caveats(runs []Run) (notes []string) {
	var partitioned, unrecovered int
	for _, r := range runs {
		if counts(r) && r.partitioned() {
			partitioned++
		}
		if counts(r) && slices.ContainsFunc(r.Result.Events, func(e result.Event) bool { return e.RecoveryS == nil }) {
			unrecovered++
		}
	}
	if partitioned > 0 {
		notes = append(notes, fmt.Sprintf("The network was partitioned in %d of %s. Reachability counts only the pairs that links join.", partitioned, counted(len(runs), "run")))
	}
	if unrecovered > 0 {
		notes = append(notes, fmt.Sprintf("In %d of %s, routes were not complete again after an event. A mean of recovery_s leaves those out, and is too low.", unrecovered, counted(len(runs), "run")))
	}
	return notes
}

func verdicts(runs []Run) string {
	var parts []string
	for _, verdict := range []string{"pass", "completed", "fail", "invalid", "interrupted"} {
		n := 0
		for _, r := range runs {
			if summary.Verdict(r.Result) == verdict {
				n++
			}
		}
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", verdict))
		}
	}
	return strings.Join(parts, ", ")
}

func listedMetrics(runs []Run) (listed []metric, labels []string) {
	for _, m := range metrics(runs) {
		if m.listed {
			listed, labels = append(listed, m), append(labels, m.label())
		}
	}
	return listed, labels
}

func meansTable(keys []string, runs []Run, groups []group) Table {
	listed, labels := listedMetrics(runs)
	t := Table{
		Title: "Means", Columns: slices.Concat(keys, []string{"Runs"}, labels),
		Note: "± and the whiskers of the charts give the 95% interval of the mean, which takes two runs or more.",
	}
	partial := false
	for _, g := range groups {
		row := append(slices.Clone(g.settings), verdicts(g.runs))
		for _, m := range listed {
			p, lacking := g.estimate(m)
			text := FormatEstimate(p)
			if lacking > 0 && p.Known() {
				text, partial = text+"*", true
			}
			row = append(row, text)
		}
		t.Rows = append(t.Rows, row)
	}
	if partial {
		t.Note += " * Some runs have no such figure; this is the mean of the others."
	}
	return t
}

func runsTable(keys []string, runs []Run) Table {
	listed, labels := listedMetrics(runs)
	t := Table{Title: "Runs", Columns: slices.Concat([]string{"Run"}, keys, []string{"Seed", "Verdict"}, labels)}
	for _, r := range runs {
		row := slices.Concat([]string{r.Name}, r.Settings, []string{strconv.FormatUint(r.Result.Seed, 10), summary.Verdict(r.Result)})
		for _, m := range listed {
			row = append(row, quantity(m.of(r.Result), ""))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// axis is the key that runs along x. The other keys tell the series apart.
type axis struct {
	keys []string
	key  int // -1 if there are no keys
	// numeric is set if all its values are numbers with one unit.
	numeric bool
	unit    string
}

// chooseAxis takes the key with the most values, and among those a numeric one.
func chooseAxis(keys []string, groups []group) axis {
	best, bestScore := axis{keys: keys, key: -1}, 0
	for key := range keys {
		a := axis{keys: keys, key: key, numeric: true}
		values, units := map[string]bool{}, map[string]bool{}
		for _, g := range groups {
			x, unit := splitUnit(g.settings[key])
			values[g.settings[key]], units[unit] = true, true
			a.numeric, a.unit = a.numeric && !math.IsNaN(x) && len(units) == 1, unit
		}
		score := 2 * len(values)
		if a.numeric = a.numeric && len(values) > 1; a.numeric {
			score++
		}
		if score > bestScore {
			best, bestScore = a, score
		}
	}
	return best
}

// splitUnit reads "250m" as 250 and "m". The number is NaN if the text is not of that form.
func splitUnit(text string) (float64, string) {
	unit := strings.TrimLeft(text, "+-.0123456789")
	x, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	if err != nil || strings.ContainsAny(unit, "0123456789") {
		return math.NaN(), ""
	}
	return x, unit
}

func (a axis) figure(m metric, groups []group) Figure {
	f := Figure{Name: m.name, Title: m.title, YLabel: m.label(), YMax: m.top}
	if a.key >= 0 {
		f.XLabel = a.keys[a.key]
	}
	if a.numeric && a.unit != "" {
		f.XLabel += " (" + a.unit + ")"
	}
	for _, g := range groups {
		p, _ := g.estimate(m)
		switch {
		case a.key < 0:
			p.Label = "all runs"
		case a.numeric:
			p.X, _ = splitUnit(g.settings[a.key])
		default:
			p.Label = cmp.Or(g.settings[a.key], absent)
		}
		name := a.seriesName(g.settings)
		i := slices.IndexFunc(f.Series, func(s Series) bool { return s.Name == name })
		if i < 0 {
			i, f.Series = len(f.Series), append(f.Series, Series{Name: name})
		}
		f.Series[i].Points = append(f.Series[i].Points, p)
	}
	return f
}

// seriesName joins the values of the other keys, each after the last word of its key.
func (a axis) seriesName(settings []string) string {
	var parts []string
	for i, key := range a.keys {
		if i != a.key {
			parts = append(parts, key[strings.LastIndexByte(key, '.')+1:]+" "+settings[i])
		}
	}
	return strings.Join(parts, ", ")
}
