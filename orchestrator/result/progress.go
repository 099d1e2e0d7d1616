package result

import (
	"time"
)

// Progress is the state of a run at one moment.
type Progress struct {
	// At is the time since the start. Warmup and Duration are the scenario's.
	At, Warmup, Duration time.Duration
	// Reachability means nothing unless some pair is Joined.
	Reachability float64
	Joined       bool
	// Connectivity is the share of the pairs of live nodes that are joined.
	Connectivity float64
	// Complete says that some pair is joined, and routes lead to every joined node and announced network.
	Complete bool
	// Traffic is that of all flows, counted so far.
	Traffic
}

// Traffic is a running total of test packets.
type Traffic struct {
	// Sent and Received count packets.
	Sent, Received int64
	// Delay is the sum over the packets received.
	Delay time.Duration
}
