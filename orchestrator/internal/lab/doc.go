// Package lab runs a plan in real time: it wires the nodes up, opens the
// medium, starts daemons, traffic and events, and reports all that it sees to a
// measure.Recorder. How a node's namespace and processes come about is left to
// the back end, behind Machines.
package lab
