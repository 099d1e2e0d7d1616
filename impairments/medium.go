package impairments

import "github.com/meshbed/meshbed/impairments/internal/hub"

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

type (
	// MediumConfig describes a hub whose interfaces exist and are up. Its field
	// Config is a ChannelConfig.
	MediumConfig = hub.Config
	// Tap watches the frames of a Medium.
	Tap = hub.Tap
	// Stats counts drops, and says whether the host kept up.
	Stats = hub.Stats
	// Lateness is a histogram of delays.
	Lateness = hub.Lateness
)
