// Package convert writes a planned scenario as a graph, as a movement script, or as a
// scenario that needs no other file. It leaves the syntax of the first two to package formats.
package convert

import (
	"errors"
	"slices"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/planner"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/plan"
)

// maxConverted bounds the link changes and waypoints that Convert holds in memory.
const maxConverted = 2_000_000

var errTooLongToConvert = errors.New("there are more than the limit of 2000000 link changes and waypoints; shorten the duration")

// A converter holds a scenario and what the planner made of it.
type converter struct {
	*scenario.Scenario
	plan    *plan.Plan
	network *linkstream.Network
}

// Marshal gives a scenario in a format, as a whole or at one moment. The notes say what was assumed or left out.
// Its messages call the two choices by their names in topologies.Conversion.
func Marshal(s *scenario.Scenario, format string, at *time.Duration) (out []byte, notes []string, err error) {
	to := plan.Place{File: "Conversion.To " + format}
	switch known := []string{"netjson", "dot", "graphml", "ns2", "scenario"}; {
	case !slices.Contains(known, format):
		return nil, nil, to.Errorf("no such format; write %s", suggest.Or(known))
	case at != nil && (*at < 0 || format == "scenario"):
		return nil, nil, plan.Place{File: "Conversion.At"}.Errorf("takes a time from 0s on, and does not apply to a scenario")
	}
	c := converter{Scenario: s}
	if c.plan, c.network, err = planner.Plan(s); err != nil {
		return nil, nil, err
	}
	var warnings []string
	if format == "scenario" {
		out, warnings, err = c.spellOut()
	} else {
		out, warnings, err = c.export(format, at)
	}
	if err != nil {
		return nil, nil, to.Errorf("%v", err)
	}
	return out, slices.Concat(c.plan.Notes, warnings), nil
}
