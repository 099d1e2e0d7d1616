// Package olsr is the protocol of RFC 3626 as a state machine. It has no
// goroutine, clock, socket or global random source, and time is a Duration
// since any fixed start.
//
// A Node owns the interfaces, the timers and the forwarding table. An Instance
// runs the protocol on some of those interfaces; plain OLSR has one for all.
// Extensions plug into an Instance through Hooks, Handle and Every, and into
// the Node through RouteWith. Nothing here knows which of them are on.
package olsr
