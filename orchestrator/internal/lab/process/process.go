// Package process starts the programs that run inside nodes, and tells how they
// end and what they cost. Which namespaces they get is up to the caller.
package process

import (
	"fmt"
	"os"
	"syscall"
	"time"
)

// Command is a program to run in a node.
type Command struct {
	// Args[0] is looked for on the node's PATH.
	Args []string
	// Env is added to the environment.
	Env []string
	Dir string
	// Output takes standard output, and standard error unless Errors does. Input may be nil.
	Input, Output, Errors *os.File
	// Terminal makes Input the controlling terminal of a new session.
	Terminal bool
	// TimerSlack, if set, is how much the kernel may lengthen the program's sleeps.
	TimerSlack time.Duration
	// NetworkOnly says that the program does not need the node's own hostname
	// or /run, which makes it cheaper to start.
	NetworkOnly bool
	// User, if set, is who runs the program.
	User *User
}

// User is a user, with its main group and its others.
type User struct {
	ID, Group uint32
	Others    []uint32
}

// Process is a started Command, with all that it starts in turn.
type Process interface {
	// Signal does nothing once the process has ended.
	Signal(signal syscall.Signal)
	// Wait returns when the process has ended. It may be called many times.
	Wait() Exit
	// Yield lowers the process's priority by so many steps of niceness.
	Yield(steps int)
	// Time tells the use of the processor so far, also after the end.
	Time() Time
	// State is the worst that any of its threads is in, just now.
	State() State
	// Memory is the proportional set size in KiB, and 0 after the end.
	Memory() int64
}

// A State says what keeps a process from running, if anything does.
type State int

// The states, from best to worst.
const (
	// Idle is asleep of its own accord, or ended.
	Idle State = iota
	// Ready is running, or waiting for a processor.
	Ready
	// Blocked is waiting for a lock of the kernel's or for a disk.
	Blocked
	// Stopped is held by a signal, a debugger or a frozen cgroup.
	Stopped
)

// Time is how long a process has run, and how long it was ready to and had to wait.
type Time struct{ Running, Waiting time.Duration }

// Exit is how a process ended.
type Exit struct {
	// Code is as a shell gives it: 128 more than the signal, if there was one.
	Code   int
	Signal syscall.Signal
}

func (e Exit) String() string {
	if e.Signal != 0 {
		return fmt.Sprintf("was ended by signal %d (%v)", int(e.Signal), e.Signal)
	}
	return fmt.Sprintf("exited with status %d", e.Code)
}
