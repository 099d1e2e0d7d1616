package reproduce

import (
	"math"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// A sample has one figure for each seed, and NaN where a run has none. Samples
// are combined seed by seed: one seed is one layout, whatever the protocol.
type sample []float64

// each returns one figure of every run. An invalid run has none.
func (b *batch) each(figure func(*result.Result) float64) sample {
	values := make(sample, len(b.results))
	for i, res := range b.results {
		values[i] = math.NaN()
		if res.Verdict != result.Invalid {
			values[i] = figure(res)
		}
	}
	return values
}

// field returns a numeric field of the results, by its dotted path.
func (b *batch) field(dotted string) sample {
	path, err := topologies.SplitPath(dotted)
	return b.each(func(r *result.Result) float64 {
		if value := r.Lookup(path).Number; err == nil && value != nil {
			return *value
		}
		return math.NaN()
	})
}

// perSecond returns a counter of the results over the counted period.
func (b *batch) perSecond(dotted string) sample { return b.field(dotted).over(b.field("measured_s")) }

func (s sample) with(other sample, combine func(a, b float64) float64) sample {
	values := make(sample, min(len(s), len(other)))
	for i := range values {
		values[i] = combine(s[i], other[i])
	}
	return values
}

func (s sample) over(other sample) sample {
	return s.with(other, func(a, b float64) float64 { return a / b })
}

func (s sample) minus(other sample) sample {
	return s.with(other, func(a, b float64) float64 { return a - b })
}

// savingOn returns by how many percent the sample is below a baseline.
func (s sample) savingOn(baseline sample) sample {
	return baseline.minus(s).over(baseline).times(100)
}

func (s sample) times(factor float64) sample {
	return s.with(s, func(a, _ float64) float64 { return a * factor })
}

// at returns the mean and its 95% interval as a point of a figure.
func (s sample) at(x float64) report.Point {
	var known []float64
	for _, value := range s {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			known = append(known, value)
		}
	}
	point := report.Point{Y: math.NaN()}
	if len(known) > 0 {
		point = report.Estimate(known)
	}
	point.X = x
	return point
}

// bar is at for a bar chart.
func (s sample) bar(label string) report.Point {
	point := s.at(0)
	point.Label = label
	return point
}

// mean is NaN for a sample with no figure, so that no comparison with it holds.
func (s sample) mean() float64 { return s.at(0).Y }

// in gives the mean and its interval with a unit: "6.4 ± 0.3×".
func (s sample) in(unit string) string {
	point := s.at(0)
	if math.IsNaN(point.Y) {
		return "not measured"
	}
	text := plain.Number(point.Y)
	if point.HasInterval() {
		text += " ± " + plain.Number(point.High-point.Y)
	}
	return text + unit
}
