// Package topologies turns a scenario, a topology file or a generator into a
// Plan: nodes, addresses, flows, events and a time-ordered stream of link
// changes. It runs nothing, and leaves it to the back ends to carry a Plan out.
//
// [Load] or [Parse] reads a source, applies overrides and checks each value by
// itself. [Scenario.Plan] then checks the values together and makes every random
// choice. Package [github.com/meshbed/meshbed/topologies/plan] documents what comes out.
package topologies
