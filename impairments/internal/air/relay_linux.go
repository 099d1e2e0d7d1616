package air

import (
	"time"

	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// maxHeld bounds the frames in queues and on their way, and so the memory that
// a flood into a long delay can take.
const maxHeld = 1 << 18

// relay keeps the bytes of the frames that are in the channel, and acts on what
// the channel decides.
type relay struct {
	tap     hub.Tap
	ifindex []int
	start   time.Time
	stats   hub.Stats
	// frames is indexed by ID. A finished frame is free only after the next
	// flush, since out may still point at it.
	frames         [][]byte
	free, finished []uint32
	out            batch
	due            [batchSize]time.Duration
}

func (r *relay) hold(frame []byte) (id uint32, ok bool) {
	r.stats.Frames++
	switch last := len(r.free) - 1; {
	case last >= 0:
		id, r.free = r.free[last], r.free[:last]
	case len(r.frames) < maxHeld:
		id, r.frames = uint32(len(r.frames)), append(r.frames, nil)
	default:
		r.stats.HostDrops++
		return 0, false
	}
	r.frames[id] = append(r.frames[id][:0], frame...)
	return id, true
}

func (r *relay) flush() {
	if n := r.out.length; n > 0 {
		r.stats.HostDrops += r.out.write()
		now := time.Since(r.start)
		for _, due := range r.due[:n] {
			r.stats.Late.Add(now - due)
		}
	}
	r.free = append(r.free, r.finished...)
	r.finished = r.finished[:0]
}

func (r *relay) Transmit(_ time.Duration, f channel.Frame) {
	r.tap.Sent(f.From, r.frames[f.ID])
}

func (r *relay) Deliver(due time.Duration, f channel.Frame, to channel.Port) {
	if f.To == to || f.To == channel.Broadcast {
		r.tap.Received(to, r.frames[f.ID])
	}
	r.due[r.out.length] = due
	r.out.add(r.ifindex[to], r.frames[f.ID])
	if r.out.length == batchSize {
		r.flush()
	}
}

func (r *relay) Drop(_ time.Duration, f channel.Frame, to channel.Port, cause channel.Cause) {
	r.stats.Drops[cause]++
	if to == hub.Nobody {
		to = channel.Broadcast
	}
	r.tap.Dropped(f.From, to, r.frames[f.ID], cause)
}

func (r *relay) Undeliverable(_ time.Duration, f channel.Frame) {
	if f.To != hub.Nobody {
		r.tap.Undeliverable(f.From, f.To)
	}
}

func (r *relay) Done(f channel.Frame) { r.finished = append(r.finished, f.ID) }
