// Package units reads quantities as people write them: in any letter case, with
// or without a space before the unit, and with a decimal point or comma. Its
// errors give the cause and the fix, and leave the place to the caller.
package units

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// MaxTime is the longest time that can be written.
const MaxTime = 100 * 365 * 24 * time.Hour

// maxSize bounds every number, so that no sum or square of them overflows.
const maxSize = 1e15

var (
	leading   = regexp.MustCompile(`^[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?`)
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	term      = regexp.MustCompile(`[\d.,]+[^\d.,]+`)
	compound  = regexp.MustCompile(`^([\d.,]+[^\d.,+-]+){2,}$`)
)

// A kind is one sort of quantity, with the size of each of its units.
type kind struct {
	noun    string
	example [2]string // units to suggest
	sizes   map[string]float64
}

var (
	times = kind{"a time", [2]string{"ms", "s"}, sizes(map[string]float64{
		"ns": 1, "us µs μs usec": 1e3, "ms msec millisecond milliseconds": 1e6, "s sec secs second seconds": 1e9,
		"m min mins minute minutes": 60e9, "h hr hour hours": 3600e9, "d day days": 86400e9,
	})}
	bitRates = kind{"a rate", [2]string{"kbit", "Mbit"}, sizes(map[string]float64{
		"bit bits bit/s bits/s bps b/s": 1, "kbit kbits kbit/s kbits/s kbps kb/s": 1e3,
		"mbit mbits mbit/s mbits/s mbps mb/s": 1e6, "gbit gbits gbit/s gbits/s gbps gb/s": 1e9,
	})}
	packetRates = kind{"a rate", [2]string{"pps", "kbit"}, sizes(map[string]float64{"pps p/s pkt/s packet/s packets/s hz": 1, "kpps": 1e3})}
	lengths     = kind{"a distance", [2]string{"m", "km"}, sizes(map[string]float64{"m metre metres meter meters": 1, "km": 1e3, "cm": 0.01})}
	speeds      = kind{"a speed", [2]string{"m/s", "km/h"}, sizes(map[string]float64{"m/s mps": 1, "km/h kmh kph": 1 / 3.6, "mph": 0.44704, "kn knots": 1852.0 / 3600})}
	byteSizes   = kind{"a size", [2]string{"", "B"}, sizes(map[string]float64{"b byte bytes": 1, "kb": 1000, "kib": 1024})}
	angles      = kind{"an angle", [2]string{"", "deg"}, sizes(map[string]float64{"deg degrees °": 1})}
)

func sizes(spellings map[string]float64) map[string]float64 {
	all := map[string]float64{}
	for names, size := range spellings {
		for name := range strings.FieldsSeq(names) {
			all[name] = size
		}
	}
	return all
}

// split takes text apart into its number and its unit, as written but without spaces.
func split(text string) (number float64, unit string, err error) {
	text = strings.TrimSpace(text)
	digits := leading.FindString(text)
	unit = strings.Join(strings.Fields(text[len(digits):]), "")
	if thousands.MatchString(digits) {
		return 0, "", fmt.Errorf("in %q, %w; write %s%s or %s%s",
			text, ErrAmbiguous, strings.Replace(digits, ",", "", 1), unit, strings.Replace(digits, ",", ".", 1), unit)
	}
	number, err = strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	switch {
	case digits == "":
		return 0, "", errNoNumber
	case err != nil || math.Abs(number) > maxSize:
		return 0, "", fmt.Errorf("%q is too large", text)
	}
	return number, unit, nil
}

// ErrAmbiguous is the cause for a number such as 1,000.
var ErrAmbiguous = errors.New("the comma may mark thousands or decimals")

var errNoNumber = errors.New("no number")

// parse reads a quantity. Zero needs no unit, nor does any number where bare is set.
func (k kind) parse(text string, bare bool) (float64, error) {
	number, unit, err := split(text)
	size, known := k.sizes[strings.ToLower(unit)]
	switch {
	case errors.Is(err, errNoNumber) || unit != "" && !known:
		return 0, fmt.Errorf("%q is not %s; write one like 20%s or 20%s", text, k.noun, k.example[0], k.example[1])
	case err != nil:
		return 0, err
	case known:
		return float64(number * size), nil
	case bare || number == 0:
		return number, nil
	}
	text = strings.TrimSpace(text)
	return 0, fmt.Errorf("%q has no unit; write %s%s or %s%s", text, text, k.example[0], text, k.example[1])
}

// positive is parse for a quantity that is never below zero.
func (k kind) positive(text string, bare bool) (float64, error) {
	value, err := k.parse(text, bare)
	if value < 0 {
		return 0, fmt.Errorf("%q is negative; write zero or more", text)
	}
	return value, err
}

// Number reads a number without a unit.
func Number(text string) (float64, error) {
	number, unit, err := split(text)
	if errors.Is(err, errNoNumber) || unit != "" {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return number, err
}

// Time reads a time such as 20ms, 1,5 s or 1m30s.
func Time(text string) (time.Duration, error) {
	terms := []string{text}
	if compound.MatchString(text) && !strings.ContainsAny(leading.FindString(text), "eE") {
		terms = term.FindAllString(text, -1)
	}
	var sum float64
	for _, t := range terms {
		value, err := times.positive(t, false)
		if err != nil && len(terms) > 1 {
			return 0, fmt.Errorf("%q is not a time; write one like 90s or 1m30s", text)
		}
		if err != nil {
			return 0, err
		}
		sum += value
	}
	if sum > float64(MaxTime) {
		return 0, fmt.Errorf("%q is longer than the limit of 100 years", text)
	}
	return time.Duration(math.Round(sum)), nil
}

// BitRate reads a rate such as 1Mbit or 54 Mbps, and returns bits a second.
func BitRate(text string) (int64, error) {
	rate, err := bitRates.positive(text, false)
	_, unit, _ := split(text)
	switch {
	case err != nil:
		return 0, err
	case strings.Contains(unit, "B/s") || strings.HasSuffix(unit, "Bps"):
		return 0, fmt.Errorf("%q may mean bytes or bits; write the rate in kbit or Mbit", text)
	case rate > 1e12 || rate > 0 && rate < 1:
		return 0, fmt.Errorf("%q is out of range; write 1bit to 1000Gbit", text)
	}
	return int64(math.Round(rate)), nil
}

// FlowRate reads packets a second or bits a second. The other result is zero.
func FlowRate(text string) (packets float64, bits int64, err error) {
	if _, unit, _ := split(text); bitRates.sizes[strings.ToLower(unit)] > 0 {
		bits, err = BitRate(text)
		return 0, bits, err
	}
	packets, err = packetRates.positive(text, false)
	return packets, 0, err
}

// Share reads a percentage and returns it as a fraction.
func Share(text string) (float64, error) {
	number, unit, err := split(text)
	switch {
	case errors.Is(err, errNoNumber) || unit != "" && unit != "%":
		return 0, fmt.Errorf("%q is not a percentage; write one like 5%%", text)
	case err != nil:
		return 0, err
	case unit == "" && number > 0:
		return 0, fmt.Errorf("%q has no unit; write a percentage, such as %s%%", text, suggestion(number))
	case number < 0 || number > 100:
		return 0, fmt.Errorf("%q is out of range; write 0%% to 100%%", text)
	}
	return Percent(number), nil
}

func suggestion(number float64) string {
	if number < 1 {
		number = math.Round(number*1e8) / 1e6
	}
	return strconv.FormatFloat(min(number, 100), 'f', -1, 64)
}

// Percent returns the number nearest to a hundredth of percent as it was
// written: 0.007 for 0.7, which a division would miss.
func Percent(percent float64) float64 {
	share, _ := strconv.ParseFloat(strconv.FormatFloat(percent, 'f', -1, 64)+"e-2", 64)
	return share
}

// maxLength bounds coordinates and distances, in metres.
const maxLength = 1e8

// Coordinate reads a position along an axis, in metres unless it has a unit.
func Coordinate(text string) (float64, error) {
	metres, err := lengths.parse(text, true)
	if math.Abs(metres) > maxLength {
		return 0, fmt.Errorf("%q is beyond the limit of 100000km", text)
	}
	return metres, err
}

// Distance reads a length and returns metres.
func Distance(text string) (float64, error) {
	if _, err := lengths.positive(text, false); err != nil {
		return 0, err
	}
	return Coordinate(text)
}

// Speed reads a speed and returns metres a second.
func Speed(text string) (float64, error) {
	speed, err := speeds.positive(text, false)
	if err == nil && (speed < 0.001 || speed > 10_000) {
		return 0, fmt.Errorf("%q is out of range; write 0.001m/s to 10000m/s, since a node at speed zero would never arrive", text)
	}
	return speed, err
}

// SpeedOrRest is Speed for something that may stand still.
func SpeedOrRest(text string) (float64, error) {
	if speed, err := speeds.positive(text, false); err != nil || speed == 0 {
		return 0, err
	}
	return Speed(text)
}

// Bytes reads a size, in bytes unless it has a unit.
func Bytes(text string) (int, error) {
	size, err := byteSizes.positive(text, true)
	if err == nil && (size != math.Trunc(size) || size > math.MaxInt32) {
		return 0, fmt.Errorf("%q is not a whole number of bytes below 2 GiB", text)
	}
	return int(size), err
}

// Degrees reads an angle.
func Degrees(text string) (float64, error) { return angles.parse(text, true) }

// Seconds writes a time as a scenario would.
func Seconds[T ~int64](t T) string {
	return strconv.FormatFloat(time.Duration(t).Seconds(), 'f', -1, 64) + "s"
}

// Delay is Time for the delay or the jitter of a link.
func Delay(text string) (time.Duration, error) {
	delay, err := Time(text)
	return delay, cmp.Or(err, CheckDelay(delay))
}

// CheckDelay refuses a delay or a jitter that is too long for a link.
func CheckDelay(delay time.Duration) error {
	const limit = time.Minute
	if delay > limit {
		return fmt.Errorf("%s is longer than the limit of %s", Seconds(delay), Seconds(limit))
	}
	return nil
}
