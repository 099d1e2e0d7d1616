package chart

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// typeface has the widths of Helvetica and Arial. It is parsed on first use,
// because meshbed also starts as each node's daemon, where that would be wasted.
var typeface = sync.OnceValue(func() *sfnt.Font {
	face, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic("chart: the embedded font is damaged: " + err.Error())
	}
	return face
})

// glyph returns r's glyph, or zero if the typeface has none.
func glyph(r rune) sfnt.GlyphIndex {
	index, _ := typeface().GlyphIndex(nil, r)
	return index
}

func runeWidth(r rune) float64 {
	const em = 1000
	index := glyph(r)
	advance, err := typeface().GlyphAdvance(nil, index, fixed.I(em), font.HintingNone)
	if index == 0 || err != nil {
		return fontSize
	}
	return float64(advance.Round()) / em * fontSize
}

func textWidth(text string) float64 {
	width := 0.0
	for _, r := range text {
		width += runeWidth(r)
	}
	return width
}

// shorten returns text on one line no wider than width, with an ellipsis where it was cut.
func shorten(text string, width float64) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
	if textWidth(text) <= width {
		return text
	}
	width -= runeWidth('…')
	for i, r := range text {
		if width -= runeWidth(r); width < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

// wrap breaks text between words into at most limit lines.
func wrap(text string, width float64, limit int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		last := len(lines) - 1
		if last >= 0 && (len(lines) == limit || textWidth(lines[last]+" "+word) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i] = shorten(lines[i], width)
	}
	return lines
}
