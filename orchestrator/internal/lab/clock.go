package lab

import (
	"context"
	"sync/atomic"
	"time"
)

// clock stands at zero until the run starts.
type clock struct{ zero atomic.Pointer[time.Time] }

func (c *clock) start() { c.zero.Store(new(time.Now())) }

// Now returns the time since the start of the run.
func (c *clock) Now() time.Duration {
	if zero := c.zero.Load(); zero != nil {
		return time.Since(*zero)
	}
	return 0
}

// Wait returns at a time, or with false as soon as the context ends.
func (c *clock) Wait(ctx context.Context, until time.Duration) bool {
	if left := until - c.Now(); left > 0 {
		select {
		case <-time.After(left):
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}
