package daemon

import (
	"slices"
	"time"
)

// stalls keeps each stall that no later one is as long as. That is enough to
// tell the longest since any given time, in a few entries.
type stalls []stall

type stall struct{ ended, length time.Duration }

func (s *stalls) add(now, length time.Duration) {
	const shortest, most = 50 * time.Millisecond, 32
	if length < shortest {
		return
	}
	if *s = slices.DeleteFunc(*s, func(earlier stall) bool { return earlier.length <= length }); len(*s) < most {
		*s = append(*s, stall{now, length})
	}
}

func (s stalls) at(now time.Duration) (recent []Stall) {
	for _, one := range s {
		recent = append(recent, Stall{AgoS: (now - one.ended).Seconds(), LengthS: one.length.Seconds()})
	}
	return recent
}
