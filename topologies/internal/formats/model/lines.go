package model

import (
	"bytes"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"
)

// Lines yields each line that is not blank, trimmed, and keeps the place for messages.
func (b *Builder) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		offset := 0
		for line := range bytes.Lines(b.Data) {
			b.Offset = offset
			offset += len(line)
			if line = bytes.TrimSpace(line); len(line) > 0 && !yield(line) || b.Err != nil {
				return
			}
		}
		b.Offset = NoOffset
	}
}

// Rows yields each line and its words, without blank lines and # comments. The words are valid until the next line.
func (b *Builder) Rows(separators string) iter.Seq2[[]byte, [][]byte] {
	return func(yield func([]byte, [][]byte) bool) {
		var words [][]byte
		for line := range b.Lines() {
			content, _, _ := bytes.Cut(line, []byte{'#'})
			words = SplitWords(words[:0], content, separators)
			if len(words) > 0 && b.WithinLimit(len(words), MaxFields, "words in a line") && !yield(line, words) {
				return
			}
		}
	}
}

// NextWord splits off the first word. White space and the given separators end a word.
func NextWord(line []byte, separators string) (word, rest []byte) {
	separates := func(c byte) bool {
		return c <= ' ' || (c < '0' || c > '9') && strings.IndexByte(separators, c) >= 0
	}
	start := 0
	for start < len(line) && separates(line[start]) {
		start++
	}
	end := start
	for end < len(line) && !separates(line[end]) {
		end++
	}
	return line[start:end], line[end:]
}

// SplitWords appends the words of a line, and stops just past the limit.
func SplitWords(words [][]byte, line []byte, separators string) [][]byte {
	for len(words) <= MaxFields {
		var word []byte
		if word, line = NextWord(line, separators); len(word) == 0 {
			break
		}
		words = append(words, word)
	}
	return words
}

// IsKeyword compares a word with a keyword, in any letter case.
func IsKeyword(word []byte, keyword string) bool {
	return len(word) == len(keyword) && strings.EqualFold(string(word), keyword)
}

// ParseNumber reads a finite number with a decimal point or a decimal comma.
func ParseNumber[T string | []byte](word T) (float64, bool) {
	digits := string(word)
	if strings.IndexByte(digits, ',') >= 0 {
		digits = strings.Replace(digits, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(digits, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

// IsNumber reports whether ParseNumber accepts a word.
func IsNumber[T string | []byte](word T) bool {
	_, ok := ParseNumber(word)
	return ok
}

// Number is ParseNumber that fails, saying what the word stands for.
func Number[T string | []byte](b *Builder, word T, what string) float64 {
	value, ok := ParseNumber(word)
	if !ok {
		b.Fail("%s is %s, which is not a number", what, Quote(word))
		return 0
	}
	return value
}

// Seconds turns a number of seconds into a time.
func (b *Builder) Seconds(value float64, what string) time.Duration {
	switch {
	case value < 0:
		b.Fail("%s is negative: %g s", what, value)
	case value > MaxTime.Seconds():
		b.Fail("%s is %g s, which is past the limit of %d years; is it in another unit?", what, value, maxYears)
	default:
		return time.Duration(math.Round(value * 1e9))
	}
	return 0
}

// ParseTime reads a word as a number of seconds.
func (b *Builder) ParseTime(word []byte) time.Duration {
	return b.Seconds(Number(b, word, "the time"), "the time")
}

// Decimal writes a number with no exponent and no loss.
func Decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// Head is the start of the text without its blank and comment lines, of which a file may have any number.
func (b *Builder) Head() []byte {
	const most = 16 << 10
	var head []byte
	for line := range bytes.Lines(b.Data) {
		if trimmed := bytes.TrimSpace(line); len(trimmed) > 0 && trimmed[0] != '#' {
			head = append(head, line[:min(len(line), most-len(head))]...)
		}
		if len(head) == most {
			break
		}
	}
	return bytes.TrimSpace(head)
}
