// Package agent starts programs inside containers for a lab's supervisor.
//
// The agent is this program, started as PID 1 of each container. The supervisor
// reaches it through a socket in a folder that both see, and hands it the very
// files that a program is to read and write. So a program has the container's
// namespaces, capabilities and limits, and yet starts and takes signals as fast
// as on the netns back end. Making the containers is left to package docker.
package agent

import (
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// What a container must have for its agent.
const (
	// Program is this program's file, and the container's entry point.
	Program = "/.meshbed/meshbed-node"
	// BinDir holds holsrd. The agent puts it on PATH.
	BinDir = "/.meshbed/bin"
	// SharedDir is Node.Dir.
	SharedDir = "/.meshbed/lab"
	// ScenarioDir is the scenario's folder, in a user's image.
	ScenarioDir = "/.meshbed/scenario"
)

// The files of SharedDir.
const (
	// LockFile is locked for as long as the lab's owner lives. The agent ends when it is not.
	LockFile = "lock"
	// SocketFile appears when the agent listens.
	SocketFile = "agent.sock"
)

// Node is a container whose agent listens.
type Node struct {
	// Dir is the folder of the host that the container sees as SharedDir.
	Dir string
	// Application is what the node's image would run, if anything.
	Application *Application `json:",omitempty"`
}

// Application is an image's own program.
type Application struct {
	Args []string
	// Dir and User are the image's WORKDIR and USER.
	Dir, User string
}

// A connection opens with one of these bytes, which may bring files along.
const (
	// askNetwork is answered by a byte that brings the container's network namespace.
	askNetwork = 'n'
	// askStart brings standard output, standard error and perhaps input. A launch
	// follows, and then any number of orders. Each gets a state for an answer.
	askStart = 's'
)

type launch struct {
	Args, Env []string
	Dir, User string
	Terminal  bool
}

// order is a call of one method of process.Process.
type order struct {
	Signal, Yield       int  `json:",omitempty"`
	Time, Memory, State bool `json:",omitempty"`
}

// message is a launch or an order.
type message struct {
	Launch *launch `json:",omitempty"`
	order
}

// state answers a message. The last one has Exit or Failure, and answers none.
type state struct {
	Time   process.Time  `json:",omitzero"`
	Memory int64         `json:",omitempty"`
	State  process.State `json:",omitempty"`
	Exit   *process.Exit `json:",omitempty"`
	// Failure says why a program could not be started, and Missing that there is no such program.
	Failure string `json:",omitempty"`
	Missing bool   `json:",omitempty"`
}
