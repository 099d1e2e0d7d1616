package summary

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/measure"
)

// mostRows bounds the flows and the events that a summary lists.
const mostRows = 12

// Write prints the summary of a run. The verdict comes last, where the eye rests.
func Write(w io.Writer, r *measure.Result) error {
	page := NewPage(w)
	page.Heading(fmt.Sprintf("%s: %s, %s, %s s measured (%s, %s, seed %d)", r.Scenario,
		Count(r.Size.Nodes, "node"), Count(r.Size.Links, "link"), Number(r.MeasuredS), r.Backend, r.Medium, r.Seed))
	page.Table(Figures(r))
	page.Section("Flows", []string{"name", "delivered", "goodput", "delay p50", "hops", "path at the end"}, shortened(flowRows(r)))
	page.Section("Events", nil, shortened(eventRows(r)))
	page.Section("Expectations", nil, expectationRows(r))

	page.Blank()
	for _, problem := range r.Problems {
		for line := range strings.Lines(problem) {
			page.Line(strings.TrimRight(line, "\n"))
		}
	}
	verdict := strings.ToUpper(string(r.Verdict))
	page.write(page.styled(verdictStyles[verdict], verdict) + ": " + Outcome(r))
	if r.Dir != "" {
		page.Line("Results are in " + r.Dir + "; open report.html to see the run.")
	}
	return page.Err()
}

// Outcome says in a few words what the verdict rests on.
func Outcome(r *measure.Result) string {
	failed := 0
	for _, expectation := range r.Expectations {
		if !expectation.OK {
			failed++
		}
	}
	all := len(r.Expectations)
	switch {
	case r.Verdict == measure.Interrupted:
		return "the figures cover the run until it was stopped"
	case r.Verdict == measure.Invalid:
		return "the host could not keep time, so the figures say nothing of the protocol"
	case failed > 0:
		return fmt.Sprintf("%d of %s failed", failed, Count(all, "expectation"))
	case r.Verdict == measure.Fail:
		return "a command or a daemon failed"
	case all == 0:
		return "the run completed; it had no expectations to check"
	}
	return "every expectation held"
}

// Figures returns the headline figures of a run, each as a name and a text.
func Figures(r *measure.Result) [][]string {
	reach := "no two nodes are joined at the end"
	if r.Reachability != nil {
		reach = Percent(r.Reachability) + " at the end"
	}
	if r.ReachabilityMean != nil {
		reach += ", " + Percent(r.ReachabilityMean) + " on average"
	}
	if r.ConvergenceS != nil {
		reach += ", first complete after " + withUnit(r.ConvergenceS, " s")
	}
	rows := [][]string{
		{"reachability", reach},
		{"routes", fmt.Sprintf("%s, stretch %s, %s routes a node", Count(r.Loops, "loop"), withUnit(r.Stretch, ""), withUnit(r.Routing.TableSize.Mean, ""))},
	}
	if d := r.Delivery; d.Sent > 0 {
		text := fmt.Sprintf("%s (%d of %d)", Percent(d.Ratio), d.Received, d.Sent)
		if d.DelayMs.P50 != nil {
			text += fmt.Sprintf(", delay p50 %s, p99 %s", withUnit(d.DelayMs.P50, " ms"), withUnit(d.DelayMs.P99, " ms"))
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

func dropCauses(d measure.Drops) string {
	var parts []string
	names := []string{"loss", "burst", "collision", "queue", "out of range", "no route"}
	for i, count := range []int64{d.Loss, d.Burst, d.Collision, d.Queue, d.OutOfRange, d.NoRoute} {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", names[i], count))
		}
	}
	return strings.Join(parts, ", ")
}

func controlLoad(r *measure.Result) string {
	c := r.Control
	text := fmt.Sprintf("%s packets/s, %s", Number(float64(c.Packets)/r.MeasuredS), Rate(float64(c.Bytes)*8/r.MeasuredS))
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

func flowRows(r *measure.Result) (rows [][]string) {
	for _, name := range slices.Sorted(maps.Keys(r.Flows)) {
		f := r.Flows[name]
		path := f.Path
		if len(path) > 9 {
			path = slices.Concat(path[:4], []string{"…"}, path[len(path)-4:])
		}
		rows = append(rows, []string{name, Percent(f.Ratio), Rate(f.GoodputBps), withUnit(f.DelayMs.P50, " ms"), withUnit(f.Hops, ""), cmp.Or(strings.Join(path, " > "), none)})
	}
	return rows
}

func eventRows(r *measure.Result) (rows [][]string) {
	for _, event := range slices.SortedStableFunc(slices.Values(r.Events), func(a, b measure.Event) int { return cmp.Compare(a.AtS, b.AtS) }) {
		recovery := "reachability was not complete again"
		switch {
		case event.RecoveryS == nil && r.Verdict == measure.Interrupted:
			recovery = ""
		case event.RecoveryS == nil:
		case *event.RecoveryS == 0:
			recovery = "all stayed reachable"
		default:
			recovery = "all reachable again after " + withUnit(event.RecoveryS, " s")
		}
		rows = append(rows, []string{fmt.Sprintf("%g s", event.AtS), event.Event, recovery})
	}
	return rows
}

func expectationRows(r *measure.Result) (rows [][]string) {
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
	return append(rows[:mostRows-1], []string{fmt.Sprintf("and %d more, in %s", len(rows)-mostRows+1, measure.ResultFile)})
}
