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
