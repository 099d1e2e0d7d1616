package ci

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/internal/show/summary"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func underActions() bool { return os.Getenv("GITHUB_ACTIONS") == "true" }

// AnnotateError marks the line of a bad input, under GitHub Actions. The runner reads the annotation from log.
func AnnotateError(log io.Writer, err error) {
	if bad, ok := errors.AsType[*topologies.Error](err); ok && underActions() {
		annotate(log, bad.Place, "Bad input", bad.Message)
	}
}

// ReportRun annotates what failed in a run and adds it to the job summary,
// under GitHub Actions. source is the scenario's file.
func ReportRun(log io.Writer, source string, res *result.Result) error {
	if !underActions() {
		return nil
	}
	var expectations [][]string
	for _, e := range res.Expectations {
		mark := "ok"
		if !e.OK {
			mark = "FAILED"
			if res.Verdict == result.Fail {
				annotate(log, topologies.Place{File: source, Line: e.Line}, "Expectation failed", caseName(e)+": measured "+e.Value.String())
			}
		}
		expectations = append(expectations, []string{mark, caseName(e), e.Value.String()})
	}
	text := fmt.Sprintf("### %s: %s\n\n%s.\n\n", markdown(res.Scenario), strings.ToUpper(summary.Verdict(res)), summary.Outcome(res))
	for _, problem := range res.Problems {
		annotate(log, topologies.Place{File: source}, "Run "+string(res.Verdict), problem)
		text += "- " + markdown(problem) + "\n"
	}
	for _, note := range res.Notes {
		text += "- " + markdown(note) + "\n"
	}
	text += table([]string{"", "Expectation", "Measured"}, expectations)
	return appendSummary(text + table([]string{"Figure", "Value"}, summary.Figures(res)))
}

// ReportTable adds a table to the job summary, under GitHub Actions.
func ReportTable(title string, t report.Table, notes ...string) error {
	if !underActions() {
		return nil
	}
	text := "### " + markdown(title) + "\n" + table(t.Columns, t.Rows)
	for _, note := range notes {
		text += "\n" + markdown(note) + "\n"
	}
	return appendSummary(text)
}

func appendSummary(text string) error {
	path := os.Getenv("GITHUB_STEP_SUMMARY")
	if path == "" {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("writing the job summary: %w", err)
	}
	_, err = file.WriteString(text + "\n")
	return errors.Join(err, file.Close())
}

// The escapes of workflow commands, for a message and for a property.
var (
	messageEscapes  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscapes = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

func annotate(log io.Writer, place topologies.Place, title, message string) {
	properties := "title=" + propertyEscapes.Replace(title)
	if info, err := os.Stat(place.File); err == nil && info.Mode().IsRegular() {
		properties += ",file=" + propertyEscapes.Replace(inWorkspace(place.File))
		if place.Line > 0 {
			properties += fmt.Sprintf(",line=%d", place.Line)
		}
	}
	_, _ = fmt.Fprintf(log, "::error %s::%s\n", properties, messageEscapes.Replace(message))
}

// inWorkspace returns a file's path in the repository, by which GitHub finds it.
func inWorkspace(path string) string {
	absolute, absErr := filepath.Abs(path)
	relative, relErr := filepath.Rel(os.Getenv("GITHUB_WORKSPACE"), absolute)
	if absErr != nil || relErr != nil || !filepath.IsLocal(relative) {
		return path
	}
	return relative
}

var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~#$@!]")

// markdown makes text stay text, on one line.
func markdown(text string) string {
	return markup.ReplaceAllString(strings.Join(strings.Fields(text), " "), `\$0`)
}

func table(header []string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	var text strings.Builder
	line := func(cells []string) {
		for _, cell := range cells {
			text.WriteString("| " + markdown(cell) + " ")
		}
		text.WriteString("|\n")
	}
	text.WriteString("\n")
	line(header)
	text.WriteString(strings.Repeat("| --- ", len(header)) + "|\n")
	for _, row := range rows {
		line(row)
	}
	return text.String()
}
