// Package console carries requests to a running lab: run a command, change a link,
// tell the state, stop. It holds both ends. The Client is meshbed or a user's
// test, and Serve runs in the lab's supervisor, where package lab does the work.
//
// Each request has a connection of its own, which reaches the supervisor as a
// descriptor sent through the lab's Listener. So the supervisor listens on no
// address, and who may reach a lab is up to the process that started it.
package console

import (
	"errors"
	"syscall"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// ErrStopped is the answer of a lab that has ended.
var ErrStopped = errors.New("the lab has stopped")

// request is a message to the supervisor. One field is set. A connection starts
// with one byte, which carries the standard files of an Exec.
type request struct {
	Exec   *Program       `json:",omitempty"`
	Link   *linkRequest   `json:",omitempty"`
	Status *statusRequest `json:",omitempty"`
	Wait   bool           `json:",omitempty"`
	Stop   bool           `json:",omitempty"`
	// Signal may follow Exec.
	Signal syscall.Signal `json:",omitempty"`
}

// Program is a command to run in a node.
type Program struct {
	Node string
	// Args are bytes, which JSON leaves as they are. None stand for a shell.
	Args [][]byte
	// Dir is the caller's working folder, and Env is added to the lab's environment.
	Dir string
	Env []string
	// Terminal says that the input is a terminal made for this program.
	Terminal bool
}

type linkRequest struct {
	A, B string
	Edit topologies.LinkEdit
}

type statusRequest struct{ Nodes []string }

// reply is the one answer to a request.
type reply struct {
	ExitCode int                `json:",omitempty"`
	Link     *result.LinkStatus `json:",omitempty"`
	Status   *result.Status     `json:",omitempty"`
	// Fault is an error of the request, and Failure any other.
	Fault   *topologies.Error `json:",omitempty"`
	Failure string            `json:",omitempty"`
}

func (r *reply) setError(err error) {
	if fault, ok := errors.AsType[*topologies.Error](err); ok {
		r.Fault = fault
	} else if err != nil {
		r.Failure = err.Error()
	}
}

func (r *reply) err() error {
	switch r.Failure {
	case "":
		if r.Fault != nil {
			return r.Fault
		}
		return nil
	case ErrStopped.Error():
		return ErrStopped
	default:
		return errors.New(r.Failure)
	}
}
