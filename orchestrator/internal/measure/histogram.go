package measure

import (
	"math"
	"math/bits"
	"time"
)

// precisionBits gives each doubling 128 buckets, so a quantile is off by under 0.8%.
const precisionBits = 7

// Histogram gives quantiles of durations in memory that does not grow with their number.
type Histogram struct {
	buckets []bucket
	count   int64
}

// A bucket answers with its own mean, so that a constant delay reads exactly.
type bucket struct {
	count int64
	sum   time.Duration
}

// Add counts one duration.
func (h *Histogram) Add(d time.Duration) {
	d = max(d, 0)
	micros := uint64(d.Microseconds())
	shift := max(bits.Len64(micros)-precisionBits-1, 0)
	h.addBucket(shift<<precisionBits+int(micros>>shift), bucket{1, d})
}

// Merge counts all that another histogram has.
func (h *Histogram) Merge(other *Histogram) {
	for index, b := range other.buckets {
		h.addBucket(index, b)
	}
}

func (h *Histogram) addBucket(index int, b bucket) {
	if missing := index + 1 - len(h.buckets); missing > 0 {
		h.buckets = append(h.buckets, make([]bucket, missing)...)
	}
	h.buckets[index].count += b.count
	h.buckets[index].sum += b.sum
	h.count += b.count
}

// Quantile returns the duration that a share of those counted do not exceed, or 0 if none were.
func (h *Histogram) Quantile(share float64) time.Duration {
	remaining := max(int64(math.Ceil(share*float64(h.count))), 1)
	for _, b := range h.buckets {
		if remaining -= b.count; remaining <= 0 {
			return b.sum / time.Duration(b.count)
		}
	}
	return 0
}
