package impairments

import (
	"time"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// maxHeld bounds the frames in queues and on their way, and so the memory that
// a flood into a long delay can take.
const maxHeld = 1 << 18

// airSink keeps the bytes of the frames that are in the channel, and acts on what
// the channel decides.
type airSink struct {
	tap     Tap
	ifindex []int
	start   time.Time
	stats   Stats
	// frames is indexed by ID. A finished frame is free only after the next
	// flush, since out may still point at it.
	frames         [][]byte
	free, finished []uint32
	out            hub.Batch
	due            [hub.BatchSize]time.Duration
}

func (s *airSink) hold(frame []byte) (id uint32, ok bool) {
	s.stats.Frames++
	switch last := len(s.free) - 1; {
	case last >= 0:
		id, s.free = s.free[last], s.free[:last]
	case len(s.frames) < maxHeld:
		id, s.frames = uint32(len(s.frames)), append(s.frames, nil)
	default:
		s.stats.HostDrops++
		return 0, false
	}
	s.frames[id] = append(s.frames[id][:0], frame...)
	return id, true
}

func (s *airSink) flush() {
	if n := s.out.Len; n > 0 {
		s.stats.HostDrops += s.out.Write()
		now := time.Since(s.start)
		for _, due := range s.due[:n] {
			s.stats.Late.Add(now - due)
		}
	}
	s.free = append(s.free, s.finished...)
	s.finished = s.finished[:0]
}

func (s *airSink) Transmit(_ time.Duration, f Frame) {
	s.tap.Sent(f.From, s.frames[f.ID])
}

func (s *airSink) Deliver(due time.Duration, f Frame, to Port) {
	if f.To == to || f.To == Broadcast {
		s.tap.Received(to, s.frames[f.ID])
	}
	s.due[s.out.Len] = due
	s.out.Add(s.ifindex[to], s.frames[f.ID])
	if s.out.Len == hub.BatchSize {
		s.flush()
	}
}

func (s *airSink) Drop(_ time.Duration, f Frame, to Port, cause Cause) {
	s.stats.Drops[cause]++
	if to == hub.Nobody {
		to = Broadcast
	}
	s.tap.Dropped(f.From, to, s.frames[f.ID], cause)
}

func (s *airSink) Undeliverable(_ time.Duration, f Frame) {
	if f.To != hub.Nobody {
		s.tap.Undeliverable(f.From, f.To)
	}
}

func (s *airSink) Done(f Frame) { s.finished = append(s.finished, f.ID) }
