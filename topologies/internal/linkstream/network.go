// Package linkstream works out which radios hear each other, and when. It merges listed
// links, recorded contacts, events and movement into one stream of link changes, in time
// order. It knows nodes by their index, and no key of a scenario. Package mobility tells
// it when nodes come into range.
package linkstream

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// A Network is all that decides which ports hear each other, and when.
type Network struct {
	Radios []impairments.Radio
	Ports  []Port
	// Paths has an entry for each node: nil for one without a position.
	Paths []mobility.Path
	// Steps are in time order.
	Steps []Step
}

// A Port is one radio of one node.
type Port struct {
	Node, Radio int
	// Recorded says that Steps give all its links to other such ports, whatever the range.
	Recorded bool
}

// A Verb is what a Step does.
type Verb uint8

// The verbs. Those that act on a link name both its ports.
const (
	// Join starts a recorded contact, with the Step's settings as its own.
	Join Verb = iota
	// Part undoes Join.
	Part
	// Pin makes a link exist at any distance, from then on.
	Pin
	// Adjust lays settings over a link's own, whenever it exists.
	Adjust
	// Cut keeps a link down until Mend.
	Cut
	Mend
	// Silence keeps a port's links down until each Silence has had its Revive.
	Silence
	Revive
)

// A Step is one change by the scenario or by a recording.
type Step struct {
	At   time.Duration
	Verb Verb
	A, B impairments.Port
	// Both holds the settings from A to B and from B to A; nil stands for none.
	Both *[2]Settings
}

// An Option is a value that may be left to the layer below.
type Option[T any] struct {
	Value T
	Set   bool
}

// Some returns an Option that is set.
func Some[T any](value T) Option[T] { return Option[T]{value, true} }

func (o Option[T]) over(below Option[T]) Option[T] {
	if o.Set {
		return o
	}
	return below
}

// Settings override a radio's values for one direction of a link.
type Settings struct {
	Delay, Jitter Option[time.Duration]
	Loss          Option[float64]
	Rate          Option[impairments.Rate]
}

// Over returns s, filled in from below where it is not set.
func (s Settings) Over(below Settings) Settings {
	return Settings{s.Delay.over(below.Delay), s.Jitter.over(below.Jitter), s.Loss.over(below.Loss), s.Rate.over(below.Rate)}
}
