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

	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/orchestrator/result"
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
func WriteJUnit(path string, res *result.Result) error {
	suite := testSuite{Name: res.Scenario, Time: fmt.Sprintf("%.3f", res.Host.WallS)}
	void := res.Verdict == result.Invalid || res.Verdict == result.Interrupted
	for _, e := range res.Expectations {
		c := testCase{Name: caseName(e), ClassName: res.Scenario, Output: "measured " + e.Value.String()}
		switch {
		case void:
			c.Skipped = &reason{Message: "the run is " + string(res.Verdict)}
			suite.Skipped++
		case !e.OK:
			c.Failure = &reason{c.Output, failureText(res, e)}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	whole, problems := testCase{Name: "the run completes", ClassName: res.Scenario}, strings.Join(res.Problems, "\n")
	switch {
	case void:
		whole.Error = &reason{summary.Outcome(res), cmp.Or(problems, summary.Outcome(res))}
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
func failureText(res *result.Result, e result.Expectation) string {
	text := fmt.Sprintf("expected %s\nmeasured %v\n", caseName(e), e.Value)
	if e.Line > 0 {
		text += fmt.Sprintf("at line %d of the scenario %s\n", e.Line, res.Scenario)
	}
	for _, figure := range summary.Figures(res) {
		text += "\n" + strings.Join(figure, ": ")
	}
	return strings.Join(append([]string{text}, res.Notes...), "\n")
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

func caseName(e result.Expectation) string {
	if e.AtS != nil {
		return fmt.Sprintf("%s at %g s", e.Expression, *e.AtS)
	}
	return e.Expression
}
