package linkstream

import (
	"math"
	"slices"

	"github.com/meshbed/meshbed/impairments"
)

// lossStep is the most by which loss differs within a band, so that a moving
// pair's loss is within half of it from the radio's curve.
const lossStep = 0.02

// radii cuts the distances up to a radio's reach into bands within which a link
// does not change. Each radius is the outer edge of a band.
func radii(radio impairments.Radio) []float64 {
	reach := float64(radio.Range)
	edges := []float64{reach, max(reach, float64(radio.SenseRange))}
	for i := 1; i < len(radio.LossByDistance); i++ {
		from, to := radio.LossByDistance[i-1], radio.LossByDistance[i]
		steps := math.Ceil(float64(math.Abs(to.Loss-from.Loss)/lossStep) - 1e-9)
		for k := 0.0; k <= steps && steps > 0; k++ {
			if edge := float64(from.Distance) + float64(to.Distance-from.Distance)*k/steps; edge > 0 && edge < reach {
				edges = append(edges, edge)
			}
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// middle returns the distance that stands for a band.
func middle(radii []float64, band int) float64 {
	if band == 0 {
		return radii[0] / 2
	}
	return (radii[band-1] + radii[band]) / 2
}

// lossAt returns a radio's loss at a distance, to one part in a million.
func lossAt(radio *impairments.Radio, distance float64) float64 {
	curve := radio.LossByDistance
	next := slices.IndexFunc(curve, func(p impairments.LossPoint) bool { return float64(p.Distance) > distance })
	switch {
	case len(curve) == 0:
		return radio.Loss
	case next == 0:
		return curve[0].Loss
	case next < 0:
		return curve[len(curve)-1].Loss
	}
	from, to := curve[next-1], curve[next]
	share := (distance - float64(from.Distance)) / float64(to.Distance-from.Distance)
	return math.Round((from.Loss+float64((to.Loss-from.Loss)*share))*1e6) / 1e6
}
