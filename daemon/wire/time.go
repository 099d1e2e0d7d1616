package wire

import "time"

// A Time is the one-byte form of a validity time or an interval: a mantissa a
// in the high nibble and an exponent b in the low one, worth (16+a)·2^b/256 s
// (RFC 3626 §18.3).
type Time uint8

// The range of a Time.
const (
	MinTime = time.Second / 16
	MaxTime = 3968 * time.Second
)

const timeUnit = time.Second / 256

// EncodeTime returns the least Time that is not below d, or the greatest Time.
func EncodeTime(d time.Duration) Time {
	d = min(max(d, MinTime), MaxTime)
	for b := 0; ; b++ {
		step := timeUnit << b
		if steps := (d + step - 1) / step; steps < 32 {
			return Time(int(steps-16)<<4 | b)
		}
	}
}

// Duration decodes the time.
func (t Time) Duration() time.Duration {
	return time.Duration(16+t>>4) * timeUnit << (t & 15)
}
