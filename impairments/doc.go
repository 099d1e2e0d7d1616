// Package impairments makes veth pairs behave like radios. A [Radio] and a
// stream of [Link] states say what the network is like.
//
// A [Channel] is the radio model: queues, airtime, contention, loss and delay,
// as one seeded state machine with no clock, goroutine or I/O. Virtual time
// drives it directly.
//
// A [Medium] imposes the same on real frames, in a hub: the network namespace in
// which the far ends of all veth pairs meet. The [Air] medium passes each frame
// through a Channel, and the [Netem] medium leaves frames to the kernel.
//
// Nodes, positions and namespaces are left to the caller, who says link by link
// which ports are in range of each other.
package impairments
