package iolsr

import (
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

func TestIntervalsGrowAsInTableII(t *testing.T) {
	for _, row := range []struct {
		growth  Growth
		seconds []time.Duration
	}{
		{Linear, []time.Duration{2, 4, 6, 8, 10}},
		{Exp2, []time.Duration{2, 4, 8, 16, 32}},
		{Exp3, []time.Duration{2, 6, 18, 54, 162}},
		// The table ends this column with 30 and 35, against its own formula.
		{Linear, []time.Duration{5, 10, 15, 20, 25}},
		{Exp2, []time.Duration{5, 10, 20, 40, 80}},
		{Exp3, []time.Duration{5, 15, 45, 135, 405}},
	} {
		for step, want := range row.seconds {
			if got := row.growth.interval(row.seconds[0]*time.Second, step); got != want*time.Second {
				t.Errorf("%+v, step %d: %v, want %ds", row.growth, step, got, want)
			}
		}
	}
}

func TestThreeIntervalsAlwaysFitAValidityTime(t *testing.T) {
	for _, growth := range []Growth{Linear, Exp2, Exp3} {
		for _, base := range []time.Duration{50 * time.Millisecond, maxInterval} {
			if got := growth.interval(base, 1<<16+2); got != maxInterval || 3*got > wire.MaxTime {
				t.Errorf("%+v from %v ends at %v", growth, base, got)
			}
		}
	}
}
