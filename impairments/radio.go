// Package impairments makes veth pairs behave like radios. A Radio and a stream
// of Links say what the network is like; a Medium imposes that on real frames,
// and a Channel does the same in virtual time. Nodes, positions and namespaces
// are left to the caller.
package impairments

import (
	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

type (
	// Rate is a speed in bits per second. Zero means no limit.
	Rate = channel.Rate
	// Metres is a distance.
	Metres = channel.Metres
	// Port numbers one radio of one node, from zero.
	Port = channel.Port
	// Radio is one kind of radio, which is also one channel.
	Radio = channel.Radio
	// Access is the way senders share a channel: Ideal or CSMA.
	Access = channel.Access
	// LossPoint is one corner of a curve of loss over distance.
	LossPoint = channel.LossPoint
	// Burst describes total outages of a link.
	Burst = channel.Burst
	// Link is the whole state of one direction between two ports of one radio.
	Link = channel.Link
	// Cause is the reason for a drop.
	Cause = channel.Cause
)

const (
	// Broadcast is the destination of a frame meant for every port in range.
	Broadcast = channel.Broadcast
	// DefaultQueue is the queue length of a Radio that states none.
	DefaultQueue = channel.DefaultQueue
	// Ideal lets every port send at its own rate, undisturbed by the others.
	Ideal = channel.Ideal
	// CSMA is the distributed coordination function of 802.11b.
	CSMA = channel.CSMA
)

// The causes of a drop, and their number. DropNoRoute happens in nodes, never
// in a medium.
const (
	DropLoss       = channel.DropLoss
	DropBurst      = channel.DropBurst
	DropCollision  = channel.DropCollision
	DropQueue      = channel.DropQueue
	DropOutOfRange = channel.DropOutOfRange
	DropNoRoute    = channel.DropNoRoute
	Causes         = channel.Causes
)

// MAC returns the Ethernet address that a port's interface must have.
func MAC(p Port) [6]byte { return hub.MAC(p) }
