package terminal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// lastOutput bounds the wait for a pseudo-terminal that a process in the background holds open.
const lastOutput = time.Second

// Attach starts to pass on input, output and signals.
func Attach() (*Attachment, error) {
	a := &Attachment{Files: [3]*os.File{os.Stdin, os.Stdout, os.Stderr}, Signals: make(chan os.Signal, 8), Close: func() {}}
	var err error
	switch {
	case !isTerminal(os.Stdin):
	case inBackground():
		// The program is in another session, where nothing would keep it from the shell's input.
		a.Files[0], err = os.Open(os.DevNull)
	case isTerminal(os.Stdout):
		err = a.interpose()
	}
	if err != nil {
		return nil, fmt.Errorf("make a terminal: %w", err)
	}
	for _, passed := range []os.Signal{unix.SIGINT, unix.SIGTERM, unix.SIGHUP, unix.SIGQUIT, unix.SIGUSR1, unix.SIGUSR2} {
		if !signal.Ignored(passed) {
			signal.Notify(a.Signals, passed)
		}
	}
	return a, nil
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func inBackground() bool {
	group, err := unix.IoctlGetUint32(unix.Stdin, unix.TIOCGPGRP)
	return err == nil && int(group) != unix.Getpgrp()
}

// interpose puts a pseudo-terminal between the user's terminal and the program.
func (a *Attachment) interpose() error {
	master, slave, err := pty.Open()
	if err != nil {
		return err
	}
	settings, err := unix.IoctlGetTermios(unix.Stdin, unix.TCGETS)
	if err != nil {
		return err
	}
	if err := errors.Join(unix.IoctlSetTermios(int(slave.Fd()), unix.TCSETS, settings), pty.InheritSize(os.Stdin, master)); err != nil {
		return err
	}
	before, err := term.MakeRaw(unix.Stdin)
	if err != nil {
		return err
	}
	a.Terminal, a.Files[0], a.Files[1] = true, slave, slave
	if isTerminal(os.Stderr) {
		a.Files[2] = slave
	}

	resized, drained := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(resized, unix.SIGWINCH)
	// Each of these fails only when one side has gone, and then there is nobody to tell.
	go func() {
		for range resized {
			_ = pty.InheritSize(os.Stdin, master)
		}
	}()
	go func() { _, _ = io.Copy(master, os.Stdin) }()
	go func() { _, _ = io.Copy(os.Stdout, master); close(drained) }()
	a.Close = func() {
		_ = slave.Close()
		select {
		case <-drained:
		case <-time.After(lastOutput):
		}
		_ = term.Restore(unix.Stdin, before)
	}
	return nil
}
