package plain

import (
	"fmt"
	"math"
	"strconv"
)

// None stands for a figure that does not exist.
const None = "-"

// Number gives a figure with three digits, or with all of its whole part.
func Number(v float64) string {
	if math.IsNaN(v) {
		return None
	}
	if math.Abs(v) < 100 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', 0, 64)
}

// Percent gives a share. It never rounds to all or to nothing.
func Percent(share *float64) string {
	switch {
	case share == nil:
		return None
	case *share > 0.999 && *share < 1:
		return ">99.9%"
	case *share > 0 && *share < 0.001:
		return "<0.1%"
	}
	return strconv.FormatFloat(math.Round(*share*1000)/10, 'f', -1, 64) + "%"
}

// Rate gives a speed in bit/s with a fitting prefix.
func Rate(bitsPerSecond float64) string {
	prefixes := []string{"", "k", "M", "G"}
	for len(prefixes) > 1 && bitsPerSecond >= 1000 {
		bitsPerSecond, prefixes = bitsPerSecond/1000, prefixes[1:]
	}
	return Number(bitsPerSecond) + " " + prefixes[0] + "bit/s"
}

// Count gives a number of things: "1 node", "2 nodes".
func Count[N int | int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// WithUnit gives a figure that may not exist.
func WithUnit(v *float64, unit string) string {
	if v == nil {
		return None
	}
	return Number(*v) + unit
}
