// Package model defines the Topology in which every importer ends, and the Builder with which importers make one.
// The Builder enforces the limits, gathers notes, and reads words, numbers and units. It knows no file format.
package model

import (
	"net/netip"
	"time"
)

// Topology is a set of nodes with their links, their movement, or both.
type Topology struct {
	Format string
	Nodes  []Node
	// Links exist from time zero. A pair appears once, and no node is linked to itself.
	Links []Link
	// Contacts change links later, in time order. Each one states the pair's whole state.
	Contacts []Contact
	// Ranged says that the source gives positions and no links, so that links follow from the radio's range.
	// Where it is false, positions are only for show.
	Ranged bool
	// Notes say what the source holds that the topology does not, and what was assumed.
	Notes []string
	// Files are all that was read, the source first, then companions such as a BonnMotion .params file.
	// Copied side by side under their base names they read the same. For a folder, they are the files in it.
	Files []string
}

// Node is a router. Its ID is the source's own: any text but the empty one, and never safe as a path.
type Node struct {
	ID string
	// Track is empty for a node without a position, and has one point for a node that stands still.
	Track Track
	// Announce lists the networks that the source records behind the node.
	Announce []netip.Prefix
}

// Link joins the nodes with the indices A and B.
type Link struct {
	A, B int
	// Forward is the loss from A to B and Reverse the loss from B to A. Zero leaves it to the radio; one is down.
	Forward, Reverse float64
	// Delay, Jitter and Rate (bit/s) hold for both directions. Zero leaves each to the radio.
	Delay, Jitter time.Duration
	Rate          int64
}

// Contact brings a link up, changes it, or takes it down.
type Contact struct {
	At time.Duration
	Up bool
	Link
}

// End is the time of the last change of a link or a position.
func (t *Topology) End() time.Duration {
	var end time.Duration
	if n := len(t.Contacts); n > 0 {
		end = t.Contacts[n-1].At
	}
	for _, node := range t.Nodes {
		if n := len(node.Track); n > 1 {
			end = max(end, node.Track[n-1].At)
		}
	}
	return end
}
