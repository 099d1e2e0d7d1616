// Package planner checks a loaded scenario as a whole, and makes a plan of it. The list
// steps gives the order of the work. It reads no files, and leaves it to package
// linkstream to work out the link changes when a plan is asked for them.
package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/random"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// maxPairs is the most pairs of radios that may be within reach at time zero.
const maxPairs = 1_000_000

// steps make a plan, in this order. Each reads the scenario and what earlier steps gave, and the first fault ends the work.
var steps = []func(*planner) error{
	(*planner).times,                // needs nothing; gives Duration, Warmup
	(*planner).radios,               // needs nothing; gives Radios
	(*planner).nodes,                // needs radios; gives Nodes, Ports, members, byName, groups, sourcePorts
	(*planner).movement,             // needs times, nodes; gives network.Paths
	(*planner).addresses,            // needs nodes; gives each port's address and subnet, each node's Announce
	(*planner).routing,              // needs addresses; gives each node's Routing
	(*planner).links,                // needs times, nodes; gives network.Steps, listed, rated, LinkJitter
	(*planner).events,               // needs movement, links; gives Events, more of what links gives, leftOut, renamed
	(*planner).finishNetwork,        // needs events; gives a network whose changes can be followed
	(*planner).flows,                // needs addresses, finishNetwork; gives Flows, more of leftOut and renamed
	(*planner).expectations,         // needs nothing; gives Expectations
	(*planner).truncateExpectations, // needs events, flows, expectations; gives Expectations, less those about what was left out
}

// A planner builds one Plan. It changes nothing in its Scenario.
type planner struct {
	*scenario.Scenario
	plan *plan.Plan
	// network is what the plan's link changes and positions come from.
	network *linkstream.Network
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

// Plan checks a scenario as a whole and makes every random choice. It also returns the network behind the plan.
func Plan(s *scenario.Scenario) (*plan.Plan, *linkstream.Network, error) {
	network := new(linkstream.Network)
	p := &planner{
		Scenario: s, plan: plan.New(network), network: network,
		byName: map[string]int{}, groups: map[string][]int{}, listed: map[[2]impairments.Port]bool{}, renamed: map[subject]string{},
		warned: map[string]bool{}, rated: map[int]bool{},
	}
	p.heading()
	for _, step := range steps {
		if err := step(p); err != nil {
			return nil, nil, err
		}
	}
	return p.plan, network, nil
}

// heading copies what needs no check.
func (p *planner) heading() {
	p.plan.Name, p.plan.Description, p.plan.Dir = p.Keys.Name.V, strings.TrimSpace(p.Keys.Description.V), p.CommandDir()
	p.plan.Seed, p.plan.IPv6 = uint64(p.Keys.Seed.Or(1)), p.Keys.IP.V == 6
	p.plan.Notes, p.plan.Warnings = slices.Clone(p.Notes), slices.Clone(p.Warnings)
	if p.Source != nil {
		p.plan.Format, p.plan.Replay = p.Source.Format, p.Source.End() > 0
		p.plan.Notes = append(p.plan.Notes, p.Source.Notes...)
	}
}

func (p *planner) times() error {
	p.plan.Duration = p.Duration()
	p.plan.Warmup = min(scenario.Settle, p.plan.Duration/2)
	if warmup := p.Keys.Warmup; p.truncated(warmup, p.plan.Duration-1) {
		p.warn(warmup.Node, "shortened to %s, since the run ends at %s", units.Seconds(p.plan.Warmup), units.Seconds(p.plan.Duration))
	} else if warmup.Given() {
		p.plan.Warmup = time.Duration(warmup.V)
	}
	switch {
	case p.plan.Duration == 0:
		return p.Keys.Duration.Errorf("must be above zero")
	case p.plan.Warmup >= p.plan.Duration:
		return p.Keys.Warmup.Errorf("%s leaves nothing of a run of %s to measure; shorten it or lengthen the duration",
			units.Seconds(p.plan.Warmup), units.Seconds(p.plan.Duration))
	}
	return nil
}

// finishNetwork completes what Plan.Changes and Plan.Position work from.
func (p *planner) finishNetwork() error {
	n := p.network
	n.Radios = slices.Clone(p.plan.Radios)
	for i, port := range p.plan.Ports {
		n.Ports = append(n.Ports, linkstream.Port{Node: port.Node, Radio: port.Radio, Recorded: p.recorded(impairments.Port(i))})
	}
	slices.SortStableFunc(n.Steps, func(a, b linkstream.Step) int { return cmp.Compare(a.At, b.At) })
	if ports := len(n.Ports); ports*ports/2 > maxPairs && n.Crowded(maxPairs) {
		return p.Written.Errorf("more than the limit of %d pairs of nodes are in range; spread the nodes or shorten the range", maxPairs)
	}
	return p.checkReach()
}

func (p *planner) draws(purpose, name string) random.Stream {
	return random.New(p.plan.Seed, purpose, name)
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
