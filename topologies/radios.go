package topologies

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
)

// The radio of a scenario that names none.
const (
	defaultRadio = "wlan"
	defaultRate  = 54_000_000
	defaultRange = 250
)

// Limits on radios.
const (
	maxRadios    = 250
	maxRadioName = 15 // what Linux allows an interface
	maxLevel     = 255
	maxQueue     = 1_000_000
	maxCurve     = 100
	maxDelay     = time.Minute
	minRange     = 1
)

var interfaceName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

func (p *planner) radios() error {
	if p.source != nil {
		p.plan.Radios = slices.Clone(p.source.Radios)
	}
	if len(p.plan.Radios)+len(p.keys.Radios) == 0 {
		p.plan.Radios = []impairments.Radio{{Name: defaultRadio, Rate: defaultRate}}
		if slices.ContainsFunc(p.keys.Nodes, func(n field[nodeKeys]) bool { return n.V.placed() }) {
			p.plan.Radios[0].Range = defaultRange
		}
	}
	for _, entry := range p.keys.Radios {
		if err := checkRadioName(entry.Node); err != nil {
			return err
		}
		i := p.radioIndex(entry.Key)
		if i < 0 {
			i, p.plan.Radios = len(p.plan.Radios), append(p.plan.Radios, impairments.Radio{Name: entry.Key})
		}
		if len(p.plan.Radios) > maxRadios {
			return entry.KeyErrorf("more than the limit of %d radios", maxRadios)
		}
		if err := entry.V.layOver(&p.plan.Radios[i]); err != nil {
			return err
		}
	}
	if p.source != nil && p.source.Ranged && len(p.source.Radios) == 0 {
		i, err := p.sourceRadio()
		if err != nil {
			return err
		}
		if radio := &p.plan.Radios[i]; radio.Range == 0 {
			radio.Range = defaultRange
			p.note("the source gives positions and no links, so nodes within %dm are linked; radios.%s.range changes that", defaultRange, radio.Name)
		}
	}
	for i := range p.plan.Radios {
		radio := &p.plan.Radios[i]
		radio.Level, radio.Queue = cmp.Or(radio.Level, 1), cmp.Or(radio.Queue, impairments.DefaultQueue)
		if radio.Access == impairments.CSMA {
			radio.BasicRate, radio.SenseRange = cmp.Or(radio.BasicRate, radio.Rate), cmp.Or(radio.SenseRange, radio.Range)
		}
	}
	for _, entry := range p.keys.Radios {
		switch radio, sense := p.plan.Radios[p.radioIndex(entry.Key)], entry.V.SenseRange; {
		case sense.Given() && radio.Range == 0:
			return sense.KeyErrorf("needs a range; on listed links alone, a node senses its neighbours")
		case sense.Given() && impairments.Metres(sense.V) < radio.Range:
			return sense.Errorf("is less than the range; a node senses whatever it can receive, so write %gm or more", float64(radio.Range))
		}
	}
	return nil
}

func checkRadioName(entry *document.Node) error {
	switch name := entry.Key; {
	case len(name) > maxRadioName:
		return entry.KeyErrorf("the name has %d bytes, and an interface's at most %d; shorten it", len(name), maxRadioName)
	case !interfaceName.MatchString(name):
		return entry.KeyErrorf("a radio's name is its interface's; write it in ASCII letters, digits, dashes and underscores")
	case name == "lo" || name == "all" || name == "default":
		return entry.KeyErrorf("Linux reserves this interface name; choose another")
	}
	return nil
}

// layOver changes a radio by the keys that are given.
func (k radioKeys) layOver(r *impairments.Radio) (err error) {
	if r.Level, err = within(k.Level, r.Level, 1, maxLevel); err != nil {
		return err
	}
	if r.Queue, err = within(k.Queue, r.Queue, 1, maxQueue); err != nil {
		return err
	}
	if err := checkDelays(k.Delay, k.Jitter); err != nil {
		return err
	}
	if k.Range.Given() && k.Range.V < minRange {
		return k.Range.Errorf("is below %dm; leave it out for a radio with only listed links", minRange)
	}
	r.Rate = impairments.Rate(k.Rate.Or(bitRate(r.Rate)))
	r.BasicRate = impairments.Rate(k.BasicRate.Or(bitRate(r.BasicRate)))
	r.Range = impairments.Metres(k.Range.Or(distance(r.Range)))
	r.SenseRange = impairments.Metres(k.SenseRange.Or(distance(r.SenseRange)))
	r.Delay = time.Duration(k.Delay.Or(span(r.Delay)))
	r.Jitter = time.Duration(k.Jitter.Or(span(r.Jitter)))
	r.Notify = k.Notify.Or(r.Notify)
	return cmp.Or(k.layLoss(r), k.layBurst(r), k.layAccess(r))
}

func checkDelays(delays ...field[span]) error {
	for _, delay := range delays {
		if time.Duration(delay.V) > maxDelay {
			return delay.Errorf("%s is longer than the limit of %s", seconds(delay.V), seconds(maxDelay))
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
	r.Range = cmp.Or(r.Range, max(r.LossByDistance[len(curve)-1].Distance, minRange))
	return nil
}

func (k radioKeys) layBurst(r *impairments.Radio) error {
	switch burst := k.Burst.V; {
	case !k.Burst.Given():
	case !burst.Probability.Given() || !burst.Duration.Given():
		return k.Burst.KeyErrorf("needs both keys, as in {probability: 0.1%%, duration: [0s, 3s]}")
	default:
		r.Burst = impairments.Burst{
			Probability: float64(burst.Probability.V), Min: time.Duration(burst.Duration.V.least), Max: time.Duration(burst.Duration.V.most),
		}
	}
	return nil
}

func (k radioKeys) layAccess(r *impairments.Radio) error {
	switch access, err := choose(k.Access, "ideal", "csma"); {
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

func (p *planner) radioIndex(name string) int {
	return slices.IndexFunc(p.plan.Radios, func(r impairments.Radio) bool { return r.Name == name })
}

func (p *planner) radioNames() []string {
	var names []string
	for _, radio := range p.plan.Radios {
		names = append(names, radio.Name)
	}
	return names
}

// findRadio returns the index of the radio that a value or a key names.
func (p *planner) findRadio(at *document.Node, name string) (int, error) {
	i := p.radioIndex(name)
	if i < 0 {
		return 0, at.Errorf("no radio %q; %s", name, document.Suggest(name, p.radioNames(), "write "+document.Or(p.radioNames())+", or add it under radios"))
	}
	return i, nil
}

// sourceRadio returns the radio of a source that brings none of its own.
func (p *planner) sourceRadio() (int, error) {
	switch name := p.keys.Topology.V.Radio; {
	case name.Given():
		return p.findRadio(name.Node, name.V)
	case len(p.plan.Radios) == 1:
		return 0, nil
	}
	return 0, p.keys.Topology.KeyErrorf("there are several radios; add radio: with %s", document.Or(p.radioNames()))
}
