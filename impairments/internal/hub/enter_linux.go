package hub

import (
	"fmt"
	"runtime"

	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// onOwnThread runs work on a thread whose network namespace it may change.
func onOwnThread(work func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		home, err := netns.Get()
		if err != nil {
			runtime.UnlockOSThread()
			done <- fmt.Errorf("open this process's network namespace: %w", err)
			return
		}
		err = work()
		// A thread that cannot go home stays locked, and ends with this
		// goroutine. Going home is better: children that the thread once
		// started may have asked to die with it.
		if netns.Set(home) == nil {
			runtime.UnlockOSThread()
		}
		_ = home.Close()
		done <- err
	}()
	return <-done
}

// Enter runs work inside the network namespace that a descriptor names. The
// sockets that it opens stay there.
func Enter(namespace int, work func() error) error {
	return onOwnThread(func() error {
		if err := unix.Setns(namespace, unix.CLONE_NEWNET); err != nil {
			return fmt.Errorf("enter the hub's namespace: %w", err)
		}
		return work()
	})
}

// NewNamespace makes an anonymous network namespace, which ends when closed.
func NewNamespace() (namespace netns.NsHandle, err error) {
	err = onOwnThread(func() error {
		if namespace, err = netns.New(); err != nil {
			return fmt.Errorf("create a network namespace: %w", err)
		}
		return nil
	})
	return namespace, err
}
