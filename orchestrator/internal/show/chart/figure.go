// Package chart draws a figure as SVG and PDF and writes its numbers as CSV, for use in a paper.
// It knows nothing of runs or results; the report's page draws the same figures with the axes that are worked out here.
//
// The drawing is our own, because gonum/plot v0.17.0 does worse. Its PDFs garble text that is not ASCII, such as
// "µs" or "Zürich", and take 219 kB where ours take 12 to 17 kB. It also adds 6 MB to meshbed and 2 MB to
// its resident memory at start, and the same program is each lab's supervisor and each container's agent.
package chart

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
)

// Figure is one chart. Points with labels make it a bar chart with a group for each label; otherwise it has lines.
type Figure struct {
	// Name is the stem of the figure's files.
	Name, Title, XLabel, YLabel string
	// Note is a sentence that the page prints under the title.
	Note string
	// XMax and YMax are values that the axes reach even when the data does not, such as 100 for a percentage.
	XMax, YMax float64
	Series     []Series
	Markers    []Marker
}

// Series is one line or one set of bars.
type Series struct {
	Name string
	// Reference marks a paper's values. They are drawn hollow and dashed,
	// the first in the colour of the first series that is not a reference, and so on.
	Reference bool
	Points    []Point
}

// Point is one value. A Y that is NaN leaves a gap. Low and High bound its 95% interval; it has none unless Low < High.
type Point struct {
	X            float64
	Label        string
	Y, Low, High float64
}

// Marker is a numbered vertical line, such as an event of a run.
type Marker struct {
	X     float64
	Label string
}

// Known reports whether the point has a value.
func (p Point) Known() bool { return finite(p.Y) && finite(p.X) }

// HasInterval reports whether the point has an interval to draw.
func (p Point) HasInterval() bool { return finite(p.Low) && finite(p.High) && p.Low < p.High }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Categories returns the labels of a bar chart in order of first appearance, and nothing for a line chart.
func (f Figure) Categories() []string {
	var labels []string
	for _, s := range f.Series {
		for _, p := range s.Points {
			if !slices.Contains(labels, p.Label) {
				labels = append(labels, p.Label)
			}
		}
	}
	if len(labels) == 1 && labels[0] == "" {
		return nil
	}
	return labels
}

// Style returns the number of the colour and symbol of series i.
func (f Figure) Style(i int) int {
	style := 0
	for _, s := range f.Series[:i] {
		if s.Reference == f.Series[i].Reference {
			style++
		}
	}
	return style
}

// Save writes the figure as stem.svg, stem.pdf and stem.csv in dir.
func (f Figure) Save(dir, stem string) error {
	drawn := draw(f)
	return errors.Join(
		save(filepath.Join(dir, stem+".svg"), drawn.writeSVG),
		save(filepath.Join(dir, stem+".pdf"), drawn.writePDF),
		save(filepath.Join(dir, stem+".csv"), f.writeCSV),
	)
}

func save(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
