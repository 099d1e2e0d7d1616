package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// maxOutput is how much of a command's output the page shows, from its end.
const maxOutput = 2000

// maxEvents is how many events the page lists.
const maxEvents = 2000

// details returns the tables at the foot of a run's page, leaving out the empty ones.
func details(r *result.Result) []Table {
	return slices.DeleteFunc([]Table{flowTable(r), eventTable(r), controlTable(r), commandTable(r), hostTable(r)},
		func(t Table) bool { return len(t.Rows) == 0 })
}

func eventTable(r *result.Result) Table {
	t := Table{
		Title: "Events", Columns: []string{"Event", "Time", "Recovery", "Settled", "Cut off", "Caveat"},
		Note: "Recovery is the time until routes first led to every joined node and announced network again, and settled until they did for the last time before the next event. " +
			"Nodes that were cut off count in neither.",
	}
	for i, e := range slices.SortedStableFunc(slices.Values(r.Events), func(a, b result.Event) int { return cmp.Compare(a.AtS, b.AtS) }) {
		cutOff := absent
		if e.CutOff != nil {
			cutOff = count(*e.CutOff)
		}
		t.Rows = append(t.Rows, []string{strconv.Itoa(i+1) + ". " + e.Event, seconds(e.AtS), seconds(value(e.RecoveryS)), seconds(value(e.SettledS)), cutOff, e.Caveat})
	}
	if !slices.ContainsFunc(r.Events, func(e result.Event) bool { return e.Caveat != "" }) {
		t.Columns = t.Columns[:len(t.Columns)-1]
	}
	if len(t.Rows) > maxEvents {
		t.Rows, t.Note = t.Rows[:maxEvents], t.Note+" These are the first "+count(maxEvents)+"; "+result.File+" has all."
	}
	return t
}

func flowTable(r *result.Result) Table {
	t := Table{Title: "Flows", Columns: []string{"Flow", "Sent", "Delivered", "Longest outage", "Goodput", "Mean delay", "99% within", "Hops", "Path at the end"}}
	paths := false
	for _, name := range slices.SortedFunc(maps.Keys(r.Flows), byNumberedName) {
		f := r.Flows[name]
		paths = paths || f.Path != nil
		t.Rows = append(t.Rows, []string{
			name, count(f.Sent), percent(value(f.Ratio)), seconds(value(f.OutageS)), bitRate(field(r, "flows", name, "goodput_bps")), quantity(value(f.DelayMs.Mean), " ms"),
			quantity(value(f.DelayMs.P99), " ms"), quantity(value(f.Hops), ""), strings.Join(f.Path, " → "),
		})
	}
	if !paths {
		t.Columns = t.Columns[:len(t.Columns)-1]
	}
	return t
}

// byNumberedName puts flow2 before flow10.
func byNumberedName(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(cmp.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

func controlTable(r *result.Result) Table {
	c := r.Control
	t := Table{Title: "Control traffic", Note: "Counted on the wire, after the warm-up.", Columns: []string{"Type", "Sent", "Bytes", "Rate"}}
	row := func(name string, sent, bytes int64) {
		t.Rows = append(t.Rows, []string{name, count(sent), count(bytes), bitRate(ratio(8*float64(bytes), r.MeasuredS))})
	}
	for _, kind := range slices.Sorted(maps.Keys(c.ByType)) {
		if m := c.ByType[kind]; m.Messages > 0 {
			row(kind, m.Messages, m.Bytes)
		}
	}
	if c.Packets > 0 {
		row("Packets, with all headers", c.Packets, c.Bytes)
	}
	return t
}

func commandTable(r *result.Result) Table {
	t := Table{Title: "Commands", Columns: []string{"Command", "Exit code", "Output"}}
	for _, name := range slices.Sorted(maps.Keys(r.Commands)) {
		c := r.Commands[name]
		output := strings.TrimSpace(c.Output)
		if len(output) > maxOutput {
			output = "…" + strings.ToValidUTF8(output[len(output)-maxOutput:], "")
		}
		t.Rows = append(t.Rows, []string{name, strconv.Itoa(c.ExitCode), output})
	}
	return t
}

func hostTable(r *result.Result) Table {
	h := r.Host
	t := Table{Title: "Cost on the host", Columns: []string{"Back end", "Wall time", "Testbed CPU"}}
	row := []string{r.Backend, seconds(h.WallS), seconds(h.TestbedCPUS)}
	if h.DaemonCPUS != nil {
		t.Columns = append(t.Columns, "Daemon CPU", "Memory of a daemon", "Setup", "99% of frames late by under")
		row = append(row, seconds(*h.DaemonCPUS), quantity(value(h.DaemonPSSKiB), " KiB"), seconds(h.SetupS), quantity(h.LateMs.P99, " ms"))
	}
	t.Rows = [][]string{row}
	return t
}
