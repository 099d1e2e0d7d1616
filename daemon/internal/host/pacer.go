package host

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	// Below fewPackets in a pause, waking for each packet is as cheap.
	fewPackets = 1.5
	// manyPackets fill a third of the smallest socket buffer that Linux gives.
	manyPackets = 64
)

// A Pacer decides whether to wake for each packet or to let packets gather in
// the socket. A wake-up costs many times what a packet does.
type Pacer struct {
	rate float64 // packets in a second, averaged over about the last one
	last time.Duration
}

// Pause takes the number of packets read now, and returns how long to leave the
// sockets alone, at most maxReadDelay. With 0, each packet should wake the caller.
// The length is random so that neighbours do not fall into step.
func (p *Pacer) Pause(now time.Duration, packets int, maxReadDelay time.Duration) time.Duration {
	p.rate = p.rate*math.Exp((p.last-now).Seconds()) + float64(packets)
	p.last = now
	if p.rate*maxReadDelay.Seconds() < fewPackets || packets >= 2*manyPackets {
		return 0
	}
	longest := min(maxReadDelay, time.Duration(manyPackets/p.rate*float64(time.Second)))
	return longest - rand.N(longest/4+1)
}
