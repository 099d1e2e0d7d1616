// Package hub holds what the two media share: the namespace in which the far
// ends of all veth pairs meet, the frames that cross it, and the counts that
// say whether the host kept up. What happens to a frame is left to each medium.
package hub

import "github.com/meshbed/meshbed/impairments/internal/channel"

// Config describes a hub whose interfaces exist and are up.
type Config struct {
	channel.Config
	// Hub is a file descriptor of the hub's network namespace. It stays the
	// caller's, and must stay open until the medium is closed.
	Hub int
	// Ifindex holds the index of each port's veth end in the hub.
	Ifindex []int
	// ControlPorts are the UDP ports of routing traffic.
	ControlPorts []uint16
	// Tap may be nil.
	Tap Tap
	// TapAll shows the Tap every frame sent and received. Without it, it sees
	// only routing traffic.
	TapAll bool
}

// Tap watches a medium. Its methods are called from one goroutine and must not
// block, call the medium, or keep the frame.
type Tap interface {
	// Sent shows a frame as it leaves its sender's queue.
	Sent(from channel.Port, frame []byte)
	// Received shows a frame as it reaches a port.
	Received(to channel.Port, frame []byte)
	// Dropped shows any frame that a port it was meant for will never get. Only
	// air calls it; both media count drops in their Stats.
	Dropped(from, to channel.Port, frame []byte, cause channel.Cause)
	// Undeliverable reports a unicast that failed on a radio with Notify.
	Undeliverable(from, to channel.Port)
}
