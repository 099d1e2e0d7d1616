package olsr

import (
	"math/bits"
	"time"
)

// quality follows the losses on a link, for hysteresis (RFC 3626 §14) and ETX.
// All of it is in whole numbers, so that every machine decides alike.
type quality struct {
	// silentAt is when a packet is next taken as lost if none arrives.
	silentAt, htime time.Duration
	// history has a bit for each of the last packets, set if it arrived.
	history uint64
	// smoothed is L_link_quality, out of smoothedOne.
	smoothed uint32
	lastSeq  uint16
	// missed counts the losses since the last packet that silence has shown.
	missed  uint16
	samples uint8
	// lq and nlq are the shares that arrive here and there, out of 255.
	lq, nlq uint8
	pending bool
}

const (
	smoothedOne  = 1 << 16
	smoothedHigh = smoothedOne * 8 / 10
	smoothedLow  = smoothedOne * 3 / 10

	// historyLen packets make up a link's LQ. A younger link is judged as if it
	// had had minSamples, so that one lucky packet does not make it perfect.
	historyLen = 64
	minSamples = 8
	perfect    = 255
	// usableQuality is the least LQ and NLQ of a link that olsrd uses.
	usableQuality = 25
	// A longer gap in the packet numbers is a restart, not loss.
	maxSeqGap = 256

	// lossyHoldIntervals takes the place of holdIntervals under ETX, whose point
	// is to live with links that often lose three packets in a row.
	lossyHoldIntervals = 10
)

func newQuality(hysteresis bool) quality {
	return quality{silentAt: expired, smoothed: smoothedOne / 2, pending: hysteresis}
}

// assumeGood takes a link as working on other evidence than its history.
func (q *quality) assumeGood() {
	q.pending, q.smoothed = false, smoothedOne
	if etx(q.lq, q.nlq) == noCost {
		q.history, q.samples, q.lq, q.nlq = 1<<minSamples-1, minSamples, perfect, perfect
	}
}

// etx is the expected number of transmissions, as olsrd reckons it.
func etx(lq, nlq uint8) uint32 {
	if lq < usableQuality || nlq < usableQuality {
		return noCost
	}
	return UnitCost * perfect * perfect / (uint32(lq) * uint32(nlq))
}

func (in *Instance) watchesLoss() bool { return in.node.config.ETX || in.node.config.Hysteresis }

// sample adds one packet to the history. LQ follows only in steps of a
// sixteenth, so that noise does not move routes.
func (q *quality) sample(arrived bool) {
	q.history <<= 1
	if arrived {
		q.history |= 1
	}
	q.samples = min(q.samples+1, historyLen)
	lq := bits.OnesCount64(q.history) * perfect / max(int(q.samples), minSamples)
	if step := lq - int(q.lq); lq == perfect || 16*max(step, -step) > int(q.lq) {
		q.lq = uint8(lq)
	}
}

func (in *Instance) samplePacket(l *Link, arrived bool) {
	l.sample(arrived)
	if !in.node.config.Hysteresis {
		return
	}
	l.smoothed /= 2
	if arrived {
		l.smoothed += smoothedOne / 2
	}
	if l.pending && l.smoothed > smoothedHigh {
		l.pending, l.lostUntil = false, expired
	} else if !l.pending && l.smoothed < smoothedLow {
		l.pending, l.lostUntil = true, min(l.until, in.node.now+in.neighbourHold())
	}
}

// countPacket notes a packet, and those before it that its number shows lost.
func (in *Instance) countPacket(l *Link, seq uint16) {
	gap := int(seq - l.lastSeq - 1)
	if seq == l.lastSeq && l.samples > 0 {
		return
	}
	if gap > maxSeqGap {
		gap = 0
	}
	for range min(gap-int(l.missed), historyLen) {
		in.samplePacket(l, false)
	}
	in.samplePacket(l, true)
	l.heard(in.node.now, seq)
	in.updateLink(l)
}

// heard restarts the watch for silence. Half an interval of grace allows for a
// HELLO that waited in a queue.
func (q *quality) heard(now time.Duration, seq uint16) {
	q.lastSeq, q.missed = seq, 0
	if q.htime > 0 {
		q.silentAt = now + q.htime*3/2
	}
}

// countSilence takes each HELLO interval without a packet as one loss.
func (in *Instance) countSilence(l *Link) {
	for l.silentAt != expired && l.silentAt < in.node.now {
		in.samplePacket(l, false)
		l.silentAt += l.htime
		if l.missed++; l.missed >= historyLen {
			l.silentAt = expired
		}
	}
}

// holdTime is how long a link stays symmetric without a HELLO under ETX: the
// fewest intervals, from three to ten, that a link of its quality stays silent
// for less than once in 256 times. So a good link that dies is given up as fast
// as when counting hops.
func (q *quality) holdTime(vtime time.Duration) time.Duration {
	loss := int(perfect - q.lq)
	intervals := time.Duration(1)
	for chance := loss << 8; intervals < lossyHoldIntervals && (chance >= 1<<8 || intervals < holdIntervals); intervals++ {
		chance = chance * loss >> 8
	}
	return min(vtime, max(vtime*intervals/lossyHoldIntervals, q.htime*intervals))
}
