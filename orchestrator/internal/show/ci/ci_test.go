package ci

import (
	"encoding/xml"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

var expectations = []result.Expectation{
	{Expression: "loops == 0", OK: true},
	{Expression: "delivery.ratio > 90%", Value: result.Value{Number: new(0.5)}, AtS: new(20.0), Line: 7},
}

func TestJUnitCountsAgreeWithItsCases(t *testing.T) {
	// One path serves for all, since an earlier report may be replaced.
	path := filepath.Join(t.TempDir(), "new", "junit.xml")
	for _, c := range []struct {
		run result.Result
		// want counts tests, failures, errors and skips.
		want [4]int
	}{
		{result.Result{Verdict: result.Pass}, [4]int{1, 0, 0, 0}},
		{result.Result{Verdict: result.Fail, Expectations: expectations}, [4]int{2, 1, 0, 0}},
		{result.Result{Verdict: result.Fail, Expectations: expectations, Problems: []string{"<n1> \x1b died"}}, [4]int{3, 2, 0, 0}},
		{result.Result{Verdict: result.Invalid, Expectations: expectations}, [4]int{3, 0, 1, 2}},
		{result.Result{Verdict: result.Interrupted}, [4]int{1, 0, 1, 0}},
	} {
		must(t, WriteJUnit(path, &c.run))
		text := contents(t, path)
		var read testSuites
		must(t, xml.Unmarshal([]byte(text), &read))
		stated := [4]int{read.Suite.Tests, read.Suite.Failures, read.Suite.Errors, read.Suite.Skipped}
		listed := [4]int{strings.Count(text, "<testcase "), strings.Count(text, "<failure "), strings.Count(text, "<error "), strings.Count(text, "<skipped ")}
		if stated != c.want || listed != c.want {
			t.Errorf("want %v of\n%s", c.want, text)
		}
	}
}

func TestJUnitReplacesOnlyAnEmptyFileOrAReport(t *testing.T) {
	path := filepath.Join(t.TempDir(), "junit.xml")
	for text, replaced := range map[string]bool{
		"": true, "<testsuite/>": true, "\ufeff<?xml version=\"1.0\"?>\n<!-- old -->\n<testsuites>": true,
		"version: 1": false, "<html><testsuites/></html>": false, "see <testsuites>": false,
	} {
		must(t, os.WriteFile(path, []byte(text), 0o666))
		if err := WriteJUnit(path, &result.Result{}); (err == nil) != replaced || (contents(t, path) != text) != replaced {
			t.Errorf("over %q: %v", text, err)
		}
	}
	if CheckJUnit(filepath.Dir(path)) == nil {
		t.Error("a folder is taken for a file")
	}
}

func FuzzCheckJUnit(f *testing.F) {
	for _, text := range []string{"<testsuites>", "<a>", "<!--", " ", "version: 1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path := filepath.Join(t.TempDir(), "file")
		must(t, os.WriteFile(path, []byte(text), 0o666))
		if CheckJUnit(path) == nil && text != "" && !strings.Contains(text, "testsuite") {
			t.Errorf("%q would be overwritten", text)
		}
	})
}

// workspace stands in for GitHub Actions. It returns a scenario's file and that of the job summary.
func workspace(t *testing.T) (scenario, jobSummary string) {
	t.Helper()
	dir := t.TempDir()
	scenario, jobSummary = filepath.Join(dir, "a,b.yaml"), filepath.Join(dir, "summary.md")
	must(t, errors.Join(os.WriteFile(scenario, nil, 0o666), os.WriteFile(jobSummary, []byte("earlier\n"), 0o666)))
	t.Setenv("GITHUB_ACTIONS", "true")
	t.Setenv("GITHUB_WORKSPACE", dir)
	t.Setenv("GITHUB_STEP_SUMMARY", jobSummary)
	return scenario, jobSummary
}

func TestAFailedRunIsAnnotatedAndSummarisedWithItsTextEscaped(t *testing.T) {
	scenario, jobSummary := workspace(t)
	var log strings.Builder
	must(t, ReportRun(&log, scenario, &result.Result{Scenario: "<b>|x", Verdict: result.Fail, Expectations: expectations, Problems: []string{"one\ntwo"}}))
	want := "::error title=Expectation failed,file=a%2Cb.yaml,line=7::delivery.ratio > 90%25 at 20 s: measured 0.5\n" +
		"::error title=Run fail,file=a%2Cb.yaml::one%0Atwo\n"
	if log.String() != want {
		t.Errorf("got %q, want %q", &log, want)
	}
	for _, want := range []string{"earlier\n### \\<b\\>\\|x: FAIL\n", "\n- one two\n", `| FAILED | delivery.ratio \> 90% at 20 s | 0.5 |`} {
		if text := contents(t, jobSummary); !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestOnlyBadInputIsAnnotatedAndOnlyUnderActions(t *testing.T) {
	scenario, jobSummary := workspace(t)
	var log strings.Builder
	bad := topologies.Place{File: "grid:0x0", Line: 3}.Errorf("too small")
	AnnotateError(&log, bad)
	AnnotateError(&log, os.ErrPermission)
	t.Setenv("GITHUB_ACTIONS", "")
	AnnotateError(&log, bad)
	must(t, ReportRun(&log, scenario, &result.Result{Verdict: result.Fail, Expectations: expectations}))
	if log.String() != "::error title=Bad input::too small\n" || contents(t, jobSummary) != "earlier\n" {
		t.Errorf("the log has %q and the summary %q", &log, contents(t, jobSummary))
	}
}
