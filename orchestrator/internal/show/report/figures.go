package report

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/show/chart"
)

// ChartsFolder holds the files of the charts, beside the page.
const ChartsFolder = "charts"

// pageFigure is a figure as assets/chart.js reads it.
type pageFigure struct {
	Stem    string       `json:"stem"`
	Title   string       `json:"title"`
	Note    string       `json:"note"`
	XLabel  string       `json:"xLabel"`
	YLabel  string       `json:"yLabel"`
	Bars    bool         `json:"bars"`
	X       chart.Axis   `json:"x"`
	Y       chart.Axis   `json:"y"`
	Series  []pageSeries `json:"series"`
	Markers []chart.Tick `json:"markers"`
}

type pageSeries struct {
	Name      string `json:"name"`
	Style     int    `json:"style"`
	Reference bool   `json:"reference"`
	// Points are x and y, then low and high where there is an interval.
	Points [][]number `json:"points"`
}

// number is null in JSON where it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return strconv.AppendFloat(nil, v, 'g', 8, 64), nil
	}
	return []byte("null"), nil
}

// saveFigures writes each figure's files and returns the figures as the page draws them.
func saveFigures(dir string, figures []Figure) ([]pageFigure, error) {
	dir = filepath.Join(dir, ChartsFolder)
	shown := []pageFigure{}
	taken := map[string]bool{}
	for _, f := range figures {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, err
		}
		stem := fileStem(cmp.Or(f.Name, f.Title), taken)
		if err := f.Save(dir, stem); err != nil {
			return nil, err
		}
		shown = append(shown, newPageFigure(f, stem))
	}
	return shown, nil
}

// fileStem makes a file name of any text, different from those taken even where case is ignored.
func fileStem(name string, taken map[string]bool) string {
	base := regexp.MustCompile(`[^a-z0-9_]+`).ReplaceAllString(strings.ToLower(name), "-")
	base = cmp.Or(strings.Trim(base[:min(len(base), 80)], "-"), "figure")
	stem := base
	for n := 2; taken[stem]; n++ {
		stem = fmt.Sprintf("%s-%d", base, n)
	}
	taken[stem] = true
	return stem
}

func newPageFigure(f Figure, stem string) pageFigure {
	categories := f.Categories()
	shown := pageFigure{
		Stem: stem, Title: f.Title, Note: f.Note, XLabel: f.XLabel, YLabel: f.YLabel, Bars: categories != nil,
		Series: []pageSeries{}, Markers: []chart.Tick{},
	}
	shown.X, shown.Y = f.Axes()
	for _, m := range f.Markers {
		shown.Markers = append(shown.Markers, chart.Tick{At: m.X, Label: m.Label})
	}
	for i, s := range f.Series {
		points := make([][]number, len(s.Points))
		for j, p := range s.Points {
			if shown.Bars {
				p.X = float64(slices.Index(categories, p.Label))
			}
			points[j] = []number{number(p.X), number(p.Y)}
			if p.HasInterval() {
				points[j] = append(points[j], number(p.Low), number(p.High))
			}
		}
		slices.SortStableFunc(points, func(a, b []number) int { return cmp.Compare(a[0], b[0]) })
		shown.Series = append(shown.Series, pageSeries{s.Name, f.Style(i), s.Reference, points})
	}
	return shown
}
