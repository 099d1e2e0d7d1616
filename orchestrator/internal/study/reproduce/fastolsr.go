package reproduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
)

// Besides an interval, a ring can be given one of these.
const (
	autoInterval = "auto"
	plainOLSR    = "plain OLSR"
)

// A ringCase is a speed in km/h and a Fast-Hello interval.
type ringCase struct {
	speed    float64
	interval string
}

// rings holds the runs of the Fast-OLSR paper's scenario.
type rings struct {
	speeds    []float64
	intervals []string
	runs      map[ringCase]*batch
}

func designFastOLSR(s *study) func() Findings {
	const source = "fast-olsr-paper"
	r := rings{
		speeds:    pick(s, []float64{20, 30, 45, 60, 75, 90, 105, 120, 135, 150}, []float64{20, 45, 90, 120, 150}),
		intervals: pick(s, []string{"100ms", "140ms", "200ms", "240ms", "300ms", autoInterval}, []string{"100ms", "140ms", "300ms", autoInterval}),
		runs:      map[ringCase]*batch{},
	}
	seeds, laps := pick(s, 5, 2), pick(s, 9.0, 3.0)
	for _, speed := range r.speeds {
		// The stream runs from the warm-up's 20 s until 2 s before the end.
		const lapMetres, idleSeconds = 2 * math.Pi * 103.93, 22
		order := func(change string) *batch {
			return s.order(source, seeds, change, fmt.Sprintf("params.speed=%gkm/h", speed),
				fmt.Sprintf("duration=%.1fs", idleSeconds+laps*lapMetres*3.6/speed))
		}
		r.runs[ringCase{speed, plainOLSR}] = order("routing.protocol=olsr")
		for _, interval := range r.intervals {
			r.runs[ringCase{speed, interval}] = order("params.interval=" + interval)
		}
	}
	return func() Findings {
		return Findings{
			Method: fmt.Sprintf("%s for %g laps at 20 to 150 km/h. Overhead is the control bytes, with their IP and UDP headers, "+
				"less those of the same run under plain OLSR; seeds: %d.", source, laps, len(r.runs[ringCase{20, plainOLSR}].results)),
			Claims: slices.Concat(
				r.tableRow(ringCase{45, "140ms"}, "10%", 10, 5.4),
				r.tableRow(ringCase{90, "100ms"}, "10.6%", 10.6, 7.7),
				r.tableRow(ringCase{120, "100ms"}, "15%", 15, 7.8),
				r.tableRow(ringCase{150, "100ms"}, "20% in Table 1, 15% in the conclusion", 15, 8.1),
				r.beyondThePaper()),
			Figures: []report.Figure{
				r.figure("3", "loss", "lost (%)", append(slices.Clip(r.intervals), plainOLSR), r.loss),
				r.figure("4", "overhead", "kbit/s", r.intervals, r.overhead),
			},
		}
	}
}

func (r rings) loss(c ringCase) sample { return lostPercent(r.runs[c]) }

// overhead is in kbit/s.
func (r rings) overhead(c ringCase) sample {
	return r.runs[c].perSecond("control.bytes").minus(r.runs[ringCase{c.speed, plainOLSR}].perSecond("control.bytes")).times(8.0 / 1000)
}

func (r rings) tableRow(c ringCase, paperLoss string, mostLoss, paperOverhead float64) []Claim {
	where := fmt.Sprintf(" at %g km/h, %s", c.speed, c.interval)
	loss, overhead := r.loss(c), r.overhead(c)
	return []Claim{{
		Claim: "Loss" + where, Paper: paperLoss, Target: fmt.Sprintf("≤ %g%%", mostLoss),
		Ours: loss.in("%") + "; plain OLSR " + r.loss(ringCase{c.speed, plainOLSR}).in("%"), Holds: loss.mean() <= mostLoss,
	}, {
		Claim: "Overhead" + where, Paper: fmt.Sprintf("%g kbit/s", paperOverhead), Target: "within 15%",
		Ours: overhead.in(" kbit/s"), Holds: math.Abs(overhead.mean()/paperOverhead-1) <= 0.15,
	}}
}

func (r rings) beyondThePaper() []Claim {
	worst := ringCase{20, autoInterval}
	for _, speed := range r.speeds {
		c := ringCase{speed, autoInterval}
		if mean := r.loss(c).mean(); speed <= 120 && (math.IsNaN(mean) || mean > r.loss(worst).mean()) {
			worst = c
		}
	}
	auto, fixed := r.overhead(ringCase{20, autoInterval}), r.overhead(ringCase{20, "100ms"})
	return []Claim{{
		Claim: "Loss with interval: auto, worst from 20 to 120 km/h", Paper: "future work", Target: "≤ 10%",
		Ours: r.loss(worst).in("%") + fmt.Sprintf(" at %g km/h", worst.speed), Holds: r.loss(worst).mean() <= 10,
	}, {
		Claim: "Overhead with interval: auto at 20 km/h", Paper: "future work", Target: "less than at 100ms",
		Ours: auto.in(" kbit/s") + " against " + fixed.in(" kbit/s"), Holds: auto.mean() < fixed.mean(),
	}}
}

func (r rings) figure(number, title, unit string, intervals []string, value func(ringCase) sample) report.Figure {
	figure := report.Figure{Name: "fast-olsr-figure" + number, Title: "Fast-OLSR, Figure " + number + ": " + title, XLabel: "speed (km/h)", YLabel: unit}
	for _, interval := range intervals {
		series := report.Series{Name: interval}
		for _, speed := range r.speeds {
			series.Points = append(series.Points, value(ringCase{speed, interval}).at(speed))
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}
