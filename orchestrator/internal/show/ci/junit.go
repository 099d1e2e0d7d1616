// Package ci tells a continuous-integration system what a run found: as a
// JUnit report, and under GitHub Actions as a job summary and annotations.
package ci

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/topologies"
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
			c.Failure = &reason{c.Output, failureText(result, e)}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	whole, problems := testCase{Name: "the run completes", ClassName: result.Scenario}, strings.Join(result.Problems, "\n")
	switch {
	case void:
		whole.Error = &reason{summary.Outcome(result), cmp.Or(problems, summary.Outcome(result))}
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
	if err := CheckJUnit(path); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(xml.Header+string(text)+"\n"), 0o666)
}

// failureText is a failure's body, which is all that GitLab shows of it.
func failureText(result *measure.Result, e measure.Expectation) string {
	text := fmt.Sprintf("expected %s\nmeasured %v\n", caseName(e), e.Value)
	if e.Line > 0 {
		text += fmt.Sprintf("at line %d of the scenario %s\n", e.Line, result.Scenario)
	}
	for _, figure := range summary.Figures(result) {
		text += "\n" + strings.Join(figure, ": ")
	}
	return strings.Join(append([]string{text}, result.Notes...), "\n")
}

// CheckJUnit refuses a path for the report that would overwrite anything but an earlier JUnit report.
func CheckJUnit(path string) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return topologies.Place{File: "--junit"}.Errorf("%s is a folder; name a file, such as %s", path, filepath.Join(path, "junit.xml"))
	case err != nil || !info.Mode().IsRegular() || info.Size() == 0 || isJUnit(path):
		return nil
	}
	return topologies.Place{File: "--junit"}.Errorf("%s exists and is no JUnit report, so it is not overwritten; name another file", path)
}

func isJUnit(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	for decoder := xml.NewDecoder(io.LimitReader(file, 64<<10)); ; {
		token, err := decoder.Token()
		if root, ok := token.(xml.StartElement); ok || err != nil {
			return root.Name.Local == "testsuites" || root.Name.Local == "testsuite"
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.Trim(text, "\ufeff \t\r\n")) > 0 {
			return false
		}
	}
}

func caseName(e measure.Expectation) string {
	if e.AtS != nil {
		return fmt.Sprintf("%s at %g s", e.Expression, *e.AtS)
	}
	return e.Expression
}
