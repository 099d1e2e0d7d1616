package impairments

import "time"

// Constants of IEEE 802.11b with the long preamble.
const (
	slot     = 20 * time.Microsecond
	sifs     = 10 * time.Microsecond
	difs     = sifs + 2*slot
	preamble = 192 * time.Microsecond
	// ccaTime is how long a station takes to notice a carrier.
	ccaTime    = 15 * time.Microsecond
	ackTimeout = sifs + slot + preamble
	ackBytes   = 14
	// macOverhead replaces the Ethernet header by the MAC header, LLC/SNAP and FCS.
	macOverhead = 24 + 8 + 4 - 14
	// The contention window doubles from minWindow to maxWindow slots.
	minWindow   = 32
	maxWindow   = 1024
	maxAttempts = 7
)

// station is what a CSMA port senses. Backoff is not counted slot by slot:
// each signal pushes the end of the countdown back.
type station struct {
	// energyEnds is the end of the last signal here, the port's own included.
	energyEnds time.Duration
	// clean numbers the signal that began in silence and has met no other.
	clean uint64
	// quietAt is when the countdown may go on, and readyAt is when it ends.
	quietAt, readyAt time.Duration
}

// holdOff stops the countdown until the given time, for a signal that starts
// now. A countdown that ends before the signal is noticed goes on, to collide.
func (s *station) holdOff(now, until time.Duration) {
	if until <= s.quietAt {
		return
	}
	if noticed := now + ccaTime; s.readyAt > noticed {
		left := s.readyAt - max(noticed, s.quietAt)
		s.readyAt = until + (left+slot-1)/slot*slot
	}
	s.quietAt = until
}

// radiate puts a signal on the air from now to end and returns its number.
// Ports that can read it also keep quiet for the time that it reserves; the
// others wait as long as an ACK could take (EIFS).
func (c *Channel) radiate(now, end, reserved time.Duration, from Port) uint64 {
	c.signals++
	p, own := &c.ports[from], &c.stations[from]
	own.clean, own.energyEnds = 0, max(own.energyEnds, end)
	own.holdOff(now, end+difs)
	eifs := sifs + p.radio.ackTime() + difs
	for i := range p.links {
		l := &p.links[i]
		s := &c.stations[l.to]
		s.clean = 0
		wait := eifs
		if s.energyEnds <= now && l.up {
			s.clean, wait = c.signals, reserved+difs
		}
		s.energyEnds = max(s.energyEnds, end)
		s.holdOff(now, s.energyEnds+wait)
	}
	return c.signals
}

func (r *Radio) basicRate() Rate {
	if r.BasicRate > 0 {
		return r.BasicRate
	}
	return r.Rate
}

func (r *Radio) ackTime() time.Duration { return preamble + r.basicRate().time(ackBytes) }

func (r *Radio) airtime(f Frame) time.Duration {
	rate := r.Rate
	if f.To == Broadcast {
		rate = r.basicRate()
	}
	return preamble + rate.time(f.Size+macOverhead)
}
