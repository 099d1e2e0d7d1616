package chart

import (
	"math"
	"strconv"
)

// Axis is a linear scale with round ticks.
type Axis struct {
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Ticks []Tick  `json:"ticks"`
}

// Tick is a labelled value on an axis.
type Tick struct {
	At    float64 `json:"at"`
	Label string  `json:"label"`
}

// Axes returns the figure's scales. In a bar chart, category i is centred on x = i. The y axis always includes zero.
func (f Figure) Axes() (x, y Axis) {
	left, right := math.Inf(1), math.Inf(-1)
	bottom, top, lowest := 0.0, f.YMax, 0.0
	for _, s := range f.Series {
		for _, p := range s.Points {
			if finite(p.X) {
				left, right = min(left, p.X), max(right, p.X)
			}
			if !p.Known() {
				continue
			}
			bottom, top = min(bottom, p.Y), max(top, p.Y)
			if p.HasInterval() && (f.YMax == 0 || p.Y > f.YMax) {
				top = max(top, p.High)
			}
			if p.HasInterval() {
				lowest = min(lowest, p.Low)
			}
		}
	}
	// An interval may reach past what the quantity can be. It is cut there, not given room.
	if bottom < 0 {
		bottom = min(bottom, lowest)
	}
	y = scale(bottom, top, 5, true)

	if labels := f.Categories(); labels != nil {
		x = Axis{Min: -0.5, Max: float64(len(labels)) - 0.5}
		for i, label := range labels {
			x.Ticks = append(x.Ticks, Tick{float64(i), label})
		}
		return x, y
	}
	if f.XMax > 0 {
		return scale(min(left, 0), max(right, f.XMax), 7, false), y
	}
	if left > right {
		left, right = 0, 1
	}
	margin := (right - left) / 25
	return scale(left-margin, right+margin, 7, false), y
}

// scale covers low to high with at most about count ticks. If widen is set, it ends on ticks.
func scale(low, high float64, count int, widen bool) Axis {
	if high-low <= math.Abs(high)*1e-9 {
		span := max(math.Abs(high)/2, 1)
		if high += span; low != 0 {
			low -= span
		}
	}
	rough := high/float64(count) - low/float64(count)
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * power
	for _, m := range []float64{5, 2, 1} {
		if m*power >= rough*(1-1e-9) {
			step = m * power
		}
	}
	if widen {
		low, high = math.Floor(low/step+1e-9)*step, math.Ceil(high/step-1e-9)*step
	}
	axis := Axis{Min: low, Max: high}
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9; i++ {
		axis.Ticks = append(axis.Ticks, Tick{i * step, tickLabel(i*step, max(-low, high))})
	}
	return axis
}

// tickLabel abbreviates all the ticks of an axis alike, going by the largest.
func tickLabel(v, largest float64) string {
	unit, suffix := 1.0, ""
	switch {
	case v == 0:
		return "0"
	case largest >= 1e9:
		unit, suffix = 1e9, "G"
	case largest >= 1e6:
		unit, suffix = 1e6, "M"
	case largest >= 1e4:
		unit, suffix = 1e3, "k"
	}
	return strconv.FormatFloat(v/unit, 'g', 10, 64) + suffix
}

// share places v on the axis, from 0 to 1.
func (a Axis) share(v float64) float64 { return min(max((v-a.Min)/(a.Max-a.Min), 0), 1) }
