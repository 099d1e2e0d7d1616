package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// untilAskedToEnd returns a context that ends on Ctrl-C or SIGTERM, when the terminal
// closes, or when whoever reads the output has gone. A run then writes what it has.
func untilAskedToEnd() (context.Context, context.CancelFunc) {
	asked, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(asked, stop)
	ctx, cancel := context.WithCancel(asked)

	// These come more than once without anybody insisting, so they stay caught.
	lost := make(chan os.Signal, 2)
	signal.Notify(lost, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(lost, syscall.SIGHUP)
	}
	go func() {
		for caught := range lost {
			// A write to a socket that a client has closed brings SIGPIPE too.
			if caught == syscall.SIGHUP || outputIsClosed() {
				cancel()
			}
		}
	}()
	return ctx, func() { cancel(); stop() }
}

func outputIsClosed() bool {
	outputs := []unix.PollFd{{Fd: 1, Events: unix.POLLOUT}, {Fd: 2, Events: unix.POLLOUT}}
	for {
		if _, err := unix.Poll(outputs, 0); !errors.Is(err, unix.EINTR) {
			return (outputs[0].Revents|outputs[1].Revents)&(unix.POLLERR|unix.POLLHUP) != 0
		}
	}
}

// unlessUnread drops the error of a write that nobody was left to read.
func unlessUnread(err error) error {
	if (errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.EIO)) && outputIsClosed() {
		return nil
	}
	return err
}
