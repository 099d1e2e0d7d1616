// Package hub reads and writes Ethernet frames in a hub: the network namespace
// in which the far ends of all veth pairs meet. It knows ports only by their
// numbers. What happens to a frame is left to the media of package impairments.
package hub
