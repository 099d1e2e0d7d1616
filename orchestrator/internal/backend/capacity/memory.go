package capacity

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// Go cannot recover from memory that runs out: it dumps its stacks, or the kernel
// kills it. So work has to stop while there is still room. These are shares of the budget.
const (
	// mostLive leaves room for a slice that grows, and for writing the result.
	mostLive = 0.5
	// From collectAt on, the garbage collector works harder.
	collectAt = 0.55
	// A run that looks out for it stops at stopAt, and anything else is ended at abortAt.
	stopAt, abortAt = 0.75, 0.85
)

// A budget is what this process may have in all, in bytes. A limit that is not known is 0.
type budget struct {
	// resident counts the pages in use, and mapped also those that were given back.
	resident, mapped int64
}

var ownBudget = sync.OnceValue(readBudget)

func (b budget) least() int64 {
	least := b.resident
	lower(&least, b.mapped)
	return least
}

func lower(limit *int64, to int64) {
	if to > 0 && (*limit == 0 || to < *limit) {
		*limit = to
	}
}

// heap is the Go runtime's use of memory, in bytes.
type heap struct{ mapped, resident, live int64 }

func readHeap() heap {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	mapped := int64(samples[0].Value.Uint64())
	return heap{mapped, mapped - int64(samples[1].Value.Uint64()), int64(samples[2].Value.Uint64())}
}

// used is the share of the budget that is taken.
func (b budget) used(h heap) (share float64) {
	if b.resident > 0 {
		share = float64(h.resident) / float64(b.resident)
	}
	if b.mapped > 0 {
		share = max(share, float64(h.mapped)/float64(b.mapped))
	}
	return share
}

// Fits reports whether this process has room to keep so many bytes.
func Fits(bytes int64) bool {
	least := ownBudget().least()
	return least == 0 || float64(bytes) <= mostLive*float64(least)
}

// MemoryIsShort reports whether work that keeps growing has to stop now.
func MemoryIsShort() bool {
	h := readHeap()
	return !Fits(h.live) || ownBudget().used(h) > stopAt
}

// OutOfMemory is the error for what needs more memory than this process may have.
func OutOfMemory(what, fix string) error {
	return &result.HostError{
		Cause: fmt.Sprintf("%s, which is too much for the %.1f GiB of memory that meshbed may use here", what, float64(ownBudget().least())/(1<<30)),
		Fix:   fix + "; or give meshbed more memory",
	}
}

// WatchMemory is the last resort of a program, for the work that does not ask MemoryIsShort. It
// has the garbage collector heed the budget, and calls abort shortly before that is spent.
func WatchMemory(abort func(error)) {
	// fastest is more than a program allocates in a second.
	const fastest = 8 << 30
	b := ownBudget()
	if b.least() == 0 {
		return
	}
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(collectAt*float64(b.least()))))
	for {
		left := abortAt - b.used(readHeap())
		if left <= 0 {
			abort(OutOfMemory("the network has grown to very many links or routes", "use fewer nodes, or keep fewer of them in range of each other"))
			return
		}
		time.Sleep(time.Millisecond + time.Duration(left*float64(b.least())/fastest*float64(time.Second)))
	}
}
