// Package hub holds what the two media share: the namespace in which the far
// ends of all veth pairs meet, the frames that cross it, and the counts that
// say whether the host kept up. What happens to a frame is left to each medium.
package hub

import (
	"fmt"

	"github.com/meshbed/meshbed/impairments/internal/channel"
)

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
	// TapAll makes netem show the Tap every frame, as air always does. Without
	// it, netem shows only routing traffic.
	TapAll bool
}

// Tap watches a medium. Its methods are called one at a time and must not
// block, call the medium, or keep the frame.
type Tap interface {
	// Sent shows a frame as it leaves its sender's queue.
	Sent(from channel.Port, frame []byte)
	// Received shows a frame as it reaches a port that it was meant for.
	Received(to channel.Port, frame []byte)
	// Dropped shows any frame that a port it was meant for will never get. Only
	// air calls it; both media count drops in their Stats. Where there is no one
	// such port, to is Broadcast.
	Dropped(from, to channel.Port, frame []byte, cause channel.Cause)
	// Undeliverable reports a unicast that failed on a radio with Notify.
	Undeliverable(from, to channel.Port)
}

// Blind is a Tap that ignores everything.
type Blind struct{}

// Sent does nothing.
func (Blind) Sent(channel.Port, []byte) {}

// Received does nothing.
func (Blind) Received(channel.Port, []byte) {}

// Dropped does nothing.
func (Blind) Dropped(_, _ channel.Port, _ []byte, _ channel.Cause) {}

// Undeliverable does nothing.
func (Blind) Undeliverable(_, _ channel.Port) {}

// Check refuses a link that does not join two ports of one radio.
func (c *Config) Check(l channel.Link) error {
	known := func(p channel.Port) bool { return p >= 0 && int(p) < len(c.Ports) }
	if !known(l.From) || !known(l.To) || l.From == l.To || c.Ports[l.From] != c.Ports[l.To] {
		return fmt.Errorf("ports %d and %d are not two ports of one radio", l.From, l.To)
	}
	return nil
}
