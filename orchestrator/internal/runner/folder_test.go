package runner

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

var entries = []string{"nodes", "result.json"}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// names lists what a folder holds, in order.
func names(t *testing.T, dir string) (names []string) {
	t.Helper()
	found, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range found {
		names = append(names, entry.Name())
	}
	return names
}

func TestAFolderWithAnyOfOurEntriesIsRefusedAndLeftAlone(t *testing.T) {
	for _, entry := range entries {
		dir := t.TempDir()
		must(t, os.Symlink("nowhere", filepath.Join(dir, entry)))
		_, err := NewFolder(dir, "", entries...)
		if ErrorCode(err) != ExitInput || !strings.Contains(err.Error(), "already has "+entry) {
			t.Errorf("with %s: %v", entry, err)
		}
		if got := names(t, dir); !slices.Equal(got, []string{entry}) {
			t.Errorf("with %s: the folder now holds %q", entry, got)
		}
	}
}

func TestAFileIsRefusedAsAFolderOrItsParent(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o666))
	for _, out := range []string{file, filepath.Join(file, "a", "b")} {
		if _, err := NewFolder(out, "", entries...); ErrorCode(err) != ExitInput || !strings.Contains(err.Error(), file+" is a file") {
			t.Errorf("%s: %v", out, err)
		}
	}
}

func TestOneOfManyRunsAtOnceGetsAFolder(t *testing.T) {
	out := filepath.Join(t.TempDir(), "a", "b")
	var runs sync.WaitGroup
	var claims atomic.Int64
	for range 16 {
		runs.Go(func() {
			if _, err := NewFolder(out, "", entries...); err == nil {
				claims.Add(1)
			} else if ErrorCode(err) != ExitInput {
				t.Error(err)
			}
		})
	}
	if runs.Wait(); claims.Load() != 1 {
		t.Errorf("%d runs got the folder", claims.Load())
	}
}

func TestUnnamedFoldersAreNewAndStayUnderRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	seen := map[string]bool{}
	for name, stem := range map[string]string{"grid:4x4": "grid-4x4", "../../up": "up", "節": "run", strings.Repeat("x", 300): strings.Repeat("x", 60)} {
		for range 3 {
			folder, err := NewFolder("", name, entries...)
			must(t, err)
			if !regexp.MustCompile(`^runs/`+stem+`-\d{8}-\d{6}(-\d)?$`).MatchString(filepath.ToSlash(folder.Path)) || seen[folder.Path] {
				t.Errorf("%q got %s; given before: %v", name, folder.Path, seen[folder.Path])
			}
			seen[folder.Path] = true
		}
	}
}

func TestDiscardRemovesOnlyWhatIsOurs(t *testing.T) {
	root := t.TempDir()
	folder, err := NewFolder(filepath.Join(root, "a", "b", "c"), "", entries...)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(folder.Path, "nodes", "log"), nil, 0o666))
	must(t, os.WriteFile(filepath.Join(root, "a", "notes"), nil, 0o666))
	folder.Discard()
	if got := names(t, filepath.Join(root, "a")); !slices.Equal(got, []string{"notes"}) {
		t.Errorf("%q is left", got)
	}

	empty := t.TempDir()
	folder, err = NewFolder(empty, "", entries...)
	must(t, err)
	folder.Discard()
	if got := names(t, empty); got != nil {
		t.Errorf("%q is left in the user's folder", got)
	}
}
