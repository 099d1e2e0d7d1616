package report

import (
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// runPage is the part of the page that only a single run has; see assets/run.html.
type runPage struct {
	Verdict, Style, Meaning string
	Problems, Notes         []string
	Expectations            pageTable
	Tiles                   []tile
	Timeline                *timeline.Timeline
	MapNotes                []string
	Losses                  []flowLosses
}

// tile is a headline figure.
type tile struct{ Name, Value, Detail string }

// WriteRun writes a run's report.html and charts in dir. With no timeline, the page has no map and no charts.
func WriteRun(dir string, res *result.Result, recorded *timeline.Timeline) error {
	run := &runPage{
		Verdict: summary.Verdict(res), Style: verdictStyle(summary.Verdict(res)), Notes: res.Notes, Meaning: meaning(res), Problems: res.Problems,
		Expectations: newPageTable(expectations(res)), Tiles: tiles(res), Timeline: recorded,
	}
	p := page{Title: res.Scenario, Run: run}
	var figures []Figure
	if recorded != nil {
		p.Summary = paragraphs(recorded.Description)
		figures, run.MapNotes, run.Losses = overTime(recorded), mapNotes(recorded), lossesByFlow(recorded)
	}
	p.Summary = append(p.Summary, conditions(res))
	return p.write(dir, figures, details(res))
}

func conditions(r *result.Result) string {
	parts := []string{counted(r.Size.Nodes, "node"), counted(r.Size.Links, "link"), seconds(r.MeasuredS) + " measured", r.Backend + " back end"}
	if r.Medium != "" {
		parts = append(parts, r.Medium+" medium")
	}
	return strings.Join(append(parts, fmt.Sprint("seed ", r.Seed)), " · ")
}

// meaning is the summary's words on the verdict, as a sentence.
func meaning(r *result.Result) string {
	outcome := summary.Outcome(r)
	return strings.ToUpper(outcome[:1]) + outcome[1:] + "."
}

// expectations lists those that failed first.
func expectations(r *result.Result) Table {
	var failed, held [][]string
	for _, e := range r.Expectations {
		text := e.Expression
		if e.AtS != nil {
			text += " at " + seconds(*e.AtS)
		}
		measured := e.Value.String()
		if e.Value.Number != nil && strings.HasSuffix(e.Expression, "%") {
			hundredfold := 100 * *e.Value.Number
			measured = result.Value{Number: &hundredfold}.String() + "%"
		}
		if e.OK {
			held = append(held, []string{text, measured, "held"})
		} else {
			failed = append(failed, []string{text, measured, "failed"})
		}
	}
	return Table{Columns: []string{"Expectation", "Measured", "Outcome"}, Rows: append(failed, held...)}
}

func tiles(r *result.Result) []tile {
	d := r.Delivery
	converged := tile{"Convergence", seconds(value(r.ConvergenceS)), "until every path worked"}
	if r.ConvergenceS == nil {
		converged.Detail = "not reached in this run"
	}
	first := []tile{{"Reachability", percent(value(r.Reachability)), "at the end; mean " + percent(value(r.ReachabilityMean))}}
	if summary.Partitioned(r) {
		first[0].Detail = "of joined pairs, " + first[0].Detail
		first = append(first, tile{"Connectivity", percent(value(r.Connectivity)), "at the end; mean " + percent(value(r.ConnectivityMean))})
	}
	return append(first, []tile{
		{"Delivery", percent(value(d.Ratio)), count(d.Received) + " of " + counted(d.Sent, "packet")},
		{"Mean delay", quantity(value(d.DelayMs.Mean), " ms"), "99% within " + quantity(value(d.DelayMs.P99), " ms")},
		converged,
		{"Control traffic", bitRate(ratio(8*field(r, "control", "bytes"), r.MeasuredS)), quantity(ratio(field(r, "control", "packets"), r.MeasuredS), " packets/s") + " in all"},
		{"Path stretch", quantity(value(r.Stretch), "×"), counted(r.Loops, "pair") + " in a loop"},
	}...)
}

// mapNotes says what the map makes up, and where it was thinned.
func mapNotes(t *timeline.Timeline) []string {
	var notes, laidOut []string
	for _, node := range t.Nodes {
		if node.LaidOut {
			laidOut = append(laidOut, node.Name)
		}
	}
	switch n := len(laidOut); {
	case n == len(t.Nodes):
		notes = append(notes, "These nodes have no coordinates, so they are laid out by their links.")
	case n > 3:
		notes = append(notes, count(n)+" nodes have no coordinates and are drawn to the right of the others.")
	case n > 0:
		notes = append(notes, "Drawn at the right for want of coordinates: "+strings.Join(laidOut, ", ")+".")
	}
	for _, part := range []struct {
		name, of string
		tracks   timeline.Tracks
	}{
		{"positions", "node", t.Positions}, {"links", "radio", t.Links}, {"clusters", "node", t.States},
		{"routes", "node", t.Routes}, {"paths", "pair", t.Paths},
	} {
		var kept []string
		if part.tracks.Stride >= max(t.LastFrame, 2) {
			kept = append(kept, "only at the start and the end")
		} else if part.tracks.Stride > 1 {
			kept = append(kept, "every "+seconds(float64(part.tracks.Stride)*t.Step))
		}
		if part.tracks.Every > 1 {
			kept = append(kept, fmt.Sprintf("for one %s in %d", part.of, part.tracks.Every))
		}
		if kept != nil {
			notes = append(notes, fmt.Sprintf("To keep this page small, %s were kept %s.", part.name, strings.Join(kept, ", ")))
		}
	}
	return notes
}
