package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
	"github.com/meshbed/meshbed/orchestrator/internal/show/chart"
)

// maxMarkers is how many events the charts mark. More would hide the curves.
const maxMarkers = 100

// overTime returns the charts of a run, leaving out those with nothing to show.
func overTime(t *timeline.Timeline) []Figure {
	s := t.Series
	var reachable []Point
	for _, p := range s.Reachability {
		reachable = append(reachable, Point{X: p[0], Y: 100 * p[1]})
	}
	traffic := func(name string, y func(timeline.Traffic) float64) Series {
		return binned(t, name, len(s.Traffic), func(i int, _ float64) float64 { return y(s.Traffic[i]) })
	}
	controlUnit, perByte := rateUnit(s)
	all := []Figure{{
		Name: "reachability", Title: "Reachability", YLabel: "Pairs reached (%)", YMax: 100,
		Note:   "Of the pairs of nodes that links join, the share whose routes lead all the way.",
		Series: []Series{{Points: reachable}},
	}, {
		Name: "delivery", Title: "Delivery", YLabel: "Packets delivered (%)", YMax: 100,
		Note:   fmt.Sprintf("Of the packets that all flows sent in each %s, the share that arrived.", seconds(s.Bin)),
		Series: []Series{traffic("", func(b timeline.Traffic) float64 { return 100 * ratio(float64(b.Received), float64(b.Sent)) })},
	}, {
		Name: "delay", Title: "Delay", YLabel: "Delay (ms)",
		Note: "One way, of the packets that arrived.",
		Series: []Series{
			traffic("mean", func(b timeline.Traffic) float64 { return 1000 * ratio(b.DelaySum, float64(b.Received)) }),
			traffic("longest", func(b timeline.Traffic) float64 { return 1000 * ratio(b.DelayMax, float64(min(b.Received, 1))) }),
		},
	}, {
		Name: "control", Title: "Control traffic", YLabel: "Sent (" + controlUnit + ")",
		Note:   "Routing messages of all nodes by type, relayed copies included.",
		Series: rates(t, s.Control, perByte, func(kind string) string { return cmp.Or(kind, "other protocols") }),
	}, {
		Name: "losses", Title: "Lost packets", YLabel: "Lost (packets/s)",
		Note:   "The packets of all flows that were seen to be dropped, by cause.",
		Series: rates(t, s.Drops, 1, causeName),
	}}

	var markers []chart.Marker
	for _, e := range t.Events[:min(len(t.Events), maxMarkers)] {
		markers = append(markers, chart.Marker{X: e.At, Label: e.Text})
	}
	var figures []Figure
	for _, f := range all {
		f.XLabel, f.XMax, f.Markers = "Time (s)", t.End, markers
		if hasValues(f) {
			figures = append(figures, f)
		}
	}
	return figures
}

// rateUnit returns the unit that suits the peak of the control traffic, and how much of it a byte each second is.
func rateUnit(s timeline.Series) (string, float64) {
	for _, bins := range s.Control {
		if slices.ContainsFunc(bins, func(bytes int64) bool { return 8*float64(bytes)/s.Bin > 2e6 }) {
			return "Mbit/s", 8e-6
		}
	}
	return "kbit/s", 8e-3
}

func hasValues(f Figure) bool {
	return slices.ContainsFunc(f.Series, func(s Series) bool { return slices.ContainsFunc(s.Points, Point.Known) })
}

// binned puts a point in the middle of each bin. y is given the bin's number and its length.
func binned(t *timeline.Timeline, name string, bins int, y func(i int, length float64) float64) Series {
	series := Series{Name: name}
	for i := range bins {
		start := float64(i) * t.Series.Bin
		length := math.Min(t.Series.Bin, t.End-start)
		series.Points = append(series.Points, Point{X: start + length/2, Y: y(i, length)})
	}
	return series
}

// rates turns counts into a series for each name. HELLO and TC come first, so that they have the same colours in every report.
func rates(t *timeline.Timeline, counts map[string][]int64, scale float64, label func(string) string) []Series {
	first := []string{"TC", "HELLO"}
	var all []Series
	for _, name := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(slices.Index(first, b), slices.Index(first, a)), cmp.Compare(a, b))
	}) {
		bins := counts[name]
		all = append(all, binned(t, label(name), len(bins), func(i int, length float64) float64 { return ratio(scale*float64(bins[i]), length) }))
	}
	return all
}
