package formats

import (
	"bytes"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"
)

// lines yields each line that is not blank, trimmed, and keeps the place for messages.
func (b *builder) lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		offset := 0
		for line := range bytes.Lines(b.data) {
			b.offset = offset
			offset += len(line)
			if line = bytes.TrimSpace(line); len(line) > 0 && !yield(line) || b.err != nil {
				return
			}
		}
		b.offset = nowhere
	}
}

// rows yields each line and its words, without blank lines and # comments. The words are valid until the next line.
func (b *builder) rows(separators string) iter.Seq2[[]byte, [][]byte] {
	return func(yield func([]byte, [][]byte) bool) {
		var words [][]byte
		for line := range b.lines() {
			content, _, _ := bytes.Cut(line, []byte{'#'})
			words = splitWords(words[:0], content, separators)
			if len(words) > 0 && b.within(len(words), maxFields, "words in a line") && !yield(line, words) {
				return
			}
		}
	}
}

// nextWord splits off the first word. White space and the given separators end a word.
func nextWord(line []byte, separators string) (word, rest []byte) {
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

// splitWords appends the words of a line, and stops just past the limit.
func splitWords(words [][]byte, line []byte, separators string) [][]byte {
	for len(words) <= maxFields {
		var word []byte
		if word, line = nextWord(line, separators); len(word) == 0 {
			break
		}
		words = append(words, word)
	}
	return words
}

// is compares a word with a keyword, in any letter case.
func is(word []byte, keyword string) bool {
	return len(word) == len(keyword) && strings.EqualFold(string(word), keyword)
}

// parseNumber reads a finite number with a decimal point or a decimal comma.
func parseNumber[T string | []byte](word T) (float64, bool) {
	digits := string(word)
	if strings.IndexByte(digits, ',') >= 0 {
		digits = strings.Replace(digits, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(digits, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

func isNumber[T string | []byte](word T) bool {
	_, ok := parseNumber(word)
	return ok
}

func number[T string | []byte](b *builder, word T, what string) float64 {
	value, ok := parseNumber(word)
	if !ok {
		b.fail("%s is %s, which is not a number", what, shown(word))
		return 0
	}
	return value
}

// seconds turns a number of seconds into a time.
func (b *builder) seconds(value float64, what string) time.Duration {
	switch {
	case value < 0:
		b.fail("%s is negative: %g s", what, value)
	case value > maxTime.Seconds():
		b.fail("%s is %g s, which is past the limit of %d years; is it in another unit?", what, value, maxYears)
	default:
		return time.Duration(math.Round(value * 1e9))
	}
	return 0
}

func (b *builder) time(word []byte) time.Duration {
	return b.seconds(number(b, word, "the time"), "the time")
}
