package process

import (
	"os"
	"path/filepath"
	"testing"
)

// procFile writes a file that stands for one of /proc, and returns its path.
func procFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOnlyAFrozenSleeperCountsAsStopped(t *testing.T) {
	dir := t.TempDir()
	procFile(t, dir, "stat", "12 (sh) S 1")
	for where, want := range map[string]State{"do_freezer_trap": Stopped, "get_signal": Stopped, "ep_poll": Idle} {
		if procFile(t, dir, "wchan", where); threadState(dir) != want {
			t.Errorf("asleep in %s: state %d, want %d", where, threadState(dir), want)
		}
	}
}

// A program chooses its own name, which stands before the state.
func FuzzThreadState(f *testing.F) {
	for _, name := range []string{"sh", "", "a) R (b", ") T\n"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		const longestName = 64
		dir := t.TempDir()
		for letter, want := range map[string]State{"R": Ready, "D": Blocked, "T": Stopped, "t": Stopped, "S": Idle, "Z": Idle} {
			procFile(t, dir, "stat", "12 ("+name[:min(len(name), longestName)]+") "+letter+" 1 12\n")
			if got := threadState(dir); got != want {
				t.Errorf("%s gives state %d, want %d", letter, got, want)
			}
		}
	})
}
