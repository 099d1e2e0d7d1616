package measure

import (
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
)

// Observer follows a run as it is recorded, warm-up included. Its methods are
// called one at a time, and must not call the Recorder.
type Observer interface {
	Link(now time.Duration, link impairments.Link)
	Alive(now time.Duration, node int, alive bool)
	Route(now time.Duration, node int, change daemon.RouteChange)
	// Head is called when a node's cluster head on a level changes. head is -1 for none.
	Head(now time.Duration, node, level, head int)
	// Control is called for each OLSR message, and with no kind for each packet of another protocol.
	Control(now time.Duration, kind string, bytes int)
	Sent(now time.Duration, flow int)
	Received(now time.Duration, flow int, sentAt time.Duration)
	Dropped(now time.Duration, flow, node int, cause impairments.Cause)
	// Sample gets NaN while no two nodes are joined. path holds only during the call.
	Sample(now time.Duration, reachability float64, path func(flow, pair int) (nodes []int, arrives bool))
}

// Observe sets the Recorder's observer. Call it before anything is recorded.
func (r *Recorder) Observe(observer Observer) { r.observer = observer }

// tell calls the observer from code that does not hold the counters' lock.
func (r *Recorder) tell(call func(Observer)) {
	if r.observer != nil {
		r.counting.Lock()
		call(r.observer)
		r.counting.Unlock()
	}
}
