package nsenter

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/vishvananda/netns"
	"golang.org/x/sync/errgroup"
)

// Network is an open network namespace.
type Network = netns.NsHandle

// New makes a network namespace that holds only a loopback interface.
func New() (Network, error) {
	var made Network
	err := visit(func() (err error) {
		if made, err = netns.New(); err != nil {
			return fmt.Errorf("make a network namespace: %w", err)
		}
		return nil
	})
	return made, err
}

// Do runs fn inside a namespace. Sockets that fn opens and processes that it
// starts stay there. Goroutines that it starts are outside.
func Do(inside Network, fn func() error) error {
	return visit(func() error {
		if err := netns.Set(inside); err != nil {
			return fmt.Errorf("enter a network namespace: %w", err)
		}
		return fn()
	})
}

// visit runs fn on a thread of its own, and brings the thread home again.
func visit(fn func() error) error {
	runtime.LockOSThread()
	home, err := netns.Get()
	if err != nil {
		runtime.UnlockOSThread()
		return fmt.Errorf("open this thread's network namespace: %w", err)
	}
	defer home.Close()
	res := fn()
	if err := netns.Set(home); err != nil {
		// The thread stays locked, so that it ends with its goroutine.
		return fmt.Errorf("leave a network namespace: %w", err)
	}
	runtime.UnlockOSThread()
	return res
}

// Each calls fn with 0 … n-1 on all processors, and stops at the first error.
func Each(n int, fn func(i int) error) error {
	var (
		group errgroup.Group
		next  atomic.Int64
	)
	for range min(n, runtime.GOMAXPROCS(0)) {
		group.Go(func() error {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := fn(i); err != nil {
					next.Store(int64(n))
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
