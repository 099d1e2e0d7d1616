package model

import (
	"math"
	"strings"
)

// Loss turns the share of packets that arrive into loss, if the options ask for that.
func (b *Builder) Loss(quality float64) float64 {
	b.rated = true
	if !b.Options.Quality {
		return UnknownLoss
	}
	if quality < 0 || quality > 1 {
		b.Fail("a link quality of %g is not between 0 and 1", quality)
	}
	if quality == 0 {
		b.Count("down: directions of links whose recorded quality is 0")
	}
	return math.Round((1-quality)*1e9) / 1e9
}

// RateByETX gives both directions the same loss, since ETX is 1/(forward × reverse) and cannot tell them apart.
func (b *Builder) RateByETX(link *Link, etx float64) {
	if etx > 0 {
		link.Forward = b.Loss(1 / math.Sqrt(max(etx, 1)))
		link.Reverse = link.Forward
	}
}

// ParseETX also reads the word by which olsrd marks a link that it cannot use.
func ParseETX(cost string) (float64, bool) {
	if strings.EqualFold(cost, "infinite") {
		return math.Inf(1), true
	}
	return ParseNumber(cost)
}
