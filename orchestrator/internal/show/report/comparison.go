package report

import "github.com/meshbed/meshbed/orchestrator/internal/show/chart"

// The parts of a chart.
type (
	// Figure is one chart, shown in the page and saved as SVG, PDF and CSV.
	Figure = chart.Figure
	// Series is one line or one set of bars.
	Series = chart.Series
	// Point is one value with its 95% interval.
	Point = chart.Point
)

// Comparison is a page that sets runs beside each other, or beside a paper.
type Comparison struct {
	Title string
	// Summary is plain text. A blank line starts a paragraph.
	Summary string
	// Notes say what was assumed, and what the figures leave out.
	Notes []string
	// The first table stands above the figures, and the others below them.
	Tables  []Table
	Figures []Figure
}

// WriteComparison writes report.html in dir, and each figure as SVG, PDF and CSV in dir/charts.
func WriteComparison(dir string, c Comparison) error {
	return page{Title: c.Title, Summary: append(paragraphs(c.Summary), c.Notes...)}.write(dir, c.Figures, c.Tables)
}

// CSVCell keeps a spreadsheet from running text as a formula. Numbers stay as they are.
func CSVCell(text string) string { return chart.CSVCell(text) }
