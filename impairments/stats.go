package impairments

import (
	"math"
	"math/bits"
	"time"
)

// Stats counts from the opening of a medium.
type Stats struct {
	// Drops counts, by cause, the frames that the emulated radios lost.
	Drops [Causes]uint64
	// Frames counts the frames that nodes sent.
	Frames uint64
	// HostDrops counts frames that the host lost because it could not keep up.
	HostDrops uint64
	// Late says how long after their time frames were delivered. On netem it
	// says how long tapped frames waited to be read.
	Late Lateness
}

// Since returns what was counted after earlier was taken.
func (s Stats) Since(earlier Stats) Stats {
	for cause, n := range earlier.Drops {
		s.Drops[cause] -= n
	}
	s.Frames -= earlier.Frames
	s.HostDrops -= earlier.HostDrops
	for bucket, n := range earlier.Late.buckets {
		s.Late.buckets[bucket] -= n
	}
	return s
}

// Each doubling of microseconds is cut into 1<<fineBits buckets.
const (
	fineBits = 3
	fine     = 1 << fineBits
)

// Lateness is a histogram of delays, exact to a microsecond or an eighth of the
// value, whichever is more. Its zero value is empty.
type Lateness struct {
	buckets [32 * fine]uint64
}

// Add records one delay. A negative one counts as none.
func (l *Lateness) Add(late time.Duration) {
	micros := uint64(min(max(late.Microseconds(), 0), math.MaxUint32))
	shift := max(bits.Len64(micros)-fineBits-1, 0)
	l.buckets[shift*fine+int(micros>>shift)]++
}

// Count returns the number of delays recorded.
func (l *Lateness) Count() (n uint64) {
	for _, count := range l.buckets {
		n += count
	}
	return n
}

// Quantile returns the delay that the share q of all delays did not exceed,
// rounded up to the end of its bucket, or zero if there are none.
func (l *Lateness) Quantile(q float64) time.Duration {
	rank := max(uint64(math.Ceil(q*float64(l.Count()))), 1)
	var seen uint64
	for bucket, count := range l.buckets {
		if seen += count; seen >= rank {
			shift := max(bucket/fine-1, 0)
			return time.Duration((bucket-shift*fine+1)<<shift-1) * time.Microsecond
		}
	}
	return 0
}
