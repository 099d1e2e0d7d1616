// Package topologies turns a scenario, a topology file or a generator into a
// Plan: nodes, addresses, flows, events and a time-ordered stream of link
// changes. It runs nothing, and leaves it to the back ends to carry a Plan out.
package topologies
