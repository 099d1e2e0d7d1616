package reproduce

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func TestSamplesAreCombinedSeedBySeed(t *testing.T) {
	runs := &batch{results: []*result.Result{
		{Verdict: result.Pass, Loops: 10, MeasuredS: 5},
		{Verdict: result.Invalid, Loops: 1000, MeasuredS: 5},
		{Verdict: result.Fail, Loops: 20, MeasuredS: 10},
	}}
	for want, s := range map[string]sample{
		"2×":           runs.perSecond("loops"),
		"not measured": runs.field("stretch"),
		// Student's t for two degrees of freedom is 4.30.
		"2 ± 2.48×": {1, 2, 3},
		"75×":       sample{1, 10, 5}.savingOn(sample{4, 40}),
		"3×":        sample{6, 1, 0}.over(sample{2, 0, 0}),
	} {
		if got := s.in("×"); got != want {
			t.Errorf("%v is given as %q, want %q", s, got, want)
		}
	}
}

// judged gives a paper's findings from made-up results.
func judged(p paper, made func(b *batch, seed int) result.Result) Findings {
	s := new(study)
	read := p.design(s)
	for _, b := range s.batches {
		for seed := range b.results {
			b.results[seed] = new(made(b, seed))
		}
	}
	return new(Reproduction).complete(p, read())
}

func TestNoClaimIsReachedByInvalidRuns(t *testing.T) {
	for _, p := range papers {
		findings := judged(p, func(*batch, int) result.Result {
			return result.Result{Verdict: result.Invalid, Reachability: new(1.0)}
		})
		if len(findings.Claims) == 0 {
			t.Errorf("%s has no claims", p.name)
		}
		for _, claim := range findings.Claims {
			if claim.Outcome() == "reached" || (claim.Cause != "") != (claim.Outcome() == "miss") {
				t.Errorf("%s: %+v", p.name, claim)
			}
		}
	}
}

func TestClaimsAreJudgedAgainstTheirTargets(t *testing.T) {
	findings := judged(paper{design: designTrees}, func(b *batch, seed int) result.Result {
		r := result.Result{Verdict: result.Pass, MeasuredS: 60, Reachability: new(1.0), Stretch: new(1.5)}
		r.Control.Bytes, r.Delivery.Sent, r.Delivery.Received = 1000, 1000, 991
		if slices.Contains(b.overrides, "routing.protocol=olsr") {
			r.MeasuredS = 15
		}
		if seed > 0 {
			r.Control.ByType = map[string]result.Messages{"TREE_MODE": {Messages: 5}}
		}
		return r
	})
	table, got := findings.Table(), map[string]string{}
	for _, row := range table.Rows {
		got[row[0]] = row[4]
	}
	// Trees send a quarter of the bytes in each second, and the first seed never switches.
	for claim, want := range map[string]string{
		"Fewer control bytes, 250 nodes": "reported", "Fewer control bytes, 500 nodes": "reached", "Fewer control bytes, 1000 nodes": "miss",
		"Reachability, 500 nodes": "reached", "Stretch, 500 nodes": "reached",
		"Runs that switch into trees and out": "miss", "Packets lost around both switches": "reached",
	} {
		if got[claim] != want || strings.Contains(table.Note, "Miss ("+claim+")") != (want == "miss") {
			t.Errorf("%s: %q, want %q; the note is %q", claim, got[claim], want, table.Note)
		}
	}
}

func TestTheUsersChoicesWinAndNoBatchRunsTwice(t *testing.T) {
	s := &study{request: Request{Seeds: 2, Overrides: []string{"duration=5s"}}}
	b := s.order("line:3", 10, "duration=60s")
	if len(b.results) != 2 || b.String() != "line:3 duration=60s duration=5s" {
		t.Errorf("%v over %d seeds", b, len(b.results))
	}
	if s.order("line:3", 5, "duration=60s") != b || s.order("line:3", 10) == b || len(s.tasks("runs")) != 4 {
		t.Errorf("the batches are %v", s.batches)
	}
}

func TestABadRequestCreatesNothing(t *testing.T) {
	for want, request := range map[string]Request{
		`did you mean "trees"?`: {Papers: []string{"tres"}},
		"duraton":               {Papers: []string{"trees"}, Quick: true, Overrides: []string{"duraton=5s"}},
	} {
		request.Options = runner.Options{Backend: "virtual", Out: filepath.Join(t.TempDir(), "out")}
		if _, err := Open(request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if _, err := os.Stat(request.Options.Out); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the folder was made: %v", err)
		}
	}
}
