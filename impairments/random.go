package impairments

import (
	"math"
	"math/bits"
	"time"
)

// random is a SplitMix64 generator. Its one word of state lets every port have
// its own, so a sender's draws do not depend on how others interleave with it.
// All draws are integers, and so the same on every processor.
type random uint64

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	z := uint64(*r)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// between draws uniformly from low to high, both included.
func (r *random) between(low, high time.Duration) time.Duration {
	offset, _ := bits.Mul64(r.next(), uint64(max(high-low, 0))+1)
	return low + time.Duration(offset)
}

// chance is a probability in units of 2⁻⁶³.
type chance uint64

func chanceOf(probability float64) chance {
	return chance(math.Ldexp(min(max(probability, 0), 1), 63))
}

func (r *random) happens(c chance) bool { return c != 0 && chance(r.next()>>1) < c }
