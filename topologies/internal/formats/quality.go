package formats

import (
	"math"
	"strings"
)

// loss turns the share of packets that arrive into loss, if the options ask for that.
func (b *builder) loss(quality float64) float64 {
	b.rated = true
	if !b.options.Quality {
		return unknown
	}
	if quality < 0 || quality > 1 {
		b.fail("a link quality of %g is not between 0 and 1", quality)
	}
	if quality == 0 {
		b.count("down: directions of links whose recorded quality is 0")
	}
	return math.Round((1-quality)*1e9) / 1e9
}

// rateByETX gives both directions the same loss, since ETX is 1/(forward × reverse) and cannot tell them apart.
func (b *builder) rateByETX(link *Link, etx float64) {
	if etx > 0 {
		link.Forward = b.loss(1 / math.Sqrt(max(etx, 1)))
		link.Reverse = link.Forward
	}
}

// etxUnit is what an ETX of 1 is written as, given the lowest cost of a graph: olsrd counts in 1024ths.
func etxUnit(lowest float64) float64 {
	if lowest >= 1024 {
		return 1024
	}
	return 1
}

// parseETX also reads the word by which olsrd marks a link that it cannot use.
func parseETX(cost string) (float64, bool) {
	if strings.EqualFold(cost, "infinite") {
		return math.Inf(1), true
	}
	return parseNumber(cost)
}
