// Package ci tells a continuous-integration system what a run found: as a
// JUnit report, and under GitHub Actions as a job summary and annotations.
package ci

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/summary"
)

type testSuites struct {
	XMLName xml.Name  `xml:"testsuites"`
	Suite   testSuite `xml:"testsuite"`
}

type testSuite struct {
	Name     string     `xml:"name,attr"`
	Tests    int        `xml:"tests,attr"`
	Failures int        `xml:"failures,attr"`
	Errors   int        `xml:"errors,attr"`
	Skipped  int        `xml:"skipped,attr"`
	Time     string     `xml:"time,attr"`
	Cases    []testCase `xml:"testcase"`
}

type testCase struct {
	Name      string  `xml:"name,attr"`
	ClassName string  `xml:"classname,attr"`
	Failure   *reason `xml:"failure"`
	Error     *reason `xml:"error"`
	Skipped   *reason `xml:"skipped"`
	Output    string  `xml:"system-out,omitempty"`
}

type reason struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit saves a report with a test case for each expectation. A case for
// the run itself is added where there is no expectation, or where something
// else went wrong. The expectations of a run that is invalid or was
// interrupted count as skipped, since their values prove nothing.
func WriteJUnit(path string, result *measure.Result) error {
	suite := testSuite{Name: result.Scenario, Time: fmt.Sprintf("%.3f", result.Host.WallS)}
	void := result.Verdict == measure.Invalid || result.Verdict == measure.Interrupted
	for _, e := range result.Expectations {
		c := testCase{Name: caseName(e), ClassName: result.Scenario, Output: "measured " + e.Value.String()}
		switch {
		case void:
			c.Skipped = &reason{Message: "the run is " + string(result.Verdict)}
			suite.Skipped++
		case !e.OK:
			c.Failure = &reason{Message: c.Output}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	whole, problems := testCase{Name: "the run completes", ClassName: result.Scenario}, strings.Join(result.Problems, "\n")
	switch {
	case void:
		whole.Error = &reason{summary.Outcome(result), problems}
		suite.Errors++
	case problems != "":
		first, _, _ := strings.Cut(problems, "\n")
		whole.Failure = &reason{first, problems}
		suite.Failures++
	}
	if void || problems != "" || len(suite.Cases) == 0 {
		suite.Cases = append(suite.Cases, whole)
	}
	suite.Tests = len(suite.Cases)

	text, err := xml.MarshalIndent(testSuites{Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(xml.Header+string(text)+"\n"), 0o666)
}

func caseName(e measure.Expectation) string {
	if e.AtS != nil {
		return fmt.Sprintf("%s at %g s", e.Expression, *e.AtS)
	}
	return e.Expression
}
