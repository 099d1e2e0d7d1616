// Package sweep runs a scenario for every combination of some values over
// several seeds, and gathers the results into tables. All its state is in the
// sweep's folder, so a sweep can be stopped, resumed, and split over machines.
package sweep

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies"
)

// MaxRuns bounds a sweep.
const MaxRuns = 100_000

// Axis is one varied key and its values.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// ParseAxis reads KEY=V1,V2. A comma inside brackets, braces or quotes belongs to its value.
func ParseAxis(text string) (Axis, error) {
	place := topologies.Place{File: "--vary " + text}
	parts, balanced := splitOutside(text, '=')
	key := strings.TrimSpace(parts[0])
	switch {
	case !balanced:
		return Axis{}, place.Errorf("a bracket or a quote is not closed")
	case len(parts) < 2 || key == "":
		return Axis{}, place.Errorf("write KEY=V1,V2, such as routing.protocol=olsr,holsr")
	case key == "seed":
		return Axis{}, place.Errorf("seeds are varied with --seeds N")
	}
	axis := Axis{Key: key}
	values, _ := splitOutside(text[len(parts[0])+1:], ',')
	for _, value := range values {
		value = strings.TrimSpace(value)
		if value == "" {
			return Axis{}, place.Errorf("one of the values is empty")
		}
		if slices.Contains(axis.Values, value) {
			return Axis{}, place.Errorf("%s is given twice", value)
		}
		axis.Values = append(axis.Values, value)
	}
	return axis, nil
}

func splitOutside(text string, separator byte) (parts []string, balanced bool) {
	var depth, start int
	var quote byte
	for i := range len(text) {
		switch c := text[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:]), depth == 0 && quote == 0
}

// Shard is one of Count equal parts of a sweep. The zero value is the whole.
type Shard struct{ Index, Count int }

// ParseShard reads I/N. Parts may be counted from 0, as in a Kubernetes indexed
// Job, or from 1, as people do: N/N is the same part as 0/N.
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return Shard{}, topologies.Place{File: "--shard " + text}.Errorf("write I/N, such as 2/4, with I from 1 to N or from 0 to N-1")
	}
	return Shard{index % count, count}, nil
}

// has deals the runs out in turn, so that slow combinations spread over all shards.
func (s Shard) has(position int) bool { return s.Count == 0 || (position+1)%s.Count == s.Index }

// Design is what a sweep consists of: the content of sweep.json.
type Design struct {
	Version  int    `json:"version"`
	Scenario string `json:"scenario"`
	Axes     []Axis `json:"axes"`
	// The seeds count up from FirstSeed.
	FirstSeed uint64 `json:"first_seed"`
	Seeds     int    `json:"seeds"`
	Backend   string `json:"backend"`
	Medium    string `json:"medium"`
	// Digest is that of the first combination's scenario and the files it imports.
	Digest string `json:"digest"`
	// Imports is a digest of the files that all combinations import. A sweep that was begun without one takes any.
	Imports string `json:"imports,omitempty"`
	// Notes say what was assumed in planning the runs.
	Notes []string `json:"notes,omitempty"`
}

// A cell is one run of a design.
type cell struct {
	// combination counts from 1.
	combination int
	values      []string
	seed        uint64
}

func (c cell) name() string { return fmt.Sprintf("%d-seed%d", c.combination, c.seed) }

func (d Design) check() error {
	runs := d.Seeds
	if runs < 1 {
		return topologies.Place{File: "--seeds"}.Errorf("%d is not a number of seeds; give at least 1", runs)
	}
	for i, axis := range d.Axes {
		if slices.ContainsFunc(d.Axes[:i], func(a Axis) bool { return a.Key == axis.Key }) {
			return topologies.Place{File: "--vary"}.Errorf("%s is varied twice; list all its values in one flag", axis.Key)
		}
		runs = min(runs, MaxRuns+1) * len(axis.Values)
	}
	if runs < 1 || runs > MaxRuns {
		return topologies.Place{File: "--vary"}.Errorf("a sweep has from 1 to %d runs; vary less or use fewer seeds", MaxRuns)
	}
	return nil
}

// cells lists the runs. The last axis changes faster than the first, and the seed fastest.
func (d Design) cells() (cells []cell) {
	combinations := [][]string{nil}
	for _, axis := range d.Axes {
		var longer [][]string
		for _, values := range combinations {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clip(values), value))
			}
		}
		combinations = longer
	}
	for i, values := range combinations {
		for seed := range uint64(d.Seeds) {
			cells = append(cells, cell{i + 1, values, d.FirstSeed + seed})
		}
	}
	return cells
}

func (d Design) keys() (keys []string) {
	for _, axis := range d.Axes {
		keys = append(keys, axis.Key)
	}
	return keys
}

func (d Design) settings(c cell) (settings []string) {
	for i, axis := range d.Axes {
		settings = append(settings, axis.Key+"="+c.values[i])
	}
	return settings
}

func (d Design) describe(c cell) string {
	return strings.Join(append(d.settings(c), fmt.Sprintf("seed=%d", c.seed)), " ")
}

// differs says how another design is not the same sweep, or returns "". The number of seeds may differ.
func (d Design) differs(other Design) string {
	switch {
	case !slices.EqualFunc(d.Axes, other.Axes, func(a, b Axis) bool { return a.Key == b.Key && slices.Equal(a.Values, b.Values) }):
		return "it varies other keys or values"
	case d.FirstSeed != other.FirstSeed:
		return "it starts from another seed"
	case d.Backend != other.Backend || d.Medium != other.Medium:
		return "it ran on another back end or medium"
	case d.Digest != other.Digest:
		return "its scenario differs"
	case d.Imports != other.Imports && d.Imports != "" && other.Imports != "":
		return "a file that it imports differs"
	}
	return ""
}
