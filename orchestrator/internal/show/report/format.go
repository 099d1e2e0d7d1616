package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// absent stands for a figure that does not exist.
const absent = "–"

// value returns NaN for a figure that does not exist.
func value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

// field is value for a counter, which may not have been measured.
func field(r *result.Result, path ...string) float64 { return value(r.Lookup(path).Number) }

// ratio returns NaN for a ratio of nothing.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return part / whole
}

// decimals is the number of places that show three digits of v.
func decimals(v float64) int {
	if v == 0 {
		return 0
	}
	return min(max(2-int(math.Floor(math.Log10(math.Abs(v)))), 0), 6)
}

// fixed writes v with commas between the thousands.
func fixed(v float64, places int) string {
	whole, fraction, found := strings.Cut(strconv.FormatFloat(v, 'f', places, 64), ".")
	for i := len(whole) - 3; i > 0 && whole[i-1] != '-'; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if found {
		return whole + "." + fraction
	}
	return whole
}

// trimmed is fixed without the zeros that end a fraction.
func trimmed(v float64, places int) string {
	if places == 0 {
		return fixed(v, 0)
	}
	return strings.TrimSuffix(strings.TrimRight(fixed(v, places), "0"), ".")
}

// quantity writes about three digits of v, then the unit.
func quantity(v float64, unit string) string {
	if math.IsNaN(v) {
		return absent
	}
	return trimmed(v, decimals(v)) + unit
}

func seconds(s float64) string {
	if math.IsNaN(s) {
		return absent
	}
	return trimmed(s, 2) + " s"
}

func bitRate(bps float64) string {
	if math.IsNaN(bps) {
		return absent
	}
	return plain.Rate(bps)
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return absent
	}
	return plain.Percent(&share)
}

func count[N int | int64](n N) string { return fixed(float64(n), 0) }

func counted[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%s %ss", count(n), noun)
}
