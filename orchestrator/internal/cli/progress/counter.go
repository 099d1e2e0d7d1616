package progress

import (
	"fmt"
	"io"
	"sync/atomic"
)

// Counter shows how many runs of a sweep are done, and how long the others will take.
type Counter struct {
	*display
	total int
	done  atomic.Int64
}

// NewCounter starts to count total runs on out, which is usually standard error.
func NewCounter(out io.Writer, total int) *Counter {
	c := &Counter{display: newDisplay(out, 0), total: total}
	c.update(0)
	return c
}

// Step counts a run that has ended.
func (c *Counter) Step() { c.update(c.done.Add(1)) }

func (c *Counter) update(done int64) {
	c.show(float64(done)/float64(max(c.total, 1)), func(left string) []string {
		facts := []string{fmt.Sprintf("%d of %d runs done", done, c.total)}
		if left != "" {
			facts = append(facts, left)
		}
		return facts
	})
}
