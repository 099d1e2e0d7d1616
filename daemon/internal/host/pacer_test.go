package host

import (
	"testing"
	"time"
)

func TestPacerSavesWakeUpsWithoutOverflowing(t *testing.T) {
	const maxReadDelay, length = 500 * time.Millisecond, 100 * time.Second
	for _, c := range []struct{ perSecond, mostWakeUps int }{{1, 100}, {12, 300}, {100, 300}, {2000, 5000}} {
		gap := time.Second / time.Duration(c.perSecond)
		var p Pacer
		var wakeUps, read int
		for now := gap; now <= length; wakeUps++ {
			packets := int(now/gap) - read
			read += packets
			pause := p.Pause(now, packets, maxReadDelay)
			if pause > maxReadDelay || now > 5*time.Second && packets > manyPackets {
				t.Fatalf("%d packets/s: at %v, read %d and napped for %v", c.perSecond, now, packets, pause)
			}
			if now += pause; pause == 0 {
				now = time.Duration(read+1) * gap
			}
		}
		if wakeUps > c.mostWakeUps {
			t.Errorf("%d packets/s: %d wake-ups, want at most %d", c.perSecond, wakeUps, c.mostWakeUps)
		}
	}
}
