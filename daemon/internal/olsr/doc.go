// Package olsr is the protocol of RFC 3626 as a state machine, with the seams
// into which extensions plug. It has no goroutine, clock, socket or global
// random source.
package olsr
