package virtual

import (
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend/capacity"
	"github.com/meshbed/meshbed/orchestrator/result"
)

var errShort = errors.New("memory is short")

// checkMemory counts some work, and after enough of it looks whether the run has to stop.
func (s *simulation) checkMemory(work int) error {
	const betweenLooks = 1 << 12
	if s.work += work; s.work >= betweenLooks && !s.short {
		s.work, s.short = 0, capacity.MemoryIsShort()
	}
	if s.short {
		return errShort
	}
	return nil
}

// release frees all that the result does not need.
func (s *simulation) release() {
	s.stopChanges()
	s.channel, s.packets, s.nodes, s.pullChange, s.stopChanges = nil, packets{}, nil, nil, func() {}
	debug.FreeOSMemory()
}

// outOfMemory names what took the most, by rough sizes of each thing in bytes.
func outOfMemory(now time.Duration, frames int, res *result.Result) error {
	const perFrame, perLink, perRoute = 200, 800, 200
	var routes int
	for _, node := range res.Nodes {
		routes += node.Routes
	}
	what, fix := fmt.Sprintf("the tables of %d nodes held %d routes", res.Size.Nodes, routes), "use fewer nodes, or a hierarchy (holsr on several levels, trees)"
	switch most := max(perFrame*frames, perLink*res.Size.Links, perRoute*routes); most {
	case perFrame * frames:
		what, fix = fmt.Sprintf("%d frames were queued or under way at once", frames), "lower the flows' rate, or the radios' delay or queue"
	case perLink * res.Size.Links:
		what, fix = fmt.Sprintf("%d pairs of nodes had come into range", res.Size.Links), "use fewer nodes, keep them further apart, or shorten the range"
	}
	return capacity.OutOfMemory(fmt.Sprintf("at %.1fs %s", now.Seconds(), what), fix)
}
