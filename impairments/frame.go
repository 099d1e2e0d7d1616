package impairments

import "time"

// Frame is what a Channel needs to know of an Ethernet frame.
type Frame struct {
	// From is the sender, and To is the addressee or Broadcast.
	From, To Port
	// Size is in bytes, the 14 of the Ethernet header included.
	Size int
	// Control marks routing traffic, which CSMA serves first.
	Control bool
	// ID is the caller's handle on the frame's contents.
	ID uint32
}

// Cause is the reason for a drop.
type Cause uint8

// The causes of a drop.
const (
	DropLoss       Cause = iota // the link's random loss
	DropBurst                   // an outage of the link
	DropCollision               // another signal at the receiver
	DropQueue                   // a queue that was full, or was flushed
	DropOutOfRange              // no link to the addressee
	DropNoRoute                 // no route in a node; never in a medium
	// Causes is the number of causes.
	Causes = int(iota)
)

// String returns the name that results use.
func (c Cause) String() string {
	return [Causes]string{"loss", "burst", "collision", "queue", "out_of_range", "no_route"}[c]
}

// Sink learns what becomes of each frame. Its methods may call Send, and no
// other method of the Channel.
type Sink interface {
	// Transmit reports that the frame is on the air for the first time.
	Transmit(now time.Duration, f Frame)
	// Deliver hands the frame to a port, which overhears it if it is a unicast
	// for another.
	Deliver(now time.Duration, f Frame, to Port)
	// Drop reports that a port the frame was meant for will never get it. A
	// broadcast that never left its sender is dropped once, for Broadcast.
	Drop(now time.Duration, f Frame, to Port, cause Cause)
	// Undeliverable reports that the sender, on a radio with Notify, has given
	// up on a unicast frame.
	Undeliverable(now time.Duration, f Frame)
	// Done is the last call for every frame; its ID is free again.
	Done(f Frame)
}
