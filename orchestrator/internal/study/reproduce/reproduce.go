// Package reproduce repeats the experiments of the five papers, and sets each
// of their claims beside what we measure. A paper is one file: its scenarios,
// its claims and the data of its figures.
package reproduce

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// A paper is one publication's experiment.
type paper struct {
	name, title string
	// design orders the runs, and returns the function that reads them once they are done.
	design func(*study) func() Findings
}

var papers = []paper{
	{"holsr", "Hierarchical OLSR (Ge, Lamont and Villasenor)", designHOLSR},
	{"morhe", "MORHE (Voorhaen, Van de Velde and Blondia)", designMORHE},
	{"iolsr", "iOLSR (Larsen, Flathagen, Pham and Landmark)", designIOLSR},
	{"fast-olsr", "Fast-OLSR (Benzaid, Minet and Al Agha)", designFastOLSR},
	{"trees", "OLSR trees", designTrees},
}

// Papers returns the names that a Request may give.
func Papers() (names []string) {
	for _, p := range papers {
		names = append(names, p.name)
	}
	return names
}

// Findings are what became of one paper's claims.
type Findings struct {
	Paper string `json:"paper"`
	Title string `json:"title"`
	// Method says what was run: scenario, duration and seeds.
	Method  string          `json:"method"`
	Claims  []Claim         `json:"claims"`
	Figures []report.Figure `json:"-"`
}

// Claim is one statement of a paper, with its figure and ours.
type Claim struct {
	Claim string `json:"claim"`
	Paper string `json:"paper"`
	// Target is what we must measure for the claim to hold. A figure that is only reported has none.
	Target string `json:"target"`
	// Ours is a mean over the seeds, with its 95% interval.
	Ours  string `json:"ours"`
	Holds bool   `json:"holds"`
	// Cause gives the figures of these runs that bear on a miss, where any do. It is shown only for one.
	Cause string `json:"cause,omitempty"`
}

// Outcome is "reached", "miss" or, for a claim with no target, "reported".
func (c Claim) Outcome() string {
	switch {
	case c.Target == "":
		return "reported"
	case c.Holds:
		return "reached"
	}
	return "miss"
}

// Request asks for papers to be reproduced.
type Request struct {
	// Papers are names; none means all.
	Papers []string
	Quick  bool
	// Seeds and Overrides, where given, replace the papers' own.
	Seeds     int
	Overrides []string
	// Jobs is how many runs go at once; 0 means as many as is safe.
	Jobs int
	// Options.Out is the folder for all that is written.
	Options runner.Options
}

// Reproduction is a request that has been checked and given its folder.
type Reproduction struct {
	// Dir holds the report, the figures' data and every run's result.
	Dir string
	// RealTime is how long the runs take on a back end that runs in real time, and otherwise zero.
	RealTime time.Duration
	// Invalid counts, after Run, the runs that are left out because the host could not keep time.
	Invalid int

	request Request
	folder  *runner.Folder
	papers  []paper
	studies []*study
	readers []func() Findings
	tasks   []func(context.Context) error
}

// Open orders and checks every run before anything is created.
func Open(request Request) (*Reproduction, error) {
	r := &Reproduction{request: request}
	for _, name := range request.Papers {
		if !slices.Contains(Papers(), name) {
			return nil, topologies.Place{}.Errorf("no paper %q; %s", name, topologies.Suggest(name, Papers(), "choose from "+strings.Join(Papers(), ", "))) //nolint:staticcheck // deprecated only for other modules
		}
	}
	for _, p := range papers {
		if len(request.Papers) == 0 || slices.Contains(request.Papers, p.name) {
			s := &study{quick: request.Quick, request: request, loader: runner.NewLoader()}
			r.papers, r.studies, r.readers = append(r.papers, p), append(r.studies, s), append(r.readers, p.design(s))
		}
	}
	for _, s := range r.studies {
		for _, b := range s.batches {
			trial, err := b.check(s.loader, request.Options)
			if err != nil {
				return nil, err
			}
			if request.Options.Backend != backend.Virtual {
				r.RealTime += trial.Plan.Duration * time.Duration(len(b.results))
			}
		}
	}
	r.RealTime /= time.Duration(request.Options.Parallel(request.Jobs))

	var err error
	name := strings.Join(append([]string{"reproduce"}, request.Papers...), "-")
	if r.folder, err = runner.NewFolder(request.Options.Out, name, "runs", report.ChartsFolder, claimsFile, report.File); err != nil {
		return nil, err
	}
	r.Dir = r.folder.Path
	for i, s := range r.studies {
		r.tasks = append(r.tasks, s.tasks(filepath.Join(r.Dir, "runs", r.papers[i].name))...)
	}
	return r, nil
}

// Runs counts the runs that Run has to do.
func (r *Reproduction) Runs() int { return len(r.tasks) }

// Run does the runs, calling done after each from any goroutine, and writes the findings.
func (r *Reproduction) Run(ctx context.Context, done func()) ([]Findings, error) {
	defer r.folder.GiveToCaller()
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(r.request.Options.Parallel(r.request.Jobs))
	for _, task := range r.tasks {
		group.Go(func() error {
			if err := running.Err(); err != nil {
				return err
			}
			defer done()
			return task(running)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	var all []Findings
	for i, read := range r.readers {
		all = append(all, r.complete(r.papers[i], read()))
		for _, b := range r.studies[i].batches {
			for _, res := range b.results {
				if res.Verdict == result.Invalid {
					r.Invalid++
				}
			}
		}
	}
	return all, r.write(all)
}

func (r *Reproduction) complete(p paper, findings Findings) Findings {
	findings.Paper, findings.Title = p.name, p.title
	for i, claim := range findings.Claims {
		if claim.Outcome() != "miss" {
			findings.Claims[i].Cause = ""
		} else if claim.Cause == "" {
			findings.Claims[i].Cause = "No figure of these runs shows the cause."
		}
	}
	findings.Method += " Back end: " + r.request.Options.Backend + "."
	if r.request.Seeds > 0 {
		findings.Method += fmt.Sprintf(" The seeds were set to %d.", r.request.Seeds)
	}
	if len(r.request.Overrides) > 0 {
		findings.Method += " Every run was changed by " + strings.Join(r.request.Overrides, ", ") + "."
	}
	return findings
}

const claimsFile = "claims.json"

func (r *Reproduction) write(all []Findings) error {
	comparison := report.Comparison{
		Title:   "The papers' figures beside ours",
		Summary: "Our figures are means over seeds, with 95% intervals. A claim is reached when the mean meets its target.",
	}
	for _, findings := range all {
		comparison.Tables = append(comparison.Tables, findings.Table())
		comparison.Figures = append(comparison.Figures, findings.Figures...)
	}
	claims, err := json.MarshalIndent(all, "", "  ")
	return errors.Join(err,
		os.WriteFile(filepath.Join(r.Dir, claimsFile), append(claims, '\n'), 0o666),
		report.WriteComparison(r.Dir, comparison))
}

// Table has a row for each claim. Its note gives the method and the cause of each miss.
func (f Findings) Table() report.Table {
	table := report.Table{Title: f.Title, Note: f.Method, Columns: []string{"claim", "paper", "target", "ours", "outcome"}}
	for _, claim := range f.Claims {
		table.Rows = append(table.Rows, []string{claim.Claim, claim.Paper, claim.Target, claim.Ours, claim.Outcome()})
		if claim.Cause != "" {
			table.Note += "\nMiss (" + claim.Claim + "): " + claim.Cause
		}
	}
	return table
}
