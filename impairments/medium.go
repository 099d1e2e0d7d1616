package impairments

import (
	"fmt"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// Kind names a medium.
type Kind string

const (
	// Air passes every frame through a Channel in this process.
	Air Kind = "air"
	// Netem leaves frames to the kernel's traffic control.
	Netem Kind = "netem"
)

// Medium carries frames between the ports of a hub. It is safe for concurrent use.
type Medium interface {
	// SetLinks puts links into the given state, and returns once they are.
	SetLinks([]Link) error
	// Stats returns the counts since Open.
	Stats() Stats
	// Close stops the medium and reports a fault that stopped it earlier. The
	// Tap is not called after it returns.
	Close() error
}

// Flusher is what both media of Open can do besides.
type Flusher interface {
	// Flush drops the frames that wait in a port's queue, as when its node loses
	// power. They count as DropQueue.
	Flush(at Port) error
}

// MediumConfig describes a hub whose interfaces exist and are up.
type MediumConfig struct {
	// Config lists the radios and the ports.
	Config
	// Hub is a file descriptor of the hub's network namespace. It stays the
	// caller's, and must stay open until the medium is closed.
	Hub int
	// Ifindex holds the index of each port's veth end in the hub.
	Ifindex []int
	// ControlPorts are the UDP ports of routing traffic.
	ControlPorts []uint16
	// Tap is shown the frames. It may be nil.
	Tap Tap
	// TapAll makes netem show the Tap every frame, as air always does. Without
	// it, netem shows only routing traffic.
	TapAll bool
}

// Config is the name under which MediumConfig embeds a ChannelConfig.
type Config = ChannelConfig

// Check refuses a link that does not join two ports of one radio.
//
// Deprecated: Medium.SetLinks makes this check itself.
func (c *MediumConfig) Check(l Link) error {
	known := func(p Port) bool { return p >= 0 && int(p) < len(c.Ports) }
	if !known(l.From) || !known(l.To) || l.From == l.To || c.Ports[l.From] != c.Ports[l.To] {
		return fmt.Errorf("ports %d and %d are not two ports of one radio", l.From, l.To)
	}
	return nil
}

// MAC returns the Ethernet address that a port's interface must have.
func MAC(p Port) [6]byte { return hub.MAC(int(p)) }

// Tap watches a medium. Its methods are called one at a time and must not
// block, call the medium, or keep the frame.
type Tap interface {
	// Sent shows a frame as it leaves its sender's queue.
	Sent(from Port, frame []byte)
	// Received shows a frame as it reaches a port that it was meant for.
	Received(to Port, frame []byte)
	// Dropped shows any frame that a port it was meant for will never get. Only
	// air calls it; both media count drops in their Stats. Where there is no one
	// such port, to is Broadcast.
	Dropped(from, to Port, frame []byte, cause Cause)
	// Undeliverable reports a unicast that failed on a radio with Notify.
	Undeliverable(from, to Port)
}
