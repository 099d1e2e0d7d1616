package impairments

import (
	"testing"
	"time"
)

func TestAQuantileIsAtMostAnEighthTooHigh(t *testing.T) {
	for late := time.Microsecond; late < time.Hour; late += late/7 + time.Microsecond {
		var l Lateness
		for range 98 {
			l.Add(-time.Second)
		}
		l.Add(late)
		l.Add(1000 * time.Hour)
		if got := l.Quantile(0.99); got < late.Truncate(time.Microsecond) || got > late+late/8 || l.Quantile(0.98) != 0 {
			t.Fatalf("p99 of %v is %v, p98 is %v", late, got, l.Quantile(0.98))
		}
	}
}

func TestSinceForgetsWhatCameBefore(t *testing.T) {
	earlier := Stats{Frames: 5, HostDrops: 1, Drops: [6]uint64{2}}
	earlier.Late.Add(time.Second)
	if got := earlier.Since(earlier); got != (Stats{}) || got.Late.Quantile(1) != 0 {
		t.Errorf("got %+v, want nothing", got)
	}
}
