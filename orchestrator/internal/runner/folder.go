package runner

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// DefaultParent holds the result folders that the user did not name.
const DefaultParent = "runs"

// Folder is a result folder. It knows what in it is ours.
type Folder struct {
	Path string
	// made lists the folders that were created for it, outermost first.
	made []string
	// entries are the names in it that we write. No other is ever touched.
	entries []string
}

// NewFolder claims the folder out or, if that is empty, a new one under runs/
// that is named after name and the time. entries are all that will be written
// there, and a folder that has any of them is refused. It creates the first as
// a folder, so that of two runs at once only one gets the claim.
func NewFolder(out, name string, entries ...string) (*Folder, error) {
	f := &Folder{Path: out, entries: entries}
	var err error
	if out == "" {
		err = f.makeNew(name)
	} else {
		err = f.makeAll(out)
	}
	if err == nil {
		err = f.claim()
	}
	if errors.As(err, new(*fs.PathError)) {
		return nil, &result.HostError{Cause: "cannot make the result folder: " + err.Error(), Fix: "name a folder that you may write to with Options.Out"}
	}
	return f, err
}

// OpenFolder returns a folder that was claimed earlier, for the same entries.
func OpenFolder(path string, entries ...string) *Folder { return &Folder{Path: path, entries: entries} }

func (f *Folder) claim() error {
	taken := func(entry string) error {
		return topologies.Place{File: "Options.Out"}.Errorf("%s already has %s, and earlier results are never overwritten; name another folder", f.Path, entry)
	}
	for _, entry := range slices.Backward(f.entries) {
		if _, err := os.Lstat(filepath.Join(f.Path, entry)); err == nil {
			return taken(entry)
		}
	}
	if err := os.Mkdir(filepath.Join(f.Path, f.entries[0]), 0o777); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return taken(f.entries[0])
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

func (f *Folder) makeNew(name string) error {
	if err := f.makeAll(DefaultParent); err != nil {
		return err
	}
	name = strings.Trim(unsafeInName.ReplaceAllString(name, "-"), "-")
	stem := filepath.Join(DefaultParent, cmp.Or(name[:min(len(name), 60)], "run")+time.Now().Format("-20060102-150405"))
	f.Path = stem
	for n := 2; ; n++ {
		err := os.Mkdir(f.Path, 0o777)
		if err == nil {
			f.made = append(f.made, f.Path)
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
		f.Path = fmt.Sprintf("%s-%d", stem, n)
	}
}

func (f *Folder) makeAll(path string) error {
	path = filepath.Clean(path)
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return topologies.Place{File: "Options.Out"}.Errorf("%s is a file; name a folder", path)
	} else if err == nil || filepath.Dir(path) == path {
		return err
	}
	if err := f.makeAll(filepath.Dir(path)); err != nil {
		return err
	}
	err := os.Mkdir(path, 0o777)
	if err == nil {
		f.made = append(f.made, path)
	} else if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// Discard removes, as far as it can, the folder's own entries, and the folders that were made for them if that empties them.
func (f *Folder) Discard() {
	for _, entry := range f.entries {
		_ = os.RemoveAll(filepath.Join(f.Path, entry))
	}
	for _, path := range slices.Backward(f.made) {
		_ = os.Remove(path)
	}
}

// GiveToCaller hands what was written to the user who called sudo, if one did.
func (f *Folder) GiveToCaller() {
	for _, path := range f.made {
		GiveToCaller(path)
	}
	for _, entry := range f.entries {
		_ = filepath.WalkDir(filepath.Join(f.Path, entry), func(path string, _ fs.DirEntry, _ error) error {
			GiveToCaller(path)
			return nil
		})
	}
}

// GiveToCaller hands one file to the user who called sudo, if one did. A file
// system that has no owners loses nothing by refusing.
func GiveToCaller(path string) {
	user, userErr := strconv.Atoi(os.Getenv("SUDO_UID"))
	group, groupErr := strconv.Atoi(os.Getenv("SUDO_GID"))
	if os.Geteuid() == 0 && userErr == nil && groupErr == nil {
		_ = os.Lchown(path, user, group)
	}
}
