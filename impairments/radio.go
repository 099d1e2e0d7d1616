package impairments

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

// maxNetemJitter is about the most that the kernel holds: 2³¹ ns.
const maxNetemJitter = 2 * time.Second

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
	// Distance is how far apart the two ports are.
	Distance Metres
	// Loss is the share of frames lost at that distance, from 0 to 1.
	Loss float64
}

// Burst describes total outages of a link, both ways.
type Burst struct {
	// Probability is the chance, from 0 to 1, that a frame which would have been
	// received starts an outage.
	Probability float64
	// Min and Max bound the length of an outage, which is uniform between them.
	Min, Max time.Duration
}

// Radio is one kind of radio, which is also one channel. Range, SenseRange,
// Delay, Jitter, Loss and LossByDistance are what links are made from; a medium
// takes them from each Link.
type Radio struct {
	// Name is also the name of the radio's interface in each node.
	Name string
	// Level is the radio's level in the hierarchy of HOLSR. Media ignore it.
	Level int
	// Rate is how fast a port sends Ethernet frames, to all receivers together.
	Rate Rate
	// BasicRate is for broadcasts and ACKs under CSMA; zero means Rate.
	BasicRate Rate
	// Range is the distance up to which two ports have a link.
	Range Metres
	// SenseRange is the distance up to which a port senses another's carrier under CSMA.
	SenseRange Metres
	// Delay is a link's one-way delay, and Jitter is the most that it varies either way.
	Delay, Jitter time.Duration
	// Loss is the share of frames that a link loses, from 0 to 1.
	Loss float64
	// LossByDistance is a curve of loss over the length of a link, nearest point first.
	LossByDistance []LossPoint
	// Queue is how many frames may wait at a sender; zero means DefaultQueue.
	Queue int
	// Access is the way senders share the channel.
	Access Access
	// Burst adds outages to every link. Its zero value adds none.
	Burst Burst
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
	case r.Jitter > maxNetemJitter:
		return "jitter above " + maxNetemJitter.String()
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
	// From sends, and To receives.
	From, To Port
	// Up says that frames cross.
	Up bool
	// Sensed says that To senses the carrier of From, as it always does when the link is up.
	Sensed bool
	// Delay is the time from the end of a frame's transmission to its arrival.
	Delay time.Duration
	// Jitter varies the delay uniformly within ± its value, and never reorders.
	Jitter time.Duration
	// Loss is the share of frames lost, from 0 to 1.
	Loss float64
	// Rate is a further limit on this link alone; zero means none.
	Rate Rate
}
