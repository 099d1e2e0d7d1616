package process

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Reaper starts processes and collects every child that ends, orphans included,
// as PID 1 must. It takes no thread or descriptor for each. A program that has
// one cannot use os/exec.
type Reaper struct {
	// starting is held for reading from a fork until its child is listed.
	starting sync.RWMutex
	children sync.Map
	started  chan struct{}
}

// NewReaper starts a Reaper, which lasts as long as the program.
func NewReaper() *Reaper {
	r := &Reaper{started: make(chan struct{}, 1)}
	go r.reap()
	return r
}

// Start starts a command in the namespaces of the calling thread, as a process group of its own.
func (r *Reaper) Start(command Command) (Process, error) {
	path, err := exec.LookPath(command.Args[0])
	if err != nil {
		return nil, err
	}
	nothing, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	defer nothing.Close()

	var credential *syscall.Credential
	if u := command.User; u != nil {
		credential = &syscall.Credential{Uid: u.ID, Gid: u.Group, Groups: u.Others}
	}

	if command.TimerSlack > 0 {
		// A process starts with the slack of the thread that forks it. Zero restores the thread's own.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(command.TimerSlack), 0, 0, 0)
		defer func() { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0) }()
	}

	r.starting.RLock()
	defer r.starting.RUnlock()
	pid, err := syscall.ForkExec(path, command.Args, &syscall.ProcAttr{
		Dir: command.Dir,
		// Cmd.Environ keeps the last value of each name.
		Env:   (&exec.Cmd{Env: slices.Concat(os.Environ(), command.Env)}).Environ(),
		Files: []uintptr{cmp.Or(command.Input, nothing).Fd(), command.Output.Fd(), cmp.Or(command.Errors, command.Output).Fd()},
		Sys:   &syscall.SysProcAttr{Setpgid: !command.Terminal, Setsid: command.Terminal, Setctty: command.Terminal, Credential: credential},
	})
	if err != nil {
		return nil, fmt.Errorf("start %s: %w", path, err)
	}
	c := &child{pid: pid, ended: make(chan struct{})}
	r.children.Store(pid, c)
	select {
	case r.started <- struct{}{}:
	default:
	}
	return c, nil
}

func (r *Reaper) reap() {
	for {
		var (
			status unix.WaitStatus
			usage  unix.Rusage
		)
		pid, err := unix.Wait4(-1, &status, 0, &usage)
		if errors.Is(err, unix.ECHILD) {
			<-r.started
		}
		if err != nil {
			continue
		}
		r.starting.Lock()
		listed, ok := r.children.LoadAndDelete(pid)
		r.starting.Unlock()
		if ok {
			listed.(*child).end(status, &usage)
		}
	}
}

type child struct {
	pid   int
	ended chan struct{}
	// These are set before ended is closed.
	exit Exit
	ran  time.Duration
}

func (c *child) end(status unix.WaitStatus, usage *unix.Rusage) {
	c.exit, c.ran = Exit{Code: status.ExitStatus()}, time.Duration(usage.Utime.Nano()+usage.Stime.Nano())
	if status.Signaled() {
		c.exit = Exit{Code: 128 + int(status.Signal()), Signal: status.Signal()}
	}
	close(c.ended)
}

func (c *child) hasEnded() bool {
	select {
	case <-c.ended:
		return true
	default:
		return false
	}
}

func (c *child) Wait() Exit {
	<-c.ended
	return c.exit
}

func (c *child) Signal(signal syscall.Signal) {
	if !c.hasEnded() {
		_ = unix.Kill(-c.pid, signal)
	}
}

func (c *child) Yield(steps int) {
	// The system call gives 20 minus the niceness.
	if own, err := unix.Getpriority(unix.PRIO_PROCESS, 0); err == nil && !c.hasEnded() {
		_ = unix.Setpriority(unix.PRIO_PGRP, c.pid, 20-own+steps)
	}
}

func (c *child) Time() Time {
	if c.hasEnded() {
		return Time{Running: c.ran}
	}
	return TreeTime(c.pid)
}

func (c *child) State() State {
	if c.hasEnded() {
		return Idle
	}
	return TreeState(c.pid)
}

func (c *child) Memory() int64 {
	if c.hasEnded() {
		return 0
	}
	return TreeMemory(c.pid)
}
