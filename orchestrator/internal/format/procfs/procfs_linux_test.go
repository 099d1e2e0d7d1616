package procfs

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// procFile writes a file that stands for one of /proc, and returns its path.
func procFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "figures")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFigureIsTheNumberAfterALabel(t *testing.T) {
	path := procFile(t, "7 8\nRss:  900 kB\nPss:\t120 kB\nPss_Anon: 3 kB\nName: x\nLast:")
	for label, want := range map[string]int64{"": 7, "Pss:": 120, "Name:": 0, "Last:": 0, "Swap:": 0} {
		if got := Figure(path, label); got != want {
			t.Errorf("%q gives %d, want %d", label, got, want)
		}
	}
}

func FuzzFigure(f *testing.F) {
	f.Add("Rss: 9 kB\n", int64(120))
	f.Fuzz(func(t *testing.T, before string, want int64) {
		before = before[:min(len(before), 1000)]
		got := Figure(procFile(t, fmt.Sprintf("%s\nPss: %d kB\n", before, want)), "Pss:")
		if got != want && !strings.Contains(before, "Pss:") {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}
