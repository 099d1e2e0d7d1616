package scenario

import (
	"cmp"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/units"
)

// DefaultRadio names the radio of a scenario that names none.
const DefaultRadio = "wlan"

// MinRange is the shortest range of a radio, in metres.
const MinRange = 1

// Limits on a radio's values.
const (
	maxLevel = 255
	maxQueue = 1_000_000
	maxCurve = 100
)

// LayOver changes a radio by the keys that are given.
func (k radioKeys) LayOver(r *impairments.Radio) (err error) {
	if r.Level, err = Within(k.Level, r.Level, 1, maxLevel); err != nil {
		return err
	}
	if r.Queue, err = Within(k.Queue, r.Queue, 1, maxQueue); err != nil {
		return err
	}
	if err := checkDelays(k.Delay, k.Jitter); err != nil {
		return err
	}
	if k.Range.Given() && k.Range.V < MinRange {
		return k.Range.Errorf("is below %dm; leave it out for a radio with only listed links", MinRange)
	}
	r.Rate = impairments.Rate(k.Rate.Or(bitRate(r.Rate)))
	r.BasicRate = impairments.Rate(k.BasicRate.Or(bitRate(r.BasicRate)))
	r.Range = impairments.Metres(k.Range.Or(distance(r.Range)))
	r.SenseRange = impairments.Metres(k.SenseRange.Or(distance(r.SenseRange)))
	r.Delay = time.Duration(k.Delay.Or(Span(r.Delay)))
	r.Jitter = time.Duration(k.Jitter.Or(Span(r.Jitter)))
	r.Notify = k.Notify.Or(r.Notify)
	return cmp.Or(k.layLoss(r), k.layBurst(r), k.layAccess(r))
}

func checkDelays(delays ...field[Span]) error {
	for _, delay := range delays {
		if err := units.CheckDelay(time.Duration(delay.V)); err != nil {
			return delay.Errorf("%v", err)
		}
	}
	return nil
}

func (k radioKeys) layLoss(r *impairments.Radio) error {
	if !k.Loss.Given() {
		return nil
	}
	r.Loss, r.LossByDistance = float64(k.Loss.V.constant), nil
	if k.Loss.Kind != document.List {
		return nil
	}
	curve := k.Loss.V.curve
	if len(curve) < 2 || len(curve) > maxCurve {
		return k.Loss.Errorf("loss by distance takes 2 to %d points, such as [[200m, 0%%], [250m, 60%%]]", maxCurve)
	}
	for i, point := range curve {
		if i > 0 && point.Distance.V <= curve[i-1].Distance.V {
			return point.Distance.Errorf("is not beyond the point before it; write the distances in rising order")
		}
		r.LossByDistance = append(r.LossByDistance, impairments.LossPoint{Distance: impairments.Metres(point.Distance.V), Loss: float64(point.Loss.V)})
	}
	r.Range = cmp.Or(r.Range, max(r.LossByDistance[len(curve)-1].Distance, MinRange))
	return nil
}

func (k radioKeys) layBurst(r *impairments.Radio) error {
	switch burst := k.Burst.V; {
	case !k.Burst.Given():
	case !burst.Probability.Given() || !burst.Duration.Given():
		return k.Burst.KeyErrorf("needs both keys, as in {probability: 0.1%%, duration: [0s, 3s]}")
	default:
		r.Burst = impairments.Burst{
			Probability: float64(burst.Probability.V), Min: time.Duration(burst.Duration.V.Least), Max: time.Duration(burst.Duration.V.Most),
		}
	}
	return nil
}

func (k radioKeys) layAccess(r *impairments.Radio) error {
	switch access, err := Choose(k.Access, "ideal", "csma"); {
	case err != nil:
		return err
	case access == "csma":
		r.Access = impairments.CSMA
	case k.Access.Given():
		r.Access, r.BasicRate = impairments.Ideal, 0
	}
	switch stray := cmp.Or(k.SenseRange.Node, k.BasicRate.Node); {
	case r.Access != impairments.CSMA && stray != nil:
		return stray.KeyErrorf("applies only with access: csma; add that, or remove this")
	case r.Access == impairments.CSMA && r.Rate == 0:
		return cmp.Or(k.Access.Node, k.Rate.Node).KeyErrorf("csma needs a rate for its airtime; add one like rate: 11Mbit")
	}
	return nil
}
