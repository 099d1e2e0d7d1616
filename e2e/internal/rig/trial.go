// Package rig measures a medium from inside the nodes. It builds a hub and some
// bare namespaces, sends what a Trial describes, and reports what the nodes'
// kernels saw, and when. Judging that is left to the specs. Trials and
// observations are plain data, so that they can travel to a guest and back.
package rig

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// ControlPort is the UDP port of streams that count as routing traffic.
const ControlPort = 698

// Multicast is the destination of a stream to the all-hosts group.
const Multicast impairments.Port = -2

// Headers is what Ethernet, IPv4 and UDP add to a payload.
const Headers = 42

// Trial is one experiment on nodes with one radio each.
type Trial struct {
	Radio    impairments.Radio
	Nodes    int
	Overhear bool
	Steps    []Step
}

// Step changes links, sends its streams side by side, and waits for Drain.
type Step struct {
	Links   []impairments.Link
	Streams []Stream
	// TCP is how many bytes node 0 sends to node 1.
	TCP int
	// Flush empties the queue of node 0 once the streams are sent.
	Flush bool
	Drain time.Duration
}

// Stream is a number of UDP datagrams at even intervals.
type Stream struct {
	From, To impairments.Port
	Count    int
	// Size is that of the Ethernet frame; at least, and by default, 64.
	Size     int
	Interval time.Duration
	// Control streams share one socket at each node, so keep them short.
	Control bool
}

// Observation is what came of a Trial.
type Observation struct {
	// Streams lists those of all steps, in order.
	Streams []Delivery
	// Captured counts the UDP frames that a capture on each node saw arrive, up
	// to a socket buffer's worth.
	Captured []int
	// TCP is how long the transfer took, from connecting to the last byte.
	TCP time.Duration

	Drops                        [impairments.Causes]uint64
	HostDrops                    uint64
	ControlSent, ControlReceived int
}

// Delivery is what came of a Stream. Times count from the start of the trial.
type Delivery struct {
	Sent []time.Duration
	// Arrivals holds, for each node, what its UDP sockets got, in order of arrival.
	Arrivals [][]Arrival
}

// Arrival is one datagram at one node.
type Arrival struct {
	Number int
	At     time.Duration
}

// Delays returns the one-way delay of each datagram that reached a node.
func (d Delivery) Delays(node int) []time.Duration {
	delays := make([]time.Duration, len(d.Arrivals[node]))
	for i, a := range d.Arrivals[node] {
		delays[i] = a.At - d.Sent[a.Number]
	}
	return delays
}
