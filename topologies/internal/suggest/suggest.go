// Package suggest words the advice that ends an error message: the nearest name, or a list of choices.
package suggest

import (
	"fmt"
	"strings"
)

// Nearest returns `did you mean "name"?` for the choice that is nearest to a
// word, or the other advice if none is near.
func Nearest(word string, choices []string, otherwise string) string {
	const longest = 64
	if len(word) > longest {
		return otherwise
	}
	best, least := "", 2+len(word)/5
	for _, choice := range choices {
		if len(choice) <= longest {
			if d := edits(strings.ToLower(word), strings.ToLower(choice)); d < least && d < max(len(word), len(choice)) {
				best, least = choice, d
			}
		}
	}
	if best == "" {
		return otherwise
	}
	return fmt.Sprintf("did you mean %q?", best)
}

// edits counts the insertions, deletions, changes and swaps that turn a into b.
func edits(a, b string) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for i := range len(a) + 1 {
		before, above, row = above, row, before
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(before[j-2], above[j], row[j-1])
			default:
				row[j] = 1 + min(above[j-1], above[j], row[j-1])
			}
		}
	}
	return row[len(b)]
}

// Or joins words as a sentence does: "a, b or c".
func Or(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
