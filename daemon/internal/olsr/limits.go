package olsr

import "time"

// Constants of RFC 3626 §18.
const (
	WillNever   = 0
	WillDefault = 3
	WillAlways  = 7

	duplicateHold = 30 * time.Second
	// holdIntervals is the number of intervals that a validity time covers.
	holdIntervals = 3
	// FloodTTL is the TTL of a message for the whole network.
	FloodTTL = 255
)

// The bounds of each instance's tables. What does not fit is dropped and
// counted, so that a faulty neighbour cannot exhaust memory.
const (
	maxAddresses = 1 << 15
	// neighbourReserve is room beyond maxAddresses that only HELLOs may take, so
	// that a flood from afar leaves the neighbourhood working.
	neighbourReserve = 1 << 12
	maxLinks         = 1 << 10
	maxArcsPerNode   = 1 << 11
	// maxArcs bounds the topology set and, separately, the two-hop set.
	maxArcs        = 1 << 18
	maxNetworks    = 1 << 14
	maxDuplicates  = 1 << 16
	maxRoutes      = 1 << 16
	maxQueuedBytes = 1 << 18
	maxWarnings    = 8
)

// UnitCost is the cost of a hop, and of a link with an ETX of 1.
const UnitCost = 1024

// noCost marks a link or a node that cannot be used or reached.
const noCost = ^uint32(0)
