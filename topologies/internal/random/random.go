// Package random gives each purpose, such as one node's movement, its own stream of
// random numbers from the scenario's seed. So a change to one part of a scenario leaves
// the draws of all others as they were. What to draw is left to the caller.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// A Stream is the same on every platform. A copy continues on its own.
type Stream struct{ pcg rand.PCG }

// New returns the stream of one seed, purpose and name.
func New(seed uint64, purpose, name string) Stream {
	sum := sha256.Sum256(append(binary.BigEndian.AppendUint64(nil, seed), purpose+"\x00"+name...))
	return Stream{*rand.NewPCG(binary.BigEndian.Uint64(sum[:8]), binary.BigEndian.Uint64(sum[8:]))}
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 { return s.pcg.Uint64() }

// Below returns a whole number from 0 to n-1, or 0 if n is 0.
func (s *Stream) Below(n int64) int64 {
	high, _ := bits.Mul64(s.pcg.Uint64(), uint64(n))
	return int64(high)
}

// Between returns a number from low to high.
func (s *Stream) Between(low, high float64) float64 {
	share := float64(s.pcg.Uint64()>>11) / (1 << 53)
	// The conversion keeps arm64 from fusing the multiply with the add.
	return low + float64((high-low)*share)
}
