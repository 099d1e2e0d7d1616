package topologies

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/draw"
	"github.com/meshbed/meshbed/topologies/internal/links"
)

// maxPairs is the most pairs of radios that may be within reach at time zero.
const maxPairs = 1_000_000

// A planner builds one Plan. It changes nothing in its Scenario.
type planner struct {
	*Scenario
	plan *Plan
	// members runs parallel to plan.Nodes.
	members []*member
	byName  map[string]int
	groups  map[string][]int
	// sourcePorts has the port for each entry of the source's nodes.
	sourcePorts []impairments.Port
	// listed has the pairs of ports that are linked at any distance at some time.
	listed map[[2]impairments.Port]bool
	// rated has the radios on which some link has a rate of its own.
	rated map[int]bool
	// leftOut counts what a truncated run ends before. renamed has the keys of the
	// result that change with that, and nothing for those that are gone.
	leftOut int
	renamed map[subject]string
	// warned holds the formats that warnOnce has been given.
	warned map[string]bool
}

// Plan checks the scenario as a whole and makes every random choice. Every error
// is an *Error.
func (s *Scenario) Plan() (*Plan, error) {
	p := planner{
		Scenario: s,
		byName:   map[string]int{}, groups: map[string][]int{}, listed: map[[2]impairments.Port]bool{}, renamed: map[subject]string{},
		warned: map[string]bool{}, rated: map[int]bool{},
		plan: &Plan{
			Name: s.keys.Name.V, Description: strings.TrimSpace(s.keys.Description.V), Dir: s.commandDir(),
			Seed: uint64(s.keys.Seed.Or(1)), IPv6: s.keys.IP.V == 6,
			Notes: slices.Clone(s.notes), Warnings: slices.Clone(s.warnings),
			network: &links.Network{},
		},
	}
	if s.source != nil {
		p.plan.Format, p.plan.Replay = s.source.Format, s.source.End() > 0
		p.plan.Notes = append(p.plan.Notes, s.source.Notes...)
	}
	for _, step := range []func() error{
		p.times, p.radios, p.nodes, p.movement, p.addresses, p.routing, p.links, p.events, p.finishNetwork,
		p.flows, p.expectations, p.truncateExpectations,
	} {
		if err := step(); err != nil {
			return nil, public(err)
		}
	}
	return p.plan, nil
}

func (p *planner) times() error {
	p.plan.Duration = p.duration()
	p.plan.Warmup = min(settle, p.plan.Duration/2)
	if warmup := p.keys.Warmup; p.truncated(warmup, p.plan.Duration-1) {
		p.warn(warmup.Node, "shortened to %s, since the run ends at %s", seconds(p.plan.Warmup), seconds(p.plan.Duration))
	} else if warmup.Given() {
		p.plan.Warmup = time.Duration(warmup.V)
	}
	switch {
	case p.plan.Duration == 0:
		return p.keys.Duration.Errorf("must be above zero")
	case p.plan.Warmup >= p.plan.Duration:
		return p.keys.Warmup.Errorf("%s leaves nothing of a run of %s to measure; shorten it or lengthen the duration",
			seconds(p.plan.Warmup), seconds(p.plan.Duration))
	}
	return nil
}

// finishNetwork completes what Plan.Changes and Plan.Position work from.
func (p *planner) finishNetwork() error {
	n := p.plan.network
	n.Radios = slices.Clone(p.plan.Radios)
	for i, port := range p.plan.Ports {
		n.Ports = append(n.Ports, links.Port{Node: port.Node, Radio: port.Radio, Recorded: p.recorded(impairments.Port(i))})
	}
	slices.SortStableFunc(n.Steps, func(a, b links.Step) int { return cmp.Compare(a.At, b.At) })
	p.plan.positions = newPositions(n.Paths)
	if ports := len(n.Ports); ports*ports/2 > maxPairs && n.Crowded(maxPairs) {
		return p.written.Errorf("more than the limit of %d pairs of nodes are in range; spread the nodes or shorten the range", maxPairs)
	}
	return p.checkReach()
}

func (p *planner) draws(purpose, name string) draw.Stream {
	return draw.New(p.plan.Seed, purpose, name)
}

func (p *planner) note(format string, args ...any) {
	p.plan.Notes = append(p.plan.Notes, fmt.Sprintf(format, args...))
}

// warn reads as an error at the same key would. It says each thing once.
func (p *planner) warn(at *document.Node, format string, args ...any) {
	if warning := at.KeyErrorf(format, args...).Error(); !slices.Contains(p.plan.Warnings, warning) {
		p.plan.Warnings = append(p.plan.Warnings, warning)
	}
}

// warnOnce is warn for the first of what may be thousands of entries.
func (p *planner) warnOnce(at *document.Node, format string, args ...any) {
	if !p.warned[format] {
		p.warned[format] = true
		p.warn(at, format, args...)
	}
}
