package impairments

import "github.com/meshbed/meshbed/impairments/internal/channel"

type (
	// ChannelConfig lists the ports of a network. All links start down.
	ChannelConfig = channel.Config
	// Frame is what a Channel needs to know of an Ethernet frame.
	Frame = channel.Frame
	// Sink learns what becomes of each frame sent into a Channel.
	Sink = channel.Sink
)

// Channel is the radio model of the air medium, for a caller that owns time and
// frames. Send and SetLink feed it, Next says when it has work, and Advance
// does that work.
type Channel = channel.Channel

// NewChannel returns a channel with every link down.
func NewChannel(config ChannelConfig, sink Sink) *Channel { return channel.New(config, sink) }
