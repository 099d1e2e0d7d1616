package process

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTailIsTheEndOfAFileAsValidText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	if got := Tail(path, 10); got != "" {
		t.Errorf("a missing file gives %q", got)
	}
	if err := os.WriteFile(path, []byte("aéz"), 0o666); err != nil {
		t.Fatal(err)
	}
	for limit, want := range []string{"", "z", "\uFFFDz", "éz", "aéz", "aéz"} {
		if got := Tail(path, int64(limit)); got != want {
			t.Errorf("the last %d bytes are %q, want %q", limit, got, want)
		}
	}
}

func TestQuoteKeepsTheLastFewLines(t *testing.T) {
	const lead = "; its last lines:\n    "
	for output, want := range map[string]string{
		" \n":                           "; it wrote nothing",
		"1\n2\n3\n4\n5\n6\n":            lead + "2\n    3\n    4\n    5\n    6",
		strings.Repeat("é", 3000) + "z": lead + strings.Repeat("é", 999) + "z",
	} {
		if got := Quote(output); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
