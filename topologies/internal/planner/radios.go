package planner

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
)

// The radio of a scenario that names none.
const (
	defaultRate  = 54_000_000
	DefaultRange = 250
)

// Limits on radios.
const (
	maxRadios    = 250
	maxRadioName = 15 // what Linux allows an interface
)

var interfaceName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

func (p *planner) radios() error {
	if p.Source != nil {
		p.plan.Radios = slices.Clone(p.Source.Radios)
	}
	if len(p.plan.Radios)+len(p.Keys.Radios) == 0 {
		p.plan.Radios = []impairments.Radio{{Name: scenario.DefaultRadio, Rate: defaultRate}}
		if slices.ContainsFunc(p.Keys.Nodes, func(n document.Field[scenario.NodeKeys]) bool { return n.V.Placed() }) {
			p.plan.Radios[0].Range = DefaultRange
		}
	}
	for _, entry := range p.Keys.Radios {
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
		if err := entry.V.LayOver(&p.plan.Radios[i]); err != nil {
			return err
		}
	}
	if p.Source != nil && p.Source.Ranged && len(p.Source.Radios) == 0 {
		i, err := p.sourceRadio()
		if err != nil {
			return err
		}
		if radio := &p.plan.Radios[i]; radio.Range == 0 {
			radio.Range = DefaultRange
			p.note("the source gives positions and no links, so nodes within %dm are linked; radios.%s.range changes that", DefaultRange, radio.Name)
		}
	}
	for i := range p.plan.Radios {
		radio := &p.plan.Radios[i]
		radio.Level, radio.Queue = cmp.Or(radio.Level, 1), cmp.Or(radio.Queue, impairments.DefaultQueue)
		if radio.Access == impairments.CSMA {
			radio.BasicRate, radio.SenseRange = cmp.Or(radio.BasicRate, radio.Rate), cmp.Or(radio.SenseRange, radio.Range)
		}
	}
	for _, entry := range p.Keys.Radios {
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
		return 0, at.Errorf("no radio %q; %s", name, suggest.Nearest(name, p.radioNames(), "write "+suggest.Or(p.radioNames())+", or add it under radios"))
	}
	return i, nil
}

// sourceRadio returns the radio of a source that brings none of its own.
func (p *planner) sourceRadio() (int, error) {
	switch name := p.Keys.Topology.V.Radio; {
	case name.Given():
		return p.findRadio(name.Node, name.V)
	case len(p.plan.Radios) == 1:
		return 0, nil
	}
	return 0, p.Keys.Topology.KeyErrorf("there are several radios; add radio: with %s", suggest.Or(p.radioNames()))
}
