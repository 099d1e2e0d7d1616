// Package backend says what a back end is given: a Job. Beneath it, capacity and output
// are what all back ends share. They themselves are lab/netns, lab/docker and virtual.
package backend

import (
	"os"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// The back ends' names.
const (
	Netns   = "netns"
	Docker  = "docker"
	Virtual = "virtual"
)

// The choices of medium.
const (
	Auto  = "auto"
	Netem = "netem"
	Air   = "air"
)

// Job is one run, for a back end to carry out.
type Job struct {
	Plan *topologies.Plan
	// Backend is the name for the result.
	Backend string
	// Medium is Auto, Netem or Air.
	Medium string
	// Dir is the result folder, as an absolute path. It holds the saved scenario.
	// A virtual run with no Dir writes nothing.
	Dir string
	// Pcap and Timeline ask for a capture, and for what the report's map and charts need.
	Pcap, Timeline bool
	// Live, if set, keeps the lab running until it is told to stop. It is the
	// socket that the supervisor gives to live.Serve.
	Live *os.File
	// Progress and Warn are never nil.
	Progress func(result.Progress)
	Warn     func(string)
	// Note tells of a slow step before the run, such as the pull of an image.
	Note func(string)
}
