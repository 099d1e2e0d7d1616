// Package summary puts a result into the words and tables that end a run at the
// terminal. The report and the CI outputs use the same words.
package summary

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// mostRows bounds the flows and the events that a summary lists.
const mostRows = 12

// Write prints the summary of a run. The verdict comes last, where the eye rests.
func Write(w io.Writer, r *result.Result) error {
	page := plain.NewPage(w)
	page.Heading(fmt.Sprintf("%s: %s, %s, %s s measured (%s, %s, seed %d)", r.Scenario,
		plain.Count(r.Size.Nodes, "node"), plain.Count(r.Size.Links, "link"), plain.Number(r.MeasuredS), r.Backend, r.Medium, r.Seed))
	page.Table(Figures(r))
	page.Section("Flows", []string{"name", "delivered", "outage", "goodput", "delay p50", "hops", "path at the end"}, shortened(flowRows(r)))
	page.Section("Events", nil, shortened(eventRows(r)))
	page.Section("Expectations", nil, expectationRows(r))

	page.Blank()
	for _, note := range r.Notes {
		page.Line(note)
	}
	for _, problem := range r.Problems {
		for line := range strings.Lines(problem) {
			page.Line(strings.TrimRight(line, "\n"))
		}
	}
	verdict := strings.ToUpper(Verdict(r))
	page.Verdict(verdict, Outcome(r))
	if _, err := os.Stat(filepath.Join(r.Dir, "report.html")); r.Dir != "" && err == nil {
		page.Line("Results are in " + r.Dir + "; open report.html to see the run.")
	} else if r.Dir != "" {
		page.Line("What could be saved is in " + r.Dir + ".")
	}
	return page.Err()
}

// Verdict is the word that a person is shown. A run that had nothing to check has not passed anything.
func Verdict(r *result.Result) string {
	if r.Verdict == result.Pass && len(r.Expectations) == 0 {
		return "completed"
	}
	return string(r.Verdict)
}

// Partitioned reports whether links failed to join all live nodes, at the end or in the counted period.
func Partitioned(r *result.Result) bool { return short(r.Connectivity) || short(r.ConnectivityMean) }

func short(share *float64) bool { return share != nil && *share < 1 }

// Outcome says in a few words what the verdict rests on.
func Outcome(r *result.Result) string {
	failed := 0
	for _, expectation := range r.Expectations {
		if !expectation.OK {
			failed++
		}
	}
	all := len(r.Expectations)
	switch {
	case r.Verdict == result.Interrupted:
		return "the figures cover the run until it was stopped"
	case r.Verdict == result.Invalid:
		return "the host could not keep time, so the figures say nothing of the protocol"
	case failed > 0:
		return fmt.Sprintf("%d of %s failed", failed, plain.Count(all, "expectation"))
	case r.Verdict == result.Fail:
		return "a command or a daemon failed"
	case all == 0:
		return "the run had no expectations to check"
	}
	return "every expectation held"
}

// Figures returns the headline figures of a run, each as a name and a text.
func Figures(r *result.Result) [][]string {
	reach := "no two nodes are joined at the end"
	if r.Reachability != nil {
		reach = plain.Percent(r.Reachability) + " at the end"
	}
	if r.ReachabilityMean != nil {
		reach += ", " + plain.Percent(r.ReachabilityMean) + " on average"
	}
	if r.ConvergenceS != nil {
		reach += ", first complete after " + plain.WithUnit(r.ConvergenceS, " s")
	}
	rows := [][]string{{"reachability", reach}}
	if Partitioned(r) {
		rows[0][1] = "among joined pairs: " + reach
		rows = append(rows, []string{"connectivity", fmt.Sprintf("partitioned: links join %s of all pairs at the end, %s on average", plain.Percent(r.Connectivity), plain.Percent(r.ConnectivityMean))})
	}
	rows = append(rows, []string{"routes", fmt.Sprintf("%s, stretch %s, %s routes a node", plain.Count(r.Loops, "loop"), plain.WithUnit(r.Stretch, ""), plain.WithUnit(r.Routing.TableSize.Mean, ""))})
	if d := r.Delivery; d.Sent > 0 {
		text := fmt.Sprintf("%s (%d of %d)", plain.Percent(d.Ratio), d.Received, d.Sent)
		if d.DelayMs.P50 != nil {
			text += fmt.Sprintf(", delay p50 %s, p99 %s", plain.WithUnit(d.DelayMs.P50, " ms"), plain.WithUnit(d.DelayMs.P99, " ms"))
		}
		rows = append(rows, []string{"delivery", text})
	}
	if drops := dropCauses(r.Drops); drops != "" {
		rows = append(rows, []string{"frames dropped", drops})
	}
	if r.Control.Packets > 0 && r.MeasuredS > 0 {
		rows = append(rows, []string{"control", controlLoad(r)})
	}
	return rows
}

func dropCauses(d result.Drops) string {
	var parts []string
	names := []string{"loss", "burst", "collision", "queue", "out of range", "no route"}
	for i, count := range []int64{d.Loss, d.Burst, d.Collision, d.Queue, d.OutOfRange, d.NoRoute} {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", names[i], count))
		}
	}
	return strings.Join(parts, ", ")
}

func controlLoad(r *result.Result) string {
	c := r.Control
	text := fmt.Sprintf("%s packets/s, %s", plain.Number(float64(c.Packets)/r.MeasuredS), plain.Rate(float64(c.Bytes)*8/r.MeasuredS))
	var total int64
	for _, count := range c.ByType {
		total += count.Bytes
	}
	kinds := slices.SortedFunc(maps.Keys(c.ByType), func(a, b string) int {
		return cmp.Or(cmp.Compare(c.ByType[b].Bytes, c.ByType[a].Bytes), cmp.Compare(a, b))
	})
	for i, kind := range kinds {
		kinds[i] = fmt.Sprintf("%s %.0f%%", kind, 100*float64(c.ByType[kind].Bytes)/float64(total))
	}
	if len(kinds) > 0 {
		text += " (" + strings.Join(kinds, ", ") + ")"
	}
	return text
}

func flowRows(r *result.Result) (rows [][]string) {
	for _, name := range slices.Sorted(maps.Keys(r.Flows)) {
		f := r.Flows[name]
		path := f.Path
		if len(path) > 9 {
			path = slices.Concat(path[:4], []string{"…"}, path[len(path)-4:])
		}
		goodput := plain.None
		if rate := r.Lookup([]string{"flows", name, "goodput_bps"}).Number; rate != nil {
			goodput = plain.Rate(*rate)
		}
		rows = append(rows, []string{name, plain.Percent(f.Ratio), plain.WithUnit(f.OutageS, " s"), goodput, plain.WithUnit(f.DelayMs.P50, " ms"), plain.WithUnit(f.Hops, ""), cmp.Or(strings.Join(path, " > "), plain.None)})
	}
	return rows
}

func eventRows(r *result.Result) (rows [][]string) {
	for _, event := range slices.SortedStableFunc(slices.Values(r.Events), func(a, b result.Event) int { return cmp.Compare(a.AtS, b.AtS) }) {
		rows = append(rows, []string{fmt.Sprintf("%g s", event.AtS), event.Event, effect(r, event)})
	}
	return rows
}

// effect says what an event did. A result of the first release has no CutOff, and none of what came with it.
func effect(r *result.Result, event result.Event) string {
	var parts []string
	if event.CutOff != nil && *event.CutOff > 0 {
		parts = append(parts, plain.Count(*event.CutOff, "node")+" cut off")
	}
	stayed, again := "all stayed reachable", "all reachable again after "
	if short(event.Connectivity) {
		stayed, again = "within each partition, routes stayed complete", "within each partition, routes were complete again after "
	}
	switch recovery, settled := event.RecoveryS, event.SettledS; {
	case event.CutOff == nil && recovery == nil && r.Verdict != result.Pass:
		return "the run ended before it"
	case event.CutOff != nil && (event.Connectivity == nil || *event.Connectivity == 0):
		parts = append(parts, "no two nodes were joined then")
	case recovery == nil:
		parts = append(parts, "routes were not complete again")
	case *recovery > 0:
		parts = append(parts, again+plain.WithUnit(recovery, " s"))
	case event.CutOff == nil || settled != nil && *settled == 0:
		parts = append(parts, stayed)
	default:
		parts = append(parts, "no route broke at once")
	}
	switch recovery, settled := event.RecoveryS, event.SettledS; {
	case event.CutOff == nil || recovery == nil:
	case settled == nil:
		parts = append(parts, "not settled by the next event or the end")
	case *settled > *recovery:
		parts = append(parts, "settled after "+plain.WithUnit(settled, " s"))
	}
	if event.Caveat != "" {
		parts = append(parts, event.Caveat)
	}
	return strings.Join(parts, "; ")
}

func expectationRows(r *result.Result) (rows [][]string) {
	for _, e := range r.Expectations {
		mark, measured := "ok", "measured "+e.Value.String()
		if !e.OK {
			mark = "FAILED"
		}
		if e.AtS != nil {
			measured += fmt.Sprintf(" at %g s", *e.AtS)
		}
		rows = append(rows, []string{mark, e.Expression, measured})
	}
	return rows
}

func shortened(rows [][]string) [][]string {
	if len(rows) <= mostRows {
		return rows
	}
	return append(rows[:mostRows-1], []string{fmt.Sprintf("and %d more, in %s", len(rows)-mostRows+1, result.File)})
}
