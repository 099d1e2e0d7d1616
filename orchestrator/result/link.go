package result

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
)

// LinkStatus joins two nodes on one radio. Its own fields describe the direction
// from the first to the second. With a loss of 1 a direction is down.
type LinkStatus struct {
	// Between names the two nodes.
	Between [2]string `json:"between"`
	// Radio names the radio.
	Radio string `json:"radio"`
	// Down says that both directions are.
	Down bool `json:"down,omitempty"`
	Direction
	// Reverse is there where it differs.
	Reverse *Direction `json:"reverse,omitempty"`
}

// Direction is one direction of a link.
type Direction struct {
	// DelayMs is one-way, and JitterMs its variation.
	DelayMs  float64 `json:"delay_ms"`
	JitterMs float64 `json:"jitter_ms"`
	// Loss is the share of frames lost, from 0 to 1.
	Loss float64 `json:"loss"`
	// RateBps is a limit of the link's own, beside its radio's.
	RateBps int64 `json:"rate_bps,omitempty"`
}

// Row gives the link as a row of a table.
//
// Deprecated: The layout is the meshbed command's, and may change. Use the fields.
func (l LinkStatus) Row() []string {
	arrow, described := "<->", l.String()
	switch {
	case l.Down:
		arrow, described = "-x-", "down"
	case l.Reverse == nil:
	case l.Reverse.Loss == 1:
		arrow = " ->"
	case l.Loss == 1:
		arrow, described = "<- ", l.Reverse.String()
	default:
		described = cmp.Or(described, "unimpaired") + "; back: " + cmp.Or(l.Reverse.String(), "unimpaired")
	}
	return []string{l.Between[0], arrow, l.Between[1], l.Radio, described}
}

// String lists the impairments that are not zero.
func (d Direction) String() string {
	var parts []string
	if d.DelayMs > 0 {
		parts = append(parts, fmt.Sprintf("delay %g ms", d.DelayMs))
	}
	if d.JitterMs > 0 {
		parts = append(parts, fmt.Sprintf("jitter %g ms", d.JitterMs))
	}
	if d.Loss > 0 {
		parts = append(parts, "loss "+plain.Percent(&d.Loss))
	}
	if d.RateBps > 0 {
		parts = append(parts, plain.Rate(float64(d.RateBps)))
	}
	return strings.Join(parts, ", ")
}
