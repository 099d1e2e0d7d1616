package olsr

import (
	"encoding/binary"
	"time"
)

// A duplicate is what has been done with one flooded message (RFC 3626 §3.4).
type duplicate struct {
	// key is the originator's 48 bits above the sequence number's 16.
	key uint64
	// heardOn has a bit for each interface.
	heardOn uint32
	// state is the tick at which the tuple expires, above the flags. An empty
	// place has 0.
	state uint32
}

const (
	wasProcessed = 1 << iota
	wasRelayed
	duplicateFlagBits = iota

	// duplicateTick is the grain of the hold time; 30 bits of it last 8 years,
	// and the comparison below is safe across a wrap.
	duplicateTick = time.Second / 4
)

// A duplicateSet is an open-addressed table of exact tuples. A window of
// sequence numbers would be smaller, but a restarted originator's old and new
// messages would then chase each other round the network.
type duplicateSet struct {
	places []duplicate
	salt   uint64
	// used counts the places that are not empty, expired ones included.
	used int
}

func (s *duplicateSet) originatorKey(b []byte) uint64 {
	if len(b) == 4 {
		return uint64(binary.BigEndian.Uint32(b)) << 16
	}
	return hashAddress(s.salt, b) << 16
}

func stateAt(t time.Duration) uint32 { return uint32(t/duplicateTick) << duplicateFlagBits }

func (d *duplicate) liveAt(now uint32) bool { return int32(d.state-now) >= 0 }

// home is where the search for a key begins.
func (s *duplicateSet) home(key uint64) *duplicate {
	return &s.places[mix(s.salt, key)&uint64(len(s.places)-1)]
}

func (s *duplicateSet) probe(key uint64) *duplicate {
	mask := uint64(len(s.places) - 1)
	for i := mix(s.salt, key); ; i++ {
		if d := &s.places[i&mask]; d.state == 0 || d.key == key {
			return d
		}
	}
}

// get returns the tuple of a message, a blank one if it is new. The pointer is
// valid until the next call.
func (s *duplicateSet) get(key uint64, now time.Duration) *duplicate {
	if 4*s.used >= 3*len(s.places) {
		s.purge(now)
	}
	d := s.probe(key)
	if d.state == 0 {
		s.used++
	} else if d.liveAt(stateAt(now)) {
		return d
	}
	*d = duplicate{key: key, state: max(stateAt(now+duplicateHold), 1<<duplicateFlagBits)}
	return d
}

// purge drops the expired tuples and leaves the table at most half full. At
// its bound, the oldest go early.
func (s *duplicateSet) purge(now time.Duration) {
	cutoff := stateAt(now)
	live := s.count(cutoff)
	for step := stateAt(duplicateHold / 8); live > maxDuplicates; live = s.count(cutoff) {
		cutoff += step
	}
	size := 16
	for size < 2*live {
		size *= 2
	}
	old, first := s.places, 0
	if size > len(old) || size < len(old)/2 {
		s.places = make([]duplicate, size)
	}
	// Reinserting in place is safe when it starts at a gap, as no run of probes
	// crosses one.
	for first < len(old) && old[first].state != 0 {
		first++
	}
	for i := range old {
		at := &old[(first+i)&(len(old)-1)]
		d := *at
		*at = duplicate{}
		if d.state != 0 && d.liveAt(cutoff) {
			*s.probe(d.key) = d
		}
	}
	s.used = live
}

func (s *duplicateSet) count(now uint32) (live int) {
	for i := range s.places {
		if d := &s.places[i]; d.state != 0 && d.liveAt(now) {
			live++
		}
	}
	return live
}
