package orchestrator

import (
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
)

// The back ends, for Options.Backend.
const (
	// Netns makes each node a network namespace.
	Netns = backend.Netns
	// Docker makes each node a container.
	Docker = backend.Docker
	// Virtual runs holsrd's own code in virtual time, with no kernel and no privilege.
	Virtual = backend.Virtual
)

// The media, for Options.Medium.
const (
	// Auto is Netem where the kernel has it and the scenario allows, and else Air.
	Auto = backend.Auto
	// Netem impairs frames in the kernel, with tc netem.
	Netem = backend.Netem
	// Air carries frames through meshbed's model of the channel, which has collisions.
	Air = backend.Air
)

// Options say how and where to run. The zero value runs on netns, with the
// medium chosen for the scenario, into a new folder under runs/.
type Options struct {
	// Backend is Netns, Docker or Virtual.
	Backend string
	// Medium is Auto, Netem or Air.
	Medium string
	// Out is the result folder. It must not hold an earlier result.
	Out string
	// Pcap adds a capture of every radio to the result folder.
	Pcap bool
	// Progress, if set, is called for each sample of the run, and must not block.
	Progress func(Progress)
	// Warn, if set, is told what may spoil the run or surprise the user.
	Warn func(string)
	// Note, if set, is told of slow steps before the run, such as the pull of an image.
	Note func(string)
	// NoFolder leaves no result folder, and the result's Dir empty. It excludes Out and Pcap.
	NoFolder bool
}

// Parallel returns how many runs of a sweep go at once, given the number asked for or 0.
//
// Deprecated: This is the meshbed command's own rule. Choose a number yourself.
func (o Options) Parallel(asked int) int { return runner.Options(o).Parallel(asked) }
