package hub

import (
	"fmt"
	"runtime"

	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Socket opens a socket inside the network namespace that the descriptor names.
func Socket(namespace, domain, protocol int) (int, error) {
	type result struct {
		fd  int
		err error
	}
	done := make(chan result)
	go func() {
		runtime.LockOSThread()
		home, homeErr := netns.Get()
		defer home.Close()
		if err := unix.Setns(namespace, unix.CLONE_NEWNET); err != nil {
			runtime.UnlockOSThread()
			done <- result{-1, fmt.Errorf("enter the hub's namespace: %w", err)}
			return
		}
		fd, err := unix.Socket(domain, unix.SOCK_RAW|unix.SOCK_CLOEXEC, protocol)
		// A thread that cannot go home stays locked, and ends with this
		// goroutine. Going home is better: children that the thread once
		// started may have asked to die with it.
		if homeErr == nil && netns.Set(home) == nil {
			runtime.UnlockOSThread()
		}
		done <- result{fd, err}
	}()
	r := <-done
	return r.fd, r.err
}
