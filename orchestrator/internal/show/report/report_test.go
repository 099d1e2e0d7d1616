package report

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
	"github.com/meshbed/meshbed/orchestrator/result"
)

const script = "<script>alert(1)</script>"

func readPage(t *testing.T, dir string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, File))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEstimateUsesStudentsT(t *testing.T) {
	// The 97.5% quantile of t with two degrees of freedom is 4.3027.
	got := Estimate([]float64{9, 10, math.NaN(), 11})
	if half := 4.3027 / math.Sqrt(3); got.Y != 10 || math.Abs(got.High-10-half) > 1e-3 || math.Abs(10-got.Low-half) > 1e-3 {
		t.Errorf("got %+v, want 10 ± %g", got, half)
	}
	if one, none := Estimate([]float64{3}), Estimate(nil); one.Y != 3 || one.HasInterval() || none.Known() {
		t.Errorf("one value gives %+v, and none %+v", one, none)
	}
}

func TestNumbersReadWell(t *testing.T) {
	for got, want := range map[string]string{
		percent(0.99999): ">99.9%", percent(1): "100%", percent(0): "0%", percent(math.NaN()): absent,
		quantity(-123456.7, ""): "-123,457", quantity(0.012345, " ms"): "0.0123 ms", bitRate(1500): "1.5 kbit/s", seconds(120): "120 s",
		FormatEstimate(Point{Y: 97.34, Low: 96.1, High: 98.58}): "97.3 ± 1.2",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func delivered(ratio float64, verdict result.Verdict, settings ...string) Run {
	return Run{Settings: settings, Result: &result.Result{Verdict: verdict, Delivery: result.Delivery{Ratio: &ratio}}}
}

func TestCompareRunsANumericKeyAlongXAndLeavesOutInvalidRuns(t *testing.T) {
	c := Compare("sweep", []string{"routing.protocol", "params.pause"}, []Run{
		delivered(0.5, result.Pass, "olsr", "0s"), delivered(0.75, result.Fail, "olsr", "0s"), delivered(0, result.Invalid, "olsr", "0s"),
		delivered(0.75, result.Pass, "olsr", "30s"), delivered(1, result.Pass, "holsr", "0s"),
	})
	f := c.Figures[0]
	if len(f.Series) != 2 || f.XLabel != "params.pause (s)" || f.Series[0].Name != "protocol olsr" || f.Categories() != nil {
		t.Fatalf("got %+v", f)
	}
	if p := f.Series[0].Points; p[0].Y != 62.5 || !p[0].HasInterval() || p[1].X != 30 || p[1].Y != 75 {
		t.Errorf("got %+v", p)
	}
	if got := c.Tables[0].Rows[0][2]; got != "1 completed, 1 fail, 1 invalid" {
		t.Errorf("the runs are %q", got)
	}
}

func TestCompareDrawsBarsForWordsAndMixedUnits(t *testing.T) {
	for _, values := range [][]string{{"olsr", "holsr"}, {"500ms", "2s"}, {"10x10", "20x20"}} {
		c := Compare("", []string{"key"}, []Run{delivered(1, result.Pass, values[0]), delivered(1, result.Pass, values[1])})
		if got := c.Figures[0].Categories(); !reflect.DeepEqual(got, values) {
			t.Errorf("the bars are %q, want %q", got, values)
		}
	}
}

func TestUsersTextStaysTextInAComparison(t *testing.T) {
	dir := t.TempDir()
	figure := Figure{Name: "../" + script, Title: script, Series: []Series{{Name: script, Points: []Point{{Label: script, Y: math.Inf(1)}}}}}
	err := WriteComparison(dir, Comparison{
		Title: script, Summary: script, Figures: []Figure{figure, figure},
		Tables: []Table{{Title: script, Columns: []string{script, "short row"}, Rows: [][]string{{script}}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(readPage(t, dir), script) {
		t.Error("the page holds the text unescaped")
	}
	for _, name := range []string{"script-alert-1-script.svg", "script-alert-1-script-2.pdf"} {
		if _, err := os.Stat(filepath.Join(dir, ChartsFolder, name)); err != nil {
			t.Error(err)
		}
	}
}

func TestARunWithNoTimelineStillHasItsVerdictAndFailuresFirst(t *testing.T) {
	dir, half := t.TempDir(), 0.5
	err := WriteRun(dir, &result.Result{Verdict: result.Fail, Expectations: []result.Expectation{
		{Expression: "loops == 0", OK: true}, {Expression: "delivery.ratio == 60%", Value: result.Value{Number: &half}},
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	rest := readPage(t, dir)
	for _, want := range []string{"1 of 2 expectations failed", "delivery.ratio == 60%", ">50%<", "loops == 0"} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("%q is missing or out of order", want)
		}
	}
}

func TestThePageSaysWhereDetailWasThinned(t *testing.T) {
	got := mapNotes(&timeline.Timeline{
		Step: 0.2, LastFrame: 300, Nodes: []timeline.Node{{}},
		Links: timeline.Tracks{Stride: 8, Every: 1}, Routes: timeline.Tracks{Stride: 512, Every: 4},
	})
	want := []string{
		"To keep this page small, links were kept every 1.6 s.",
		"To keep this page small, routes were kept only at the start and the end, for one node in 4.",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFoldersAreToldApartByWhatDiffersBesidesTheSeed(t *testing.T) {
	folder := func(name, scenario string) *result.Result {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "scenario.yaml"), []byte(scenario), 0o666); err != nil {
			t.Fatal(err)
		}
		return &result.Result{Dir: dir, Scenario: name, Verdict: result.Pass}
	}
	runs := []*result.Result{folder("a", "seed: 1"), folder("a", "seed: 2"), folder("a", "{seed: 1, routing: {protocol: olsr}}")}
	check := func(want ...string) {
		t.Helper()
		means := CompareFolders(runs).Tables[0]
		got := []string{means.Columns[0]}
		for _, row := range means.Rows {
			got = append(got, row[0]+": "+row[1])
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	check("routing.protocol", "default: 2 completed", "olsr: 1 completed")
	runs = append(runs, folder("b", "name: b"))
	check("scenario", "a ("+runs[0].Dir+"): 2 completed", "a ("+runs[2].Dir+"): 1 completed", "b: 1 completed")
}
