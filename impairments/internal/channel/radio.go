// Package channel is the radio model: queues, airtime, contention, loss and
// delay, as one seeded state machine. It has no clock, goroutine or I/O, so the
// air medium and virtual time drive the very same code. Who is in range of
// whom is not decided here; the caller says so, link by link.
package channel

import "time"

// Rate is a speed in bits per second. Zero means no limit.
type Rate int64

// Metres is a distance.
type Metres float64

// Port numbers one radio of one node, from zero.
type Port int32

// Broadcast is the destination of a frame meant for every port in range.
const Broadcast Port = -1

// DefaultQueue is the queue length of a Radio that states none.
const DefaultQueue = 100

// MaxNetemJitter is about the most that the kernel holds: 2³¹ ns.
const MaxNetemJitter = 2 * time.Second

// Access is the way senders share a channel.
type Access uint8

const (
	// Ideal lets every port send at its own rate, undisturbed by the others.
	Ideal Access = iota
	// CSMA is the distributed coordination function of 802.11b.
	CSMA
)

// String returns the name that scenarios use.
func (a Access) String() string {
	if a == CSMA {
		return "csma"
	}
	return "ideal"
}

// LossPoint is one corner of a curve of loss over distance.
type LossPoint struct {
	Distance Metres
	Loss     float64
}

// Burst describes total outages of a link, both ways. Each frame received
// starts one with the given probability, for a time uniform from Min to Max.
type Burst struct {
	Probability float64
	Min, Max    time.Duration
}

// Radio is one kind of radio, which is also one channel. Range, SenseRange,
// Delay, Jitter, Loss and LossByDistance are what links are made from; a medium
// takes them from each Link.
type Radio struct {
	Name  string
	Level int
	// Rate counts Ethernet frames and belongs to the sender. BasicRate is for
	// broadcasts and ACKs under CSMA; zero means Rate.
	Rate, BasicRate   Rate
	Range, SenseRange Metres
	Delay, Jitter     time.Duration
	Loss              float64
	LossByDistance    []LossPoint
	// Queue is how many frames may wait at a sender; zero means DefaultQueue.
	Queue  int
	Access Access
	Burst  Burst
	// Notify asks for a report of each unicast frame that was not delivered.
	Notify bool
}

// NeedsAir names the setting that the kernel's netem cannot honour, or returns
// "" if there is none.
func (r Radio) NeedsAir() (reason string) {
	switch {
	case r.Access == CSMA:
		return "access: csma"
	case r.Burst.Probability > 0:
		return "burst"
	case r.Notify:
		return "notify"
	case r.Jitter > MaxNetemJitter:
		return "jitter above " + MaxNetemJitter.String()
	}
	return ""
}

// QueueLimit returns how many frames may wait at a sender.
func (r Radio) QueueLimit() int {
	if r.Queue <= 0 {
		return DefaultQueue
	}
	return r.Queue
}

// Link is the whole state of one direction between two ports of one radio.
type Link struct {
	From, To Port
	// Up says that frames cross. Sensed says that To senses the carrier of
	// From, as it always does when the link is up.
	Up, Sensed bool
	// Jitter is uniform within ± its value, and never reorders.
	Delay, Jitter time.Duration
	Loss          float64
	// Rate is a further limit on this link alone.
	Rate Rate
}
